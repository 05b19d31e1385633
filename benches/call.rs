//! The Rust side of `python_call.py`: one library call on the little-endian doubles in a file, with the results
//! that the Python package hands back. Prints the seconds that it takes on one thread.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use sigmend::io::{Reader, Series};
use sigmend::solver::Solver;
use sigmend::{fill, pipeline};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [path, call, solver] = &arguments[..] else {
        println!("benches/python_call.py runs this benchmark");
        return Ok(());
    };
    let values: Vec<f64> =
        std::fs::read(path)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let (samples, solver) = (values.len(), Solver::named(solver)?);
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;

    let started = Instant::now();
    let reader = Reader::from_series(vec![Series::new("column1", "", 256.0, values)], &Default::default())?;
    if call == "fill" {
        let mut options = fill::FillOptions::default();
        options.solver = Some(solver);
        black_box(fill::fill(&reader, &options)?.read(0, 0..samples)?);
    } else {
        let rebuilt = pipeline::rebuild(&reader, solver, 0.51, &Default::default(), &sigmend::unmonitored)?;
        black_box(rebuilt.channels[0].intervals());
    }
    println!("{}", started.elapsed().as_secs_f64());
    Ok(())
}
