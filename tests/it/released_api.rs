//! An outside user of sigmend's public API as of commit c9167ad. It must keep compiling and passing,
//! and is never edited to make a change pass.
//!
//! All data are synthetic; files go to a folder of its own in the system's temporary folder.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::{PI, TAU};
use std::fmt::Debug;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use sigmend::completion::{self, Completed, Incomplete, Method};
use sigmend::io::{self, DateOrder, Duplicates, ReadOptions, Reader, Series, WriteOptions};
use sigmend::operator::{
    Basis, BasisKind, Dense, Indirect, Operator, Sampled, coherence, direct_search, guaranteed_sparsity,
    rip_constant, spark, welch_bound,
};
use sigmend::pipeline::{self, ChannelReport, Report, Settings};
use sigmend::signal::{Channel, Format, Kept, Recording};
use sigmend::solver::{Estimate, Options, Solution, Solver, Stop};
use sigmend::{Error, Result};

const SOLVERS: [&str; 30] = [
    "sha", "sha-mpi", "smha-mpi", "sta-mpi", "smta-mpi", "iht", "grades", "knockout", "imat", "inpmat",
    "gtst", "sdar", "mp", "omp", "cosamp", "sira", "lls", "ls-l1r", "l1rls", "ista", "fista", "bp",
    "gradient", "tv", "sl0", "sbl", "wiener", "wiener-joint", "linear", "cubic",
];

#[test]
fn a_program_written_against_the_release_still_works() {
    let _: fn() -> ExitCode = sigmend::run_command_line;
    let folder = std::env::temp_dir().join(format!("sigmend-api-user-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    signatures();
    traits();
    kept().unwrap();
    registry().unwrap();
    options().unwrap();
    rebuilding().unwrap();
    bases().unwrap();
    operators().unwrap();
    own_operator_and_basis().unwrap();
    diagnostics().unwrap();
    matrix_completion().unwrap();
    files(&folder).unwrap();
    tables().unwrap();
    simulation(&folder).unwrap();
    errors(&folder);
    std::fs::remove_dir_all(&folder).unwrap();
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (index, (a, b)) in actual.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "entry {index} is {a}, not {b}");
    }
}

#[track_caller]
fn assert_invalid<T: Debug>(result: Result<T>) {
    assert!(matches!(result, Err(Error::Invalid(_))), "{result:?}");
}

fn tone(length: usize, step: f64) -> Vec<f64> {
    (0..length).map(|n| (step * n as f64).sin()).collect()
}

/// Keeps about 60% of the slots, in no regular pattern.
fn is_kept(slot: usize) -> bool {
    ((slot as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40)
        % 5
        < 3
}

fn with_holes(truth: &[f64]) -> Vec<f64> {
    truth.iter().enumerate().map(|(slot, &value)| if is_kept(slot) { value } else { f64::NAN }).collect()
}

/// Exact signatures. Making a parameter generic can break these, as it would a user's function pointer.
#[allow(clippy::type_complexity)]
fn signatures() {
    let _: fn() -> ExitCode = sigmend::run_command_line;
    let _: fn(usize, Vec<usize>, Vec<f64>) -> Result<Kept> = Kept::new;
    let _: fn(&[f64]) -> Kept = Kept::from_samples;
    let _: fn() -> &'static [Solver] = Solver::all;
    let _: fn(&str) -> Result<&'static Solver> = Solver::named;
    let _: [fn(&Solver) -> &'static str; 4] = [Solver::name, Solver::family, Solver::summary, Solver::reference];
    let _: fn(&Solver, &dyn Operator, &[f64], &Options) -> Result<Solution> = Solver::solve;
    let _: fn(&Solver, &Kept, &Options) -> Result<Estimate> = Solver::rebuild;
    let _: fn(&Solver, &[Kept], &Options) -> Result<Vec<Estimate>> = Solver::rebuild_channels;
    let _: fn(BasisKind, usize) -> Arc<dyn Basis> = BasisKind::plan;
    let _: fn(Arc<dyn Basis>, &[usize]) -> Result<Sampled> = Sampled::new;
    let _: fn(&Dense, Arc<dyn Basis>) -> Result<Indirect> = Indirect::new;
    let _: fn(usize, usize, &[f64]) -> Result<Dense> = Dense::from_rows;
    let _: [fn(usize, usize, u64) -> Result<Dense>; 2] = [Dense::gaussian, Dense::bernoulli];
    let _: fn(&dyn Basis, &[usize]) -> Result<Dense> = Dense::partial_transform;
    let _: fn(&dyn Operator) -> f64 = coherence;
    let _: fn(&dyn Operator) -> Result<usize> = spark;
    let _: fn(&dyn Operator, usize) -> Result<f64> = rip_constant;
    let _: fn(&dyn Operator, &[f64], usize, f64) -> Result<Option<Vec<f64>>> = direct_search;
    let _: fn(usize, usize, &[f64], &[bool]) -> Result<Incomplete> = Incomplete::new;
    let _: fn(&Incomplete, Method, &completion::Options) -> Result<Completed> = Incomplete::complete;
    let _: fn(&str, &str, f64, Vec<f64>) -> Series = Series::new;
    let _: fn(&Reader, usize, Range<usize>) -> Result<Vec<f64>> = Reader::read;
    let _: fn(&Reader) -> &[String] = Reader::warnings;
    let _: fn(&Reader) -> &Path = Reader::path;
    let _: fn(&Reader) -> &Recording = Reader::recording;
    let _: fn(&Reader, &'static Solver, f64, &Settings) -> Result<Report> = pipeline::reconstruct;
}

/// Derived and automatic traits, which a private change can take away unnoticed.
fn traits() {
    fn shared<T: Send + Sync + Debug + 'static>() {}
    fn value<T: Clone + Send + Sync + Debug + Unpin + 'static>() {}
    fn plain<T: Clone + Default + Send + Sync + Debug + UnwindSafe + RefUnwindSafe>() {}
    fn choice<T: Copy + Eq + Send + Sync + Debug>() {}
    fn comparable<T: PartialEq>() {}
    fn ordered<T: Ord + std::hash::Hash>() {}
    fn sendable<T: Clone + Send + Debug>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn unwinds<T: UnwindSafe + RefUnwindSafe>() {}
    shared::<Solver>();
    shared::<Arc<dyn Basis>>();
    unwinds::<&'static Solver>();
    value::<Kept>();
    value::<Channel>();
    value::<Recording>();
    value::<Reader>();
    value::<Series>();
    value::<Dense>();
    value::<Indirect>();
    value::<Solution>();
    value::<Estimate>();
    value::<Incomplete>();
    value::<Completed>();
    value::<Report>();
    value::<ChannelReport>();
    sendable::<Sampled>();
    plain::<Options>();
    plain::<completion::Options>();
    plain::<Settings>();
    plain::<ReadOptions>();
    plain::<WriteOptions>();
    plain::<BasisKind>();
    choice::<BasisKind>();
    choice::<Format>();
    choice::<Stop>();
    choice::<Method>();
    choice::<DateOrder>();
    choice::<Duplicates>();
    comparable::<Kept>();
    comparable::<Channel>();
    comparable::<Dense>();
    comparable::<Options>();
    comparable::<completion::Options>();
    ordered::<Stop>();
    error::<Error>();
}

fn kept() -> Result<()> {
    let kept = Kept::from_samples(&[1.0, f64::NAN, 3.0, f64::INFINITY]);
    assert_eq!(kept.slots(), 4);
    assert_eq!(kept.positions(), [0, 2]);
    assert_eq!(kept.values(), [1.0, 3.0]);
    assert_eq!(kept, Kept::new(4, vec![0, 2], vec![1.0, 3.0])?);
    assert_invalid(Kept::new(4, vec![2, 0], vec![1.0, 3.0]));
    assert_invalid(Kept::new(4, vec![0, 4], vec![1.0, 3.0]));
    assert_invalid(Kept::new(4, vec![0, 2], vec![1.0]));
    assert_invalid(Kept::new(4, vec![0], vec![f64::NAN]));
    Ok(())
}

fn registry() -> Result<()> {
    let names: HashSet<&str> = Solver::all().iter().map(Solver::name).collect();
    assert_eq!(names.len(), Solver::all().len());
    let truth = tone(64, 0.2);
    let kept = Kept::from_samples(&with_holes(&truth));
    for name in SOLVERS {
        let solver = Solver::named(name)?;
        assert!(names.contains(name) && solver.name() == name);
        assert!(![solver.family(), solver.summary(), solver.reference()].contains(&""), "{name}");
        let estimate = solver.rebuild(&kept, &Options::default())?;
        assert!(estimate.samples.len() == 64 && estimate.samples.iter().all(|value| value.is_finite()), "{name}");
        if !solver.takes_any_operator() {
            assert!(kept.positions().iter().all(|&slot| estimate.samples[slot] == truth[slot]), "{name}");
        }
    }
    assert_eq!(Solver::named(" OMP ")?.name(), "omp");
    assert!(Solver::named("omp")?.takes_any_operator() && !Solver::named("wiener")?.takes_any_operator());
    assert_invalid(Solver::named("no such solver"));
    let stops = [Stop::Direct, Stop::Converged, Stop::SupportLimit, Stop::IterationLimit, Stop::Stalled];
    assert_eq!(stops.map(Stop::name), ["direct", "converged", "support_limit", "iteration_limit", "stalled"]);
    assert!(stops.windows(2).all(|pair| pair[0] < pair[1]));
    Ok(())
}

fn options() -> Result<()> {
    let defaults = Options::default();
    let numbers: [Option<f64>; 9] = [
        defaults.gamma,
        defaults.tolerance,
        defaults.lambda,
        defaults.relative_lambda,
        defaults.step,
        defaults.alpha,
        defaults.probability,
        defaults.tikhonov,
        defaults.prune,
    ];
    let counts: [Option<usize>; 4] = [defaults.iterations, defaults.sparsity, defaults.atoms, defaults.projections];
    assert!(numbers == [None; 9] && counts == [None; 4] && !defaults.single_step);
    assert_eq!(defaults.basis, BasisKind::Dct);

    let kept = Kept::from_samples(&with_holes(&tone(64, 0.2)));
    let linear = Solver::named("linear")?;
    let faults: [fn(&mut Options); 14] = [
        |options| options.gamma = Some(1.0),
        |options| options.iterations = Some(0),
        |options| options.sparsity = Some(0),
        |options| options.tolerance = Some(1.0),
        |options| options.lambda = Some(0.0),
        |options| options.relative_lambda = Some(1.5),
        |options| options.step = Some(-1.0),
        |options| options.alpha = Some(1.5),
        |options| options.atoms = Some(0),
        |options| options.probability = Some(1.0),
        |options| options.tikhonov = Some(0.0),
        |options| options.projections = Some(0),
        |options| options.prune = Some(0.0),
        |options| (options.lambda, options.relative_lambda) = (Some(1.0), Some(0.5)),
    ];
    for fault in faults {
        let mut options = Options::default();
        fault(&mut options);
        assert_ne!(options, defaults);
        assert_invalid(linear.rebuild(&kept, &options));
    }

    let mut short = Options::default();
    (short.iterations, short.tolerance) = (Some(2), Some(0.0));
    let estimate = Solver::named("mp")?.rebuild(&kept, &short)?;
    assert_eq!((estimate.iterations, estimate.stop), (2, Stop::IterationLimit));
    Ok(())
}

fn rebuilding() -> Result<()> {
    let options = Options::default();
    let line = Solver::named("linear")?.rebuild(&Kept::new(5, vec![0, 4], vec![1.0, 9.0])?, &options)?;
    let Estimate { samples, deviations, residual, stop, iterations: _, .. } = line;
    assert_close(&samples, &[1.0, 3.0, 5.0, 7.0, 9.0], 1e-12);
    assert_eq!((deviations, residual, stop), (None, 0.0, Stop::Direct));

    let truth = tone(1000, 0.2);
    let mut holed = truth.clone();
    holed[400..420].fill(f64::NAN);
    let estimate = Solver::named("wiener")?.rebuild(&Kept::from_samples(&holed), &options)?;
    assert!((estimate.samples[410] - truth[410]).abs() < 0.05);
    let deviations: Vec<f64> = estimate.deviations.expect("wiener has error bars");
    assert!(deviations[0] == 0.0 && deviations[410] > 0.0);

    let nothing = Solver::named("wiener")?.rebuild(&Kept::from_samples(&[f64::NAN; 3]), &options)?;
    assert_eq!(nothing.samples, [0.0; 3]);

    let doubled: Vec<f64> = truth.iter().map(|value| 2.0 * value).collect();
    let channels = [Kept::from_samples(&holed), Kept::from_samples(&doubled)];
    let joint = Solver::named("wiener-joint")?;
    let estimates = joint.rebuild_channels(&channels, &options)?;
    assert!(estimates.len() == 2 && estimates[1].samples == doubled);
    assert!((estimates[0].samples[410] - truth[410]).abs() < 0.2);
    assert_invalid(joint.rebuild_channels(&[channels[0].clone(), Kept::from_samples(&[1.0])], &options));

    let mut fourier = Options::default();
    fourier.basis = BasisKind::Dft;
    let periodic = tone(128, TAU * 5.0 / 128.0);
    let estimate = Solver::named("omp")?.rebuild(&Kept::from_samples(&with_holes(&periodic)), &fourier)?;
    assert_eq!(estimate.stop, Stop::Converged);
    assert_close(&estimate.samples, &periodic, 1e-8);
    Ok(())
}

fn bases() -> Result<()> {
    for (kind, name) in [(BasisKind::Dct, "dct"), (BasisKind::Dst, "dst"), (BasisKind::Dft, "dft")] {
        assert_eq!((kind.name(), name.to_uppercase().parse::<BasisKind>()?), (name, kind));
        let basis = kind.plan(30);
        assert_eq!(basis.size(), 30);
        let (signal, mut coefficients, mut back) = (tone(30, 0.7), [0.0; 30], [0.0; 30]);
        let mut scratch = vec![f64::NAN; basis.scratch_len()];
        basis.analyze(&signal, &mut coefficients, &mut scratch);
        basis.synthesize(&coefficients, &mut back, &mut scratch);
        assert_close(&back, &signal, 1e-12);
        let energy = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
        assert_close(&[energy(&coefficients)], &[energy(&signal)], 1e-10);
    }
    assert_invalid("wavelet?".parse::<BasisKind>());

    // The order and scale of the coefficients are part of the promise.
    let vector = |kind: BasisKind, index: usize| -> Result<Vec<f64>> {
        let mut unit = [0.0; 8];
        unit[index] = 1.0;
        Ok(Sampled::new(kind.plan(8), &[0])?.signal(&unit))
    };
    let wave = |shape: fn(f64) -> f64| (0..8).map(|n| 0.5 * shape(f64::from(n))).collect::<Vec<f64>>();
    assert_close(&vector(BasisKind::Dct, 3)?, &wave(|n| (PI * (2.0 * n + 1.0) * 3.0 / 16.0).cos()), 1e-12);
    assert_close(&vector(BasisKind::Dst, 3)?, &wave(|n| (PI * (2.0 * n + 1.0) * 4.0 / 16.0).sin()), 1e-12);
    assert_close(&vector(BasisKind::Dft, 1)?, &wave(|n| (TAU * n / 8.0).cos()), 1e-12);
    Ok(())
}

fn operators() -> Result<()> {
    let options = Options::default();
    let matrix = Dense::from_rows(2, 3, &[3.0, 0.0, 1.0, 4.0, 2.0, 2.0])?;
    assert_eq!((matrix.rows(), matrix.columns()), (2, 3));
    assert_eq!(matrix.column(0), [3.0, 4.0]);
    let (mut product, mut transposed) = ([0.0; 2], [0.0; 3]);
    matrix.apply(&[1.0, 1.0, 1.0], &mut product);
    matrix.apply_transpose(&[1.0, 1.0], &mut transposed);
    assert_eq!((product, transposed), ([4.0, 8.0], [7.0, 2.0, 3.0]));
    assert_close(matrix.clone().with_unit_columns().column(0), &[0.6, 0.8], 1e-15);
    assert_invalid(Dense::from_rows(2, 2, &[1.0]));
    assert_invalid(Dense::gaussian(0, 4, 1));
    assert_invalid(Solver::named("omp")?.solve(&matrix, &[1.0], &options));
    assert_invalid(Solver::named("wiener")?.solve(&matrix, &product, &options));

    let gaussian = Dense::gaussian(40, 100, 7)?;
    assert!(gaussian == Dense::gaussian(40, 100, 7)? && gaussian != Dense::gaussian(40, 100, 8)?);
    assert!(Dense::bernoulli(4, 6, 1)?.column(5).iter().all(|entry| entry.abs() == 0.5));
    let (mut sparse, mut measurements) = ([0.0; 100], [0.0; 40]);
    (sparse[3], sparse[35], sparse[81]) = (1.0, -0.5, 2.5);
    gaussian.apply(&sparse, &mut measurements);
    for name in ["omp", "bp", "sbl"] {
        let solution = Solver::named(name)?.solve(&gaussian, &measurements, &options)?;
        let Solution { coefficients, variances, iterations, residual, stop: _, .. } = solution;
        assert_close(&coefficients, &sparse, 1e-2);
        assert!(iterations > 0 && residual < 1e-2, "{name}");
        assert_eq!(variances.map(|variances| variances.len()), (name == "sbl").then_some(100), "{name}");
    }

    let positions: Vec<usize> = (0..100).filter(|&slot| is_kept(slot)).collect();
    let sampled = Sampled::new(BasisKind::Dct.plan(100), &positions)?;
    assert_eq!((sampled.rows(), sampled.columns()), (positions.len(), 100));
    let (signal, mut samples) = (sampled.signal(&sparse), vec![0.0; positions.len()]);
    sampled.apply(&sparse, &mut samples);
    assert_close(&samples, &positions.iter().map(|&slot| signal[slot]).collect::<Vec<_>>(), 1e-12);
    assert_close(&Solver::named("omp")?.solve(&sampled, &samples, &options)?.coefficients, &sparse, 1e-8);
    assert_eq!(Solver::named("linear")?.solve(&sampled, &samples, &options)?.coefficients.len(), 100);
    assert_invalid(Sampled::new(BasisKind::Dct.plan(4), &[4]));

    let indirect = Indirect::new(&gaussian, BasisKind::Dct.plan(100))?;
    gaussian.apply(&signal, &mut measurements);
    let solution = Solver::named("omp")?.solve(&indirect, &measurements, &options)?;
    assert_close(&indirect.signal(&solution.coefficients), &signal, 1e-8);
    assert_invalid(Indirect::new(&gaussian, BasisKind::Dct.plan(99)));

    let partial = Dense::partial_transform(&*BasisKind::Dct.plan(100), &[3, 4, 81])?;
    let mut three = [0.0; 3];
    partial.apply(&signal, &mut three);
    assert_close(&three, &[1.0, 0.0, 2.5], 1e-12);
    Ok(())
}

/// Not `Send`, not `Sync` and not `Debug`, and it borrows: `Operator` asks for none of that today.
struct Blur<'a> {
    columns: &'a usize,
    products: std::rc::Rc<std::cell::Cell<usize>>,
}

impl Operator for Blur<'_> {
    fn rows(&self) -> usize {
        *self.columns - 1
    }

    fn columns(&self) -> usize {
        *self.columns
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        self.products.set(self.products.get() + 1);
        for (sum, pair) in measurements.iter_mut().zip(coefficients.windows(2)) {
            *sum = pair[0] + pair[1];
        }
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        coefficients.fill(0.0);
        for (row, measurement) in measurements.iter().enumerate() {
            coefficients[row] += measurement;
            coefficients[row + 1] += measurement;
        }
    }
}

/// The 2-D DCT of a square image, row after row.
#[derive(Debug)]
struct ImageDct(Arc<dyn Basis>);

impl ImageDct {
    fn separable(&self, input: &[f64], output: &mut [f64], transform: impl Fn(&[f64], &mut [f64], &mut [f64])) {
        let side = self.0.size();
        let (mut line, mut scratch) = (vec![0.0; side], vec![0.0; self.0.scratch_len()]);
        output.copy_from_slice(input);
        for _ in 0..2 {
            for (row, values) in output.to_vec().chunks(side).enumerate() {
                transform(values, &mut line, &mut scratch);
                line.iter().enumerate().for_each(|(column, &value)| output[column * side + row] = value);
            }
        }
    }
}

impl Basis for ImageDct {
    fn size(&self) -> usize {
        self.0.size().pow(2)
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], _scratch: &mut [f64]) {
        self.separable(coefficients, signal, |from, to, scratch| self.0.synthesize(from, to, scratch));
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], _scratch: &mut [f64]) {
        self.separable(signal, coefficients, |from, to, scratch| self.0.analyze(from, to, scratch));
    }
}

fn own_operator_and_basis() -> Result<()> {
    let (columns, options) = (6, Options::default());
    let blur = Blur { columns: &columns, products: Default::default() };
    let solution = Solver::named("bp")?.solve(&blur, &[0.0, 4.0, 4.0, 0.0, 0.0], &options)?;
    assert!((solution.coefficients[2] - 4.0).abs() < 1e-6 && blur.products.get() > 0);

    let positions: Vec<usize> = (0..144).filter(|&pixel| is_kept(pixel)).collect();
    let operator = Sampled::new(Arc::new(ImageDct(BasisKind::Dct.plan(12))), &positions)?;
    let mut sparse = [0.0; 144];
    (sparse[1], sparse[27]) = (3.0, -1.0);
    let image = operator.signal(&sparse);
    let pixels: Vec<f64> = positions.iter().map(|&pixel| image[pixel]).collect();
    let solution = Solver::named("omp")?.solve(&operator, &pixels, &options)?;
    assert_close(&operator.signal(&solution.coefficients), &image, 1e-8);
    Ok(())
}

fn diagnostics() -> Result<()> {
    let matrix = Dense::from_rows(2, 3, &[1.0, 0.0, 1.0, 0.0, 1.0, 2.0])?;
    let cosine = 2.0 / 5f64.sqrt();
    assert_close(&[coherence(&matrix), rip_constant(&matrix, 2)?, welch_bound(2, 3)], &[cosine, cosine, 0.5], 1e-9);
    assert_eq!(spark(&matrix)?, 3);
    assert_eq!([0.1, 0.0, 2.0].map(guaranteed_sparsity), [5, usize::MAX, 0]);
    assert_close(&direct_search(&matrix, &[3.0, 6.0], 2, 1e-9)?.expect("one column fits"), &[0.0, 0.0, 3.0], 1e-12);
    assert_eq!(direct_search(&matrix, &[3.0, 1.0], 1, 1e-9)?, None);
    assert_invalid(rip_constant(&matrix, 4));
    assert_invalid(spark(&Dense::gaussian(100, 200, 1)?));
    Ok(())
}

fn matrix_completion() -> Result<()> {
    let table: Vec<f64> = (0..100).map(|index| f64::from((index / 10 + 1) * (index % 10 + 1))).collect();
    let known: Vec<bool> = (0..100).map(|index| index % 7 != 0).collect();
    let matrix = Incomplete::new(10, 10, &table, &known)?;
    let defaults = completion::Options::default();
    assert_eq!((defaults.iterations, defaults.tolerance, defaults.relative_lambda), (None, None, None));
    for method in [Method::Mimat, Method::HardMimat, Method::Svt, Method::SoftImpute] {
        let Completed { entries, rank, iterations, residual, stop: _, .. } = matrix.complete(method, &defaults)?;
        assert!(entries.len() == 100 && rank >= 1 && iterations >= 1 && residual.is_finite(), "{method:?}");
        if method == Method::Mimat {
            assert!(rank == 1 && (entries[77] - 64.0).abs() < 1e-2);
        }
    }
    let mut options = completion::Options::default();
    (options.iterations, options.tolerance, options.relative_lambda) = (Some(1), Some(0.0), Some(0.1));
    assert_eq!(matrix.complete(Method::SoftImpute, &options)?.stop, Stop::IterationLimit);
    options.iterations = Some(0);
    assert_invalid(matrix.complete(Method::Svt, &options));
    assert_invalid(Incomplete::new(3, 3, &table, &known));
    Ok(())
}

fn write_synthetic(path: &Path) -> Result<Vec<String>> {
    let mut options = WriteOptions::default();
    (options.synthetic, options.start) = (true, Some("2024-03-01T12:00".to_owned()));
    let series = vec![Series::new("O1", "uV", 256.0, tone(2048, 0.25)), Series::new("O2", "uV", 256.0, tone(2048, 0.4))];
    io::write(path, series, &options)
}

fn measured(recording: &Recording) -> Vec<usize> {
    (0..recording.channels.len()).filter(|&index| recording.channels[index].measured).collect()
}

fn files(folder: &Path) -> Result<()> {
    for (format, name, tolerance) in
        [(Format::Edf, "edf", 1e-4), (Format::Bdf, "bdf", 1e-6), (Format::Wav, "wav", 0.0), (Format::Csv, "csv", 0.0)]
    {
        let path: PathBuf = folder.join(format!("waves.{name}"));
        assert_eq!((format.name(), io::format_of(&path)), (name, Some(format)));
        let _remarks: Vec<String> = write_synthetic(&path)?;
        let reader = io::open(&path, &ReadOptions::default())?;
        assert_eq!(reader.path(), path.as_path());
        assert!(reader.warnings().is_empty(), "{:?}", reader.warnings());
        let Recording { format: found, channels, synthetic, .. } = reader.recording();
        assert!(*found == format && *synthetic, "{name}");
        let indices = measured(reader.recording());
        assert_eq!(indices.len(), 2, "{name}");
        let Channel { label, unit, rate_hz, samples, .. } = &channels[indices[0]];
        assert_eq!((label.as_str(), *samples), (if format == Format::Wav { "ch1" } else { "O1" }, 2048));
        assert!(rate_hz.is_some_and(|rate| (rate - 256.0).abs() < 1e-6), "{name}");
        if matches!(format, Format::Edf | Format::Bdf) {
            assert_eq!(unit, "uV");
        }
        assert_close(&reader.read(indices[0], 100..200)?, &tone(2048, 0.25)[100..200], tolerance);
        assert_invalid(reader.read(indices[0], 0..2049));
        assert_invalid(reader.read(99, 0..1));

        let in_memory = Reader::from_bytes("memory", std::fs::read(&path).unwrap(), &ReadOptions::default())?;
        assert_eq!(&in_memory.recording().channels, channels);
        let (shared, second) = (reader.clone(), indices[1]);
        let from_thread = std::thread::spawn(move || shared.read(second, 0..2048)).join().unwrap()?;
        assert_eq!(from_thread, in_memory.read(second, 0..2048)?);
    }
    assert_eq!((io::format_of("A.TSV"), io::format_of(String::from("a.mp3"))), (Some(Format::Csv), None));
    let one = || vec![Series::new("a", "", 1.0, vec![1.0, 2.0])];
    assert_invalid(io::write(folder.join("a.mp3"), one(), &WriteOptions::default()));
    assert_invalid(io::write(folder.join("a.csv"), Vec::new(), &WriteOptions::default()));
    let mut undated = WriteOptions::default();
    undated.start = Some("some day".to_owned());
    assert_invalid(io::write(folder.join("a.csv"), one(), &undated));
    Ok(())
}

/// The last column of a table, with `None` where it is missing.
fn last_column(text: &[u8], set: impl FnOnce(&mut ReadOptions)) -> Result<(Channel, Vec<Option<f64>>)> {
    let mut options = ReadOptions::default();
    set(&mut options);
    let reader = Reader::from_bytes("table.csv", text.to_vec(), &options)?;
    let channels = &reader.recording().channels;
    let last = channels.len() - 1;
    let values = reader.read(last, 0..channels[last].samples)?;
    Ok((channels[last].clone(), values.into_iter().map(|value| (!value.is_nan()).then_some(value)).collect()))
}

fn tables() -> Result<()> {
    let gappy = b"time,Speed (m/s)\n2024-03-01 00:00,4.5\n2024-03-01 01:00,-999\n2024-03-01 02:00,5.5\n2024-03-01 04:00,6.5\n";
    let (speed, values) = last_column(gappy, |_| {})?;
    assert_eq!((speed.label.as_str(), speed.unit.as_str()), ("Speed (m/s)", "m/s"));
    assert_eq!(values, [Some(4.5), None, Some(5.5), None, Some(6.5)]);
    assert_eq!(last_column(gappy, |options| options.ignore_time = true)?.1.len(), 4);
    assert_eq!(last_column(gappy, |options| options.keep_sentinels = true)?.1[1], Some(-999.0));
    assert_eq!(last_column(gappy, |options| options.missing = vec!["5.5".to_owned()])?.1[2], None);
    assert_eq!(last_column(gappy, |options| options.time_step = Some(1800.0))?.1.len(), 9);

    let (level, values) = last_column(b"clock;H\xf6he\n0;1,5\n2;2,5\n4;3,75\n", |options| {
        options.encoding = Some("windows-1252".to_owned());
        (options.separator, options.decimal_comma, options.header_line) = (Some(';'), Some(true), Some(1));
        (options.time_columns, options.time_unit) = (vec!["clock".to_owned()], Some(0.25));
    })?;
    assert_eq!((level.label.as_str(), level.rate_hz), ("H\u{f6}he", Some(2.0)));
    assert_eq!(values, [Some(1.5), Some(2.5), Some(3.75)]);

    let dated = b"time,a\n01/02/03 00:00,1.5\n01/02/03 01:00,2.5\n01/02/03 02:00,4.5\n";
    for order in [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst] {
        assert_eq!(last_column(dated, |options| options.date_order = Some(order))?.1.len(), 3);
    }

    let repeated = b"time,a\n2024-03-01 00:00,1.5\n2024-03-01 01:00,2\n2024-03-01 01:00,4\n2024-03-01 02:00,5.5\n2024-03-01 03:00,6.5\n";
    assert!(matches!(last_column(repeated, |_| {}), Err(Error::Format { .. })));
    for (rule, value) in
        [(Duplicates::First, Some(2.0)), (Duplicates::Last, Some(4.0)), (Duplicates::Mean, Some(3.0)), (Duplicates::Drop, None)]
    {
        assert_eq!(last_column(repeated, |options| options.duplicates = Some(rule))?.1[1], value);
    }
    Ok(())
}

fn simulation(folder: &Path) -> Result<()> {
    let path = folder.join("simulated.edf");
    write_synthetic(&path)?;
    let reader = io::open(&path, &ReadOptions::default())?;
    let defaults = Settings::default();
    assert!(defaults.channels.is_empty() && !defaults.same_mask && defaults.options == Options::default());
    assert_eq!((defaults.block, defaults.overlap, defaults.seed), (None, None, 0));

    let wiener = Solver::named("wiener")?;
    let Report { normalized_error, linear_error, coverage, seconds, channels, .. } =
        pipeline::reconstruct(&reader, wiener, 0.5, &defaults)?;
    assert!(normalized_error.unwrap() < linear_error.unwrap() && seconds >= 0.0);
    assert!((0.0..=1.0).contains(&coverage.unwrap()));
    assert_eq!(channels.iter().map(|channel| channel.index).collect::<Vec<_>>(), [0, 1]);
    let first: &ChannelReport = &channels[0];
    assert_eq!((first.samples, first.kept), (2048, 1024));
    assert_close(&[first.snr_db.unwrap()], &[-20.0 * first.normalized_error.unwrap().log10()], 1e-9);
    assert!(first.centered_error >= first.normalized_error && first.rmse.unwrap() > 0.0);
    assert!(first.linear_error.is_some() && first.coverage.is_some());
    let (stops, _iterations): (&BTreeMap<Stop, usize>, usize) = (&first.stops, first.iterations);
    assert_eq!(stops.values().sum::<usize>(), 1);

    let mut settings = Settings::default();
    settings.channels = vec![1];
    (settings.block, settings.overlap, settings.seed, settings.same_mask) = (Some(512), Some(0.25), 3, true);
    settings.options.iterations = Some(20);
    let papers = Solver::named("smta-mpi")?;
    let [once, again] = [(); 2].map(|()| pipeline::reconstruct(&reader, papers, 0.51, &settings).unwrap());
    assert!(once.channels.len() == 1 && once.channels[0].index == 1 && once.coverage.is_none());
    assert_eq!(once.normalized_error, again.normalized_error);
    assert_invalid(pipeline::reconstruct(&reader, papers, 1.0, &settings));
    settings.channels = vec![9];
    assert_invalid(pipeline::reconstruct(&reader, papers, 0.5, &settings));
    Ok(())
}

fn errors(folder: &Path) {
    let absent = folder.join("absent.edf");
    match io::open(&absent, &ReadOptions::default()) {
        Err(Error::Io { path, cause, .. }) => assert!(path == absent && cause.kind() == std::io::ErrorKind::NotFound),
        other => panic!("{other:?}"),
    }
    let error = Reader::from_bytes("empty.csv", Vec::new(), &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().starts_with("empty.csv: "));
    match error {
        Error::Format { path, message, .. } => assert!(path.as_path() == Path::new("empty.csv") && !message.is_empty()),
        other => panic!("{other:?}"),
    }
    // These two variants can be built from outside, so their shape is fixed.
    assert_eq!(Error::Invalid("why".to_owned()).to_string(), "why");
    let boxed: Box<dyn std::error::Error + Send + Sync> = Error::Numerical("why".to_owned()).into();
    assert!(matches!(boxed.downcast_ref::<Error>(), Some(Error::Numerical(message)) if message == "why"));
}
