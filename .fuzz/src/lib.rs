//! The library's readers, writers and kinds, compiled from their source so that the targets reach what is
//! private, and no solver has to be instrumented.

// The rest of the library, which uses what is unused here, is left out.
#![allow(dead_code, unused_imports)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/io/tests/exercise.rs"]
mod exercise;
#[path = "../../src/io/mod.rs"]
mod io;
#[path = "../../src/kind/mod.rs"]
mod kind;
#[path = "../../src/parallel.rs"]
mod parallel;
#[path = "../../src/progress.rs"]
mod progress;
#[path = "../../src/random.rs"]
mod random;
#[path = "../../src/signal/mod.rs"]
mod signal;
#[path = "../../src/sort.rs"]
mod sort;
#[path = "../../src/kind/tests/invariants.rs"]
mod invariants;
#[path = "../../src/vector.rs"]
mod vector;

use error::{Error, Result};
pub use exercise::{exercise, wfdb_record, workbook};
pub use invariants::check_profiles;
pub use io::{ReadOptions, Reader};

/// Panics unless the bytes are refused as a `.npy` file, or give as many numbers as their shape says.
pub fn exercise_npy(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    if let Ok(array) = io::NpyFile::open(file.path()) {
        let count = array.header.shape.iter().product::<usize>() << usize::from(array.header.is_complex());
        assert_eq!(array.numbers().unwrap().len(), count);
    }
}
