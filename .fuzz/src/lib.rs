//! The library's readers, writers and kinds, compiled from their source so that the targets reach what is
//! private, and no solver has to be instrumented.

// The rest of the library, which uses what is unused here, is left out.
#![allow(dead_code, unused_imports)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/io/tests/exercise.rs"]
mod exercise;
#[path = "../../src/fill/gap_list.rs"]
mod gap_list;
#[path = "../../src/io/mod.rs"]
mod io;
#[path = "../../src/kind/mod.rs"]
mod kind;
#[path = "../../src/parallel.rs"]
mod parallel;
#[path = "../../src/pipeline"]
mod pipeline {
    mod selection;
    mod time_point;

    pub(crate) use selection::find_channel;
    pub(crate) use time_point::TimePoint;
}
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

/// Panics unless the bytes are refused as `--gaps`, in a file and typed, or give stretches that run forward.
pub fn exercise_gap_list(bytes: &[u8]) {
    let table = "time,Spd80,Dir78\n2024-03-01T00:00Z,1.5,2.5\n2024-03-01T00:10Z,2.5,3.5\n2024-03-01T09:00Z,3.5,4.5\n";
    let reader = Reader::from_bytes("mast.csv", table.into(), &Default::default()).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    // The digit keeps what is typed from naming a file.
    for argument in [file.path().display().to_string(), format!("0{}", String::from_utf8_lossy(bytes))] {
        let stretches = gap_list::read(&argument, reader.recording(), &[1, 2], &mut Vec::new());
        for (range, _) in stretches.unwrap_or_default() {
            assert!(range.start <= range.end, "{range:?}");
        }
    }
}
