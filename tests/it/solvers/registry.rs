//! What holds for every solver in the registry.

use sigmend::signal::Kept;
use sigmend::solver::{Estimate, Stop};

use super::*;
use crate::support::{json, local, real, sigmend};

const BASES: [BasisKind; 3] = [BasisKind::Dct, BasisKind::Dst, BasisKind::Dft];

/// Runs `check` on each solver and fails with every complaint, so that one solver hides no other.
fn for_each(
    solvers: impl IntoIterator<Item = &'static Solver>,
    check: impl Fn(&Solver) -> Result<(), String>,
) {
    let complaint = |solver: &Solver| check(solver).err().map(|why| format!("{}: {why}", solver.name()));
    let complaints: Vec<String> = solvers.into_iter().filter_map(complaint).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

macro_rules! ensure {
    ($condition:expr, $($why:tt)+) => {
        let holds = $condition;
        if !holds {
            return Err(format!($($why)+));
        }
    };
}

fn on_any_operator() -> impl Iterator<Item = &'static Solver> {
    Solver::all().iter().filter(|solver| solver.takes_any_operator())
}

/// `lls` looks for the least energy and `tv` for sparse differences.
fn seeking_sparsity() -> impl Iterator<Item = &'static Solver> {
    on_any_operator().filter(|solver| !["lls", "tv"].contains(&solver.name()))
}

/// The defaults of these shrink each coefficient a little. All others are exact.
fn easy_tolerance(solver: &Solver) -> f64 {
    let shrinks = ["ls-l1r", "l1rls", "ista", "fista", "gradient"].contains(&solver.name());
    if shrinks || solver.family() == "Soft thresholding" { 2e-2 } else { 1e-4 }
}

fn recovers(solver: &Solver, operator: &dyn Operator, options: &Options, seed: u64) -> Result<(), String> {
    let truth = sparse(operator.columns(), 5, seed);
    let solution =
        solver.solve(operator, &measure(operator, &truth), options).map_err(|error| error.to_string())?;
    let error = relative_error(&solution.coefficients, &truth);
    ensure!(error < easy_tolerance(solver), "seed {seed}: error {error:e}, {:?}", solution.stop);
    Ok(())
}

fn rebuild(solver: &Solver, kept: &Kept) -> Result<Estimate, String> {
    let estimate = solver.rebuild(kept, &Options::default()).map_err(|error| error.to_string())?;
    ensure!(estimate.samples.len() == kept.slots(), "{} samples", estimate.samples.len());
    Ok(estimate)
}

/// A random walk about an offset: like a recording, it is not sparse.
fn walk(size: usize, seed: u64) -> Vec<f64> {
    let step = |level: &mut f64, step: f64| {
        *level = 0.95 * *level + step;
        Some(2.0 + *level)
    };
    normals(size, seed).into_iter().scan(0.0, step).collect()
}

fn keep(signal: &[f64], positions: Vec<usize>) -> Kept {
    let values = positions.iter().map(|&position| signal[position]).collect();
    Kept::new(signal.len(), positions, values).unwrap()
}

#[test]
fn recovers_a_sparse_vector_from_a_dense_matrix() {
    for seed in 0..3 {
        for matrix in [Dense::gaussian(96, 160, seed).unwrap(), Dense::bernoulli(96, 160, seed).unwrap()] {
            for_each(seeking_sparsity(), |solver| recovers(solver, &matrix, &Options::default(), seed));
        }
    }
}

#[test]
fn recovers_a_sparse_vector_from_samples_in_each_basis() {
    for (seed, size) in (0..).zip([160, 157, 165]) {
        for basis in BASES {
            let operator = sampled(basis, size, 96, seed);
            for_each(seeking_sparsity(), |solver| recovers(solver, &operator, &Options::default(), seed));
        }
    }
}

#[test]
fn recovers_a_sparse_vector_when_told_its_sparsity() {
    let told = options(|options| options.sparsity = Some(5));
    for operator in
        [&Dense::gaussian(96, 160, 4).unwrap() as &dyn Operator, &sampled(BasisKind::Dct, 160, 96, 4)]
    {
        for_each(seeking_sparsity(), |solver| recovers(solver, operator, &told, 4));
    }
}

#[test]
fn recovers_a_sparse_vector_through_a_users_own_operator() {
    let operator = sampled(BasisKind::Dct, 160, 96, 5);
    for_each(seeking_sparsity(), |solver| recovers(solver, &Opaque(&operator), &Options::default(), 5));
}

#[test]
fn recovers_a_sparse_vector_whatever_the_scale_and_rank_of_the_matrix() {
    let matrix = written_out(&Dense::gaussian(96, 160, 6).unwrap());
    let repeated_rows = matrix.select_rows(&(0..110).map(|row| row % 96).collect::<Vec<_>>());
    let tall = written_out(&Dense::gaussian(200, 100, 6).unwrap());
    let mut zero_column = matrix.clone();
    zero_column.column_mut(sparse(160, 5, 6).iter().position(|&entry| entry == 0.0).unwrap()).fill(0.0);
    // As printed, these three take their step or first threshold from Aᵀ, which presumes unit columns.
    let scale_free =
        || seeking_sparsity().filter(|solver| !["sha", "sha-mpi", "smha-mpi"].contains(&solver.name()));
    for matrix in [&matrix * 1e5, &matrix * 1e-5, repeated_rows, tall, zero_column] {
        let matrix = dense(&matrix);
        for_each(scale_free(), |solver| recovers(solver, &matrix, &Options::default(), 6));
    }
}

#[test]
fn rebuild_works_in_the_chosen_basis() {
    for basis in BASES {
        let signal = sampled(basis, 160, 1, 0).signal(&sparse(160, 5, 7));
        let (kept, options) =
            (keep(&signal, positions(160, 96, 7)), options(|options| options.basis = basis));
        for_each(seeking_sparsity(), |solver| {
            let error = relative_error(&solver.rebuild(&kept, &options).unwrap().samples, &signal);
            ensure!(error < easy_tolerance(solver), "{basis:?}: error {error:e}");
            Ok(())
        });
    }
}

#[test]
fn scaling_the_samples_scales_the_result_and_changes_nothing_else() {
    let (signal, positions) = (walk(200, 8), positions(200, 98, 8));
    for_each(Solver::all(), |solver| {
        let plain = rebuild(solver, &keep(&signal, positions.clone()))?;
        for factor in [1e-6, 1e6, -1.0, 1e-200, 1e200] {
            let scaled: Vec<f64> = signal.iter().map(|sample| sample * factor).collect();
            let scaled = rebuild(solver, &keep(&scaled, positions.clone()))?;
            let back =
                |values: &[f64], factor: f64| values.iter().map(|value| value / factor).collect::<Vec<_>>();
            let error = relative_error(&back(&scaled.samples, factor), &plain.samples);
            ensure!(error < 1e-6, "x {factor:e} changes the samples by {error:e}");
            ensure!(
                (scaled.iterations, scaled.stop) == (plain.iterations, plain.stop),
                "x {factor:e} stops elsewhere"
            );
            ensure!(
                (scaled.residual / factor.abs() - plain.residual).abs() < 1e-5,
                "x {factor:e} changes the residual"
            );
            if let Some(deviations) = &plain.deviations {
                let error = relative_error(&back(&scaled.deviations.unwrap(), factor.abs()), deviations);
                ensure!(error < 1e-5, "x {factor:e} changes the deviations by {error:e}");
            }
        }
        Ok(())
    });
}

#[test]
fn scaling_the_measurements_of_a_matrix_scales_the_result_and_changes_nothing_else() {
    let matrix = Dense::gaussian(48, 80, 9).unwrap();
    let noise = normals(48, 9);
    let measurements = measure(&matrix, &sparse(80, 4, 9));
    for_each(on_any_operator(), |solver| {
        let run = |factor: f64| {
            let noisy: Vec<f64> =
                measurements.iter().zip(&noise).map(|(b, e)| factor * (b + 0.01 * e)).collect();
            let solution =
                solver.solve(&matrix, &noisy, &Options::default()).map_err(|error| error.to_string())?;
            let back: Vec<f64> = solution.coefficients.iter().map(|value| value / factor).collect();
            Ok::<_, String>((back, solution.iterations, solution.stop))
        };
        let plain = run(1.0)?;
        for factor in [1e-6, 1e6] {
            let scaled = run(factor)?;
            let error = relative_error(&scaled.0, &plain.0);
            ensure!(error < 1e-6, "x {factor:e} changes the result by {error:e}");
            ensure!((scaled.1, scaled.2) == (plain.1, plain.2), "x {factor:e} stops elsewhere");
        }
        Ok(())
    });
}

#[test]
fn blocks_rebuilt_together_equal_those_rebuilt_alone_and_those_solved_in_double_precision() {
    // Single precision takes a smooth size directly and pads a prime one. A large offset is beyond it.
    for size in [84, 97] {
        let block = |seed: u64| {
            let offset = if seed % 4 == 1 { 1e5 } else { 0.0 };
            let signal: Vec<f64> = walk(size, seed).iter().map(|sample| sample + offset).collect();
            keep(&signal, positions(size, 40 + seed as usize, seed))
        };
        let blocks: Vec<Kept> = (0..10).map(block).collect();
        for_each(on_any_operator(), |solver| {
            for (kept, together) in
                blocks.iter().zip(solver.rebuild_channels(&blocks, &Options::default()).unwrap())
            {
                ensure!(
                    together.samples == rebuild(solver, kept)?.samples,
                    "N = {size}: it depends on its neighbours"
                );
                let operator = Sampled::new(BasisKind::Dct.plan(size), kept.positions()).unwrap();
                let double = solve(solver.name(), &operator, kept.values(), &Options::default());
                let error = relative_error(&together.samples, &operator.signal(&double.coefficients));
                ensure!(error < 1e-4, "N = {size}: they differ by {error:e}");
                ensure!(together.stop == double.stop, "N = {size}: they stop for different reasons");
            }
            Ok(())
        });
    }
}

#[test]
fn the_reported_residual_is_the_distance_from_the_kept_samples() {
    let kept = keep(&walk(120, 10), positions(120, 60, 10));
    let operator = Sampled::new(BasisKind::Dct.plan(120), kept.positions()).unwrap();
    let distance =
        |fitted: Vec<f64>| (DVector::from_vec(fitted) - DVector::from_column_slice(kept.values())).norm();
    for_each(Solver::all(), |solver| {
        let estimate = rebuild(solver, &kept)?;
        let expected = distance(kept.positions().iter().map(|&slot| estimate.samples[slot]).collect());
        ensure!((estimate.residual - expected).abs() < 1e-9, "{} for {expected}", estimate.residual);
        ensure!(estimate.iterations > 0 || estimate.stop == Stop::Direct, "no iterations are reported");
        let solution = solve(solver.name(), &operator, kept.values(), &Options::default());
        let expected = distance(measure(&operator, &solution.coefficients));
        ensure!((solution.residual - expected).abs() < 1e-9, "{} for {expected}", solution.residual);
        Ok(())
    });
}

#[test]
fn zero_input_and_no_input_give_zeros() {
    for kept in [keep(&[0.0; 64], positions(64, 30, 0)), keep(&[1.0; 64], vec![]), keep(&[], vec![])] {
        for_each(Solver::all(), |solver| {
            let estimate = rebuild(solver, &kept)?;
            ensure!(estimate.samples.iter().all(|&sample| sample == 0.0), "{:?}", estimate.samples);
            ensure!(estimate.residual == 0.0, "residual {}", estimate.residual);
            Ok(())
        });
    }
    let (matrix, zeros) = (Dense::gaussian(8, 16, 0).unwrap(), Dense::from_rows(8, 16, &[0.0; 128]).unwrap());
    for_each(on_any_operator(), |solver| {
        for (operator, measurements) in [(&matrix, [0.0; 8]), (&zeros, [1.0; 8])] {
            let solution = solver
                .solve(operator, &measurements, &Options::default())
                .map_err(|error| error.to_string())?;
            ensure!(solution.coefficients == [0.0; 16], "{:?}", solution.coefficients);
        }
        Ok(())
    });
}

#[test]
fn one_kept_sample_is_fitted_and_nothing_runs_away() {
    for (size, position) in [(1, 0), (2, 1), (3, 1), (64, 0), (64, 21), (63, 31), (200, 199)] {
        let kept = Kept::new(size, vec![position], vec![-3.0]).unwrap();
        for_each(Solver::all(), |solver| {
            let samples = rebuild(solver, &kept)?.samples;
            // The printed cap of one or two coefficients ends soft thresholding on its way from zero to the fit.
            let reach = if solver.family() == "Soft thresholding" { -3.1..0.0 } else { -3.1..-2.9 };
            let fitted = reach.contains(&samples[position]);
            ensure!(fitted, "N = {size}: {} for -3", samples[position]);
            ensure!(samples.iter().all(|sample| sample.abs() < 4.5), "N = {size}: {samples:?}");
            Ok(())
        });
    }
}

#[test]
fn with_all_samples_kept_the_signal_comes_back() {
    for size in [2, 5, 64, 201] {
        let signal = walk(size, 11);
        for_each(Solver::all(), |solver| {
            let error = relative_error(&rebuild(solver, &Kept::from_samples(&signal))?.samples, &signal);
            ensure!(error < 0.05, "N = {size}: error {error}");
            Ok(())
        });
    }
}

#[test]
fn a_constant_stays_constant() {
    let kept = keep(&[7.0; 120], positions(120, 60, 12));
    for_each(Solver::all().iter().filter(|solver| solver.name() != "lls"), |solver| {
        let error = relative_error(&rebuild(solver, &kept)?.samples, &[7.0; 120]);
        ensure!(error < 0.02, "error {error}");
        Ok(())
    });
}

#[test]
fn every_mask_of_a_very_short_block_gives_bounded_samples() {
    let signal = [1.0, -0.6, 0.0, 0.3, 1.0];
    for mask in 1..32 {
        let kept = keep(&signal, (0..5).filter(|slot| mask >> slot & 1 == 1).collect());
        for_each(Solver::all(), |solver| {
            let samples = rebuild(solver, &kept)?.samples;
            ensure!(samples.iter().all(|sample| sample.abs() < 10.0), "mask {mask:05b}: {samples:?}");
            Ok(())
        });
    }
}

#[test]
fn the_manual_lists_every_solver() {
    let manual = std::fs::read_to_string(local("docs/solvers.md")).unwrap();
    for_each(Solver::all(), |solver| {
        ensure!(manual.contains(&format!("\n| `{}` |", solver.name())), "it has no row");
        Ok(())
    });
}

/// On raw EEG, as a multiple of the error of straight lines.
fn most_error(solver: &Solver) -> f64 {
    match (solver.name(), solver.family()) {
        ("wiener" | "wiener-joint" | "auto", _) => 0.9,
        ("linear" | "tv" | "janssen", _) => 1.001,
        ("cubic", _) => 1.2,
        ("lls", _) => 3.2,
        (_, "Soft thresholding" | "Convex") => 1.5,
        _ => 2.0,
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn every_listed_solver_rebuilds_a_real_block() {
    // 7000 samples at 256 Hz.
    let block = "--duration 27.34375 --ratio 0.51 --no-write";
    for_each(Solver::all(), |solver| {
        let flags = format!("{block} --solver {}", solver.name());
        let report = json(&mut sigmend("reconstruct", real("eeg/chb01_01_fp1-f7.edf"), &flags));
        let (channel, error) = (&report["channels"][0], report["normalized_error"].as_f64().unwrap());
        ensure!([&channel["samples"], &channel["kept"]] == [7000, 3430], "{channel}");
        let (ratio, most) = (error / channel["linear_error"].as_f64().unwrap(), most_error(solver));
        ensure!(ratio <= most, "{ratio} times the error of straight lines, where {most} is allowed");
        Ok(())
    });
}
