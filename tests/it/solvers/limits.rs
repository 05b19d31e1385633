//! Divergence, sizes beyond reach and bad arguments: each is an error that says what to do.

use std::path::{Path, PathBuf};

use sigmend::Error;
use sigmend::signal::Kept;
use sigmend::solver::Stop;

use super::*;
use crate::support::{json, refusal, sigmend};

/// A synthetic recording of two tones.
fn tones(folder: &Path, samples: usize) -> PathBuf {
    let path = folder.join("synthetic.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    for n in 0..samples {
        writer
            .write_sample((9000.0 * (0.05 * n as f64).sin() + 3000.0 * (0.31 * n as f64).cos()) as i16)
            .unwrap();
    }
    writer.finalize().unwrap();
    path
}

/// The number that follows `phrase` in a message.
fn number_after(message: &str, phrase: &str) -> usize {
    let rest = message.split_once(phrase).unwrap_or_else(|| panic!("{message}")).1;
    rest.split(|letter: char| !letter.is_ascii_digit()).next().unwrap().parse().unwrap()
}

fn failure(name: &str, operator: &dyn Operator, measurements: &[f64], options: &Options) -> Error {
    match Solver::named(name).unwrap().solve(operator, measurements, options) {
        Ok(solution) => {
            panic!("{name} returned {:?} with a residual of {}", solution.stop, solution.residual)
        }
        Err(error) => error,
    }
}

#[test]
fn a_step_that_is_too_long_is_reported_as_divergence() {
    let (matrix, samples) = (Dense::gaussian(48, 96, 0).unwrap(), sampled(BasisKind::Dct, 96, 48, 0));
    for operator in [&matrix as &dyn Operator, &samples] {
        let measurements = measure(operator, &sparse(96, 4, 0));
        for name in ["iht", "grades", "knockout", "imat", "ista", "fista", "sl0", "gradient"] {
            // A short run ends before anything overflows, and a huge step overflows at once.
            // In a long run, gradient tames a long step by dividing its own.
            let runs = [(300.0, None), (300.0, Some(3)), (1e300, None)];
            for &(step, iterations) in &runs[usize::from(name == "gradient")..] {
                let set = options(|options| (options.step, options.iterations) = (Some(step), iterations));
                let error = failure(name, operator, &measurements, &set);
                assert!(
                    matches!(&error, Error::Numerical(why) if why.contains("diverged")),
                    "{name}: {error}"
                );
            }
        }
    }
}

#[test]
fn sha_says_that_it_diverges_on_a_matrix_with_long_columns() {
    let matrix = dense(&(written_out(&Dense::gaussian(48, 96, 1).unwrap()) * 3.0));
    let measurements = measure(&matrix, &sparse(96, 4, 1));
    for sparsity in [None, Some(4)] {
        let error = failure("sha", &matrix, &measurements, &options(|options| options.sparsity = sparsity));
        assert!(matches!(&error, Error::Numerical(why) if why.contains("diverged")), "{error}");
    }
}

#[test]
fn a_result_too_large_for_a_float_is_an_error() {
    let matrix = Dense::from_rows(1, 2, &[1e-100, 0.0]).unwrap();
    assert!(matches!(failure("omp", &matrix, &[1e300], &Options::default()), Error::Numerical(_)));
}

#[test]
fn a_run_that_diverges_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (input, out) = (tones(folder.path(), 3000), folder.path().join("out"));
    let message = refusal(sigmend("reconstruct", input, "--solver iht --step 50 --out").arg(&out), 1);
    assert!(message.contains("diverged"), "{message}");
    assert!(message.contains("smaller step"), "{message}");
    assert_eq!(std::fs::read_dir(out).into_iter().flatten().count(), 0);
}

#[test]
fn running_out_of_iterations_is_an_outcome() {
    let (matrix, measurements) = (Dense::gaussian(48, 96, 2).unwrap(), normals(48, 2));
    let brief = options(|options| options.iterations = Some(2));
    for name in
        ["iht", "imat", "inpmat", "gtst", "mp", "omp", "l1rls", "fista", "gradient", "tv", "sl0", "sbl"]
    {
        let solution = solve(name, &matrix, &measurements, &brief);
        assert_eq!((solution.iterations, solution.stop), (2, Stop::IterationLimit), "{name}");
    }
}

#[test]
fn a_cubic_solver_refuses_a_long_block_and_names_one_that_works() {
    let folder = tempfile::tempdir().unwrap();
    let input = tones(folder.path(), 7000);
    for name in ["sbl", "gradient"] {
        let run =
            |flags: String| sigmend("reconstruct", &input, &format!("--no-write --solver {name} {flags}"));
        let longest = number_after(&refusal(&mut run("--block 7000".into()), 2), "a block of at most ");
        refusal(&mut run(format!("--block {}", longest + 1)), 2);
        assert!(json(&mut run(format!("--block {longest} --iterations 1")))["normalized_error"].is_f64());

        let block = Kept::from_samples(&vec![1.0; longest + 1]);
        let error = Solver::named(name).unwrap().rebuild(&block, &Options::default()).unwrap_err();
        assert_eq!(number_after(&error.to_string(), "a block of at most "), longest);
    }
}

#[test]
fn a_factor_that_would_outgrow_memory_is_refused_with_sizes_that_work() {
    let problem = |size: usize| {
        let operator = sampled(BasisKind::Dct, size, size / 2, 3);
        (measure(&operator, &sparse(size, 2, 3)), operator)
    };
    let (measurements, operator) = problem(100_000);
    for name in ["omp", "inpmat"] {
        let message = failure(name, &operator, &measurements, &Options::default()).to_string();
        // The last block of a recording can be half as long again.
        let (fewer, shorter) = problem(number_after(&message, "a block of at most ") * 3 / 2);
        assert_eq!(solve(name, &shorter, &fewer, &Options::default()).stop, Stop::Converged);

        let told = |sparsity| options(|options| options.sparsity = Some(sparsity));
        let message = failure(name, &operator, &measurements, &told(20_000)).to_string();
        let sparsity = number_after(&message, "a sparsity of at most ");
        assert_eq!(solve(name, &operator, &measurements, &told(sparsity)).stop, Stop::Converged);
    }
}

#[test]
fn a_users_operator_that_is_too_large_to_write_out_is_refused() {
    let operator = sampled(BasisKind::Dct, 1 << 16, 1 << 15, 4);
    for name in ["lls", "smta-mpi", "bp", "l1rls", "tv", "sl0"] {
        let message =
            failure(name, &Opaque(&operator), &normals(1 << 15, 4), &Options::default()).to_string();
        assert_eq!(number_after(&message, "use at most "), 4096, "{name}");
    }
}

#[test]
fn bad_measurements_and_options_are_refused_by_name() {
    let matrix = Dense::gaussian(2, 4, 0).unwrap();
    let plain = Options::default();
    for (name, measurements, options, expected) in [
        ("omp", &[1.0][..], plain.clone(), "1 measurements for an operator of 2 rows"),
        ("omp", &[1.0, f64::NAN], plain.clone(), "measurement 1 is NaN"),
        ("linear", &[1.0, 2.0], plain, "give it a Sampled operator"),
        ("imat", &[1.0, 2.0], options(|options| options.gamma = Some(1.0)), "0 < gamma < 1"),
        ("iht", &[1.0, 2.0], options(|options| options.sparsity = Some(0)), "sparsity is 0"),
        ("ista", &[1.0, 2.0], options(|options| options.step = Some(f64::NAN)), "step is NaN"),
        (
            "ista",
            &[1.0, 2.0],
            options(|options| (options.lambda, options.relative_lambda) = (Some(1.0), Some(0.1))),
            "give one",
        ),
    ] {
        let error = failure(name, &matrix, measurements, &options);
        assert!(matches!(&error, Error::Invalid(why) if why.contains(expected)), "{error}");
    }
}

#[test]
fn extreme_options_give_a_result_or_an_error_and_never_a_panic() {
    let extremes = [
        options(|options| (options.sparsity, options.atoms) = (Some(usize::MAX), Some(usize::MAX))),
        options(|options| {
            (options.sparsity, options.iterations, options.projections) = (Some(1), Some(1), Some(1))
        }),
        options(|options| (options.tolerance, options.iterations) = (Some(0.0), Some(300))),
        options(|options| {
            (options.gamma, options.alpha, options.probability) = (Some(1e-300), Some(1e-300), Some(1e-300))
        }),
        options(|options| {
            (options.lambda, options.prune, options.tikhonov) = (Some(1e300), Some(1e300), Some(1e300))
        }),
        options(|options| {
            (options.lambda, options.step, options.tikhonov) = (Some(1e-300), Some(1e-300), Some(1e-300))
        }),
    ];
    let (matrix, samples) = (Dense::gaussian(9, 16, 5).unwrap(), sampled(BasisKind::Dct, 16, 9, 5));
    for solver in Solver::all().iter().filter(|solver| solver.takes_any_operator()) {
        for (options, operator) in
            extremes.iter().flat_map(|options| [(options, &matrix as &dyn Operator), (options, &samples)])
        {
            match solver.solve(operator, &normals(9, 5), options) {
                Ok(solution) => assert!(solution.residual.is_finite(), "{}: {options:?}", solver.name()),
                Err(error) => assert!(matches!(error, Error::Numerical(_)), "{}: {error}", solver.name()),
            }
        }
    }
}

#[test]
fn a_flag_that_the_solver_does_not_use_is_refused_with_those_that_do() {
    let folder = tempfile::tempdir().unwrap();
    let message = refusal(
        &mut sigmend("reconstruct", tones(folder.path(), 100), "--no-write --solver bp --atoms 2"),
        2,
    );
    assert!(message.contains("--atoms has no effect on bp; it applies to omp"), "{message}");
}
