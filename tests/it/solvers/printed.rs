//! Each method against a naive dense version of its printed steps. The runs are cut short and the
//! vector is not sparse, so that a different method could not reach the same answer.

use super::*;

const ROWS: usize = 40;
const COLUMNS: usize = 72;

type Vector = DVector<f64>;

/// b = Ax, with unit columns.
struct System {
    a: DMatrix<f64>,
    b: Vector,
}

impl System {
    fn new() -> Self {
        let a = written_out(&Dense::gaussian(ROWS, COLUMNS, 1).unwrap().with_unit_columns());
        let draws = normals(COLUMNS, 1);
        let x = Vector::from_fn(COLUMNS, |index, _| {
            9.0 * draws[index] * 0.85_f64.powi((index * 29 % COLUMNS) as i32)
        });
        Self { b: &a * x, a }
    }

    fn residual(&self, x: &Vector) -> Vector {
        &self.b - &self.a * x
    }

    /// Aᵀ(b − Ax).
    fn gradient(&self, x: &Vector) -> Vector {
        self.a.tr_mul(&self.residual(x))
    }

    /// x + A⁺(b − Ax).
    fn project(&self, x: &Vector) -> Vector {
        x + self.a.clone().pseudo_inverse(1e-12).unwrap() * self.residual(x)
    }

    /// The least-squares fit on a support.
    fn fit(&self, support: &[usize]) -> Vector {
        let values = self.a.select_columns(support).pseudo_inverse(1e-12).unwrap() * &self.b;
        Vector::from_fn(COLUMNS, |index, _| {
            support.iter().position(|&atom| atom == index).map_or(0.0, |place| values[place])
        })
    }

    #[track_caller]
    fn assert_solves(&self, name: &str, set: impl FnOnce(&mut Options), expected: &Vector, tolerance: f64) {
        let solution = solve(name, &dense(&self.a), self.b.as_slice(), &options(set));
        assert_close(&solution.coefficients, expected.as_slice(), tolerance, name);
    }
}

/// `steps` of an iteration from zero.
fn iterate(steps: usize, mut step: impl FnMut(Vector) -> Vector) -> Vector {
    (0..steps).fold(Vector::zeros(COLUMNS), |x, _| step(x))
}

fn top(values: &Vector, count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
    order[..count].to_vec()
}

fn above(values: &Vector, level: f64) -> Vec<usize> {
    (0..values.len()).filter(|&index| values[index].abs() >= level).collect()
}

fn support(values: &Vector) -> Vec<usize> {
    above(values, f64::MIN_POSITIVE)
}

fn only(values: &Vector, support: &[usize]) -> Vector {
    Vector::from_fn(values.len(), |index, _| if support.contains(&index) { values[index] } else { 0.0 })
}

fn peak_outside(values: &Vector, support: &[usize]) -> f64 {
    (values - only(values, support)).amax()
}

fn hard(values: Vector, count: usize) -> Vector {
    only(&values, &top(&values, count))
}

fn soft(values: Vector, level: f64) -> Vector {
    values.map(|value| value.signum() * (value.abs() - level).max(0.0))
}

/// Support methods that refit by conjugate gradients stop this near the least-squares fit.
const ITERATIVE_FIT: f64 = 1e-3;

#[test]
fn iht_and_grades_step_and_keep_the_largest() {
    let system = System::new();
    let expected = iterate(4, |x| hard(&x + 0.4 * system.gradient(&x), 6));
    for name in ["iht", "grades"] {
        let set = |options: &mut Options| {
            (options.step, options.sparsity, options.iterations) = (Some(0.4), Some(6), Some(4))
        };
        system.assert_solves(name, set, &expected, 1e-6);
    }
}

#[test]
fn knockout_and_imat_lower_a_hard_threshold() {
    let system = System::new();
    let mut threshold = 0.18 * system.a.tr_mul(&system.b).amax() * (1.0 - 1e-12) / 0.8;
    let expected = iterate(12, |x| {
        threshold *= 0.8;
        let stepped = &x + 0.18 * system.gradient(&x);
        only(&stepped, &above(&stepped, threshold))
    });
    for name in ["knockout", "imat"] {
        let set = |options: &mut Options| {
            (options.step, options.gamma, options.iterations) = (Some(0.18), Some(0.8), Some(12))
        };
        system.assert_solves(name, set, &expected, 1e-12);
    }
}

#[test]
fn gtst_fits_what_reaches_a_share_of_the_largest_unused_entry() {
    let system = System::new();
    let expected = iterate(3, |x| {
        let stepped = &x + system.gradient(&x);
        system.fit(&above(&stepped, 0.7 * peak_outside(&stepped, &support(&x))))
    });
    system.assert_solves(
        "gtst",
        |options| (options.alpha, options.iterations) = (Some(0.7), Some(3)),
        &expected,
        ITERATIVE_FIT,
    );
}

#[test]
fn sdar_and_cosamp_keep_a_support_of_the_given_size() {
    let system = System::new();
    let set = |options: &mut Options| (options.sparsity, options.iterations) = (Some(6), Some(2));
    let sdar = iterate(2, |x| system.fit(&top(&(&x + system.gradient(&x)), 6)));
    system.assert_solves("sdar", set, &sdar, ITERATIVE_FIT);
    let cosamp = iterate(2, |x| {
        let joined = only(&system.gradient(&x), &top(&system.gradient(&x), 12)).abs() + x.abs();
        hard(system.fit(&support(&joined)), 6)
    });
    system.assert_solves("cosamp", set, &cosamp, ITERATIVE_FIT);
}

/// The s of INPMAT after `steps`, where `fit` takes x and the support to s.
fn inpmat(
    steps: usize,
    project: impl Fn(&Vector) -> Vector,
    fit: impl Fn(&Vector, &[usize]) -> Vector,
) -> Vector {
    iterate(steps, |s| {
        let x = project(&s);
        fit(&x, &above(&x, peak_outside(&x, &support(&s))))
    })
}

#[test]
fn inpmat_and_its_three_variants_follow_the_paper() {
    let system = System::new();
    let (project, fit) =
        (|s: &Vector| system.project(s), |_: &Vector, support: &[usize]| system.fit(support));
    system.assert_solves("inpmat", |options| options.iterations = Some(7), &inpmat(7, project, fit), 1e-9);

    system.assert_solves(
        "inpmat",
        |options| options.sparsity = Some(5),
        &hard(inpmat(6, project, fit), 5),
        1e-9,
    );

    let damped = (&system.a * system.a.transpose() + DMatrix::from_diagonal_element(ROWS, ROWS, 0.5))
        .try_inverse()
        .unwrap();
    let tikhonov = |s: &Vector| s + system.a.tr_mul(&(&damped * system.residual(s)));
    let set = |options: &mut Options| (options.tikhonov, options.iterations) = (Some(0.5), Some(7));
    system.assert_solves("inpmat", set, &inpmat(7, tikhonov, fit), 1e-9);

    let alternate =
        |x: &Vector, support: &[usize]| (0..2).fold(only(x, support), |s, _| only(&project(&s), support));
    let set = |options: &mut Options| (options.projections, options.iterations) = (Some(3), Some(7));
    system.assert_solves("inpmat", set, &inpmat(7, project, alternate), 1e-9);
}

#[test]
fn mp_never_refits_and_omp_refits_r_atoms_a_step() {
    let system = System::new();
    let mp = iterate(15, |x| &x + hard(system.gradient(&x), 1));
    system.assert_solves("mp", |options| options.iterations = Some(15), &mp, 1e-6);
    let omp = iterate(4, |x| system.fit(&[support(&x), top(&system.gradient(&x), 3)].concat()));
    system.assert_solves(
        "omp",
        |options| (options.atoms, options.iterations) = (Some(3), Some(4)),
        &omp,
        1e-9,
    );
}

#[test]
fn one_step_of_sira_misses_a_weak_tone_and_the_iteration_finds_it() {
    let operator = sampled(BasisKind::Dft, 256, 128, 2);
    let mut truth = vec![0.0; 256];
    (truth[13], truth[80], truth[151]) = (1.0, -0.8, 0.02);
    let measurements = measure(&operator, &truth);
    let once = solve("sira", &operator, &measurements, &options(|options| options.single_step = true));
    assert_eq!((support(&once.coefficients.into()), once.iterations), (vec![13, 80], 1));
    assert_close(
        &solve("sira", &operator, &measurements, &Options::default()).coefficients,
        &truth,
        1e-8,
        "sira",
    );
}

#[test]
fn one_step_of_sira_passes_no_noise_with_the_given_probability() {
    let set = options(|options| (options.single_step, options.probability) = (true, Some(0.7)));
    let clean = (0..400).filter(|&seed| {
        let operator = sampled(BasisKind::Dct, 512, 256, seed);
        let solution = solve("sira", &operator, &measure(&operator, &sparse(512, 1, seed)), &set);
        solution.coefficients.iter().filter(|&&entry| entry != 0.0).count() == 1
    });
    // The binomial mean is 280 and its standard deviation 9.
    let clean = clean.count();
    assert!((240..330).contains(&clean), "{clean} of 400");
}

#[test]
fn ista_and_fista_threshold_at_half_of_lambda_times_the_step() {
    let system = System::new();
    let set = |options: &mut Options| {
        (options.lambda, options.step, options.iterations) = (Some(0.6), Some(0.15), Some(6))
    };
    let step = |y: &Vector| soft(y + 0.15 * system.gradient(y), 0.15 * 0.6 / 2.0);
    system.assert_solves("ista", set, &iterate(6, |x| step(&x)), 1e-12);
    let (mut y, mut t) = (Vector::zeros(COLUMNS), 1.0_f64);
    let fista = iterate(6, |x| {
        let (next, next_t) = (step(&y), (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0);
        (y, t) = (&next + (t - 1.0) / next_t * (&next - x), next_t);
        next
    });
    system.assert_solves("fista", set, &fista, 1e-12);
}

#[test]
fn lls_is_the_pseudo_inverse_and_sl0_descends_from_it() {
    let system = System::new();
    let mut x = system.project(&Vector::zeros(COLUMNS));
    system.assert_solves("lls", |_| (), &x, 1e-12);
    let first = 2.0 * x.amax();
    for step in 0..12 {
        let sigma = first * 0.5_f64.powi(step / 3);
        x = system
            .project(&x.map(|entry| entry - 2.0 * entry * (-entry * entry / (2.0 * sigma * sigma)).exp()));
    }
    system.assert_solves(
        "sl0",
        |options| (options.gamma, options.iterations) = (Some(0.5), Some(12)),
        &x,
        1e-9,
    );
}

#[test]
fn gradient_varies_each_missing_sample_and_divides_its_step_when_they_oscillate() {
    let (kept, basis) = (positions(24, 18, 3), written_out(&sampled(BasisKind::Dct, 24, 24, 0)));
    let truth = &basis * Vector::from_vec(sparse(24, 2, 3));
    let mut signal = only(&truth, &kept);
    // The tutorial's transform is not normalised.
    let l1 = |signal: Vector| 24_f64.sqrt() * basis.tr_mul(&signal).lp_norm(1);
    let (mut delta, mut previous, mut divisions) = (signal.amax(), Vector::zeros(24), 0);
    let mut steps = 0;
    while divisions < 2 {
        let gradient = Vector::from_fn(24, |slot, _| {
            let pulse = only(&Vector::repeat(24, delta), &[slot]);
            if kept.contains(&slot) { 0.0 } else { l1(&signal + &pulse) - l1(&signal - &pulse) }
        });
        signal -= 3.0 * &gradient / 24.0;
        let oscillates = gradient.angle(&previous) > 170_f64.to_radians();
        (previous, steps) = (gradient, steps + 1);
        if oscillates {
            (delta, previous, divisions) = (delta / 3.0, Vector::zeros(24), divisions + 1);
        }
    }
    let (operator, values) = (sampled(BasisKind::Dct, 24, 18, 3), truth.select_rows(&kept));
    let set = options(|options| (options.step, options.iterations) = (Some(3.0), Some(steps)));
    let solution = solve("gradient", &operator, values.as_slice(), &set);
    assert_close(&operator.signal(&solution.coefficients), signal.as_slice(), 1e-9, "gradient");
}

#[test]
fn tv_recovers_steps_from_a_few_cosine_coefficients() {
    // The tutorial's Example 5, which also holds when the constant is not measured.
    let jumps = [(28, 32.0), (40, -40.0), (62, 48.0), (96, -40.0)];
    let level = |n: usize| jumps.iter().filter(|jump| n >= jump.0).map(|jump| jump.1).sum();
    let steps = Vector::from_fn(128, |n, _| level(n));
    for (first, truth) in [(0, steps.clone()), (1, steps.add_scalar(-steps.mean()))] {
        let indices: Vec<usize> =
            (first..8).chain(positions(120, 32, 4).iter().map(|index| index + 8)).collect();
        let matrix = Dense::partial_transform(&*BasisKind::Dct.plan(128), &indices).unwrap();
        let solution = solve("tv", &matrix, &measure(&matrix, truth.as_slice()), &Options::default());
        assert_close(&solution.coefficients, truth.as_slice(), 1e-5, "tv");
    }
}

#[test]
fn tv_on_kept_samples_varies_no_more_than_they_do() {
    let (operator, values) = (sampled(BasisKind::Dct, 90, 30, 5), normals(30, 5));
    let solution = solve("tv", &operator, &values, &Options::default());
    let variation = |values: &[f64]| values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
    assert!(solution.residual < 1e-12);
    assert!((variation(&operator.signal(&solution.coefficients)) - variation(&values)).abs() < 1e-9);
}

#[test]
fn the_variances_of_sbl_are_those_of_least_squares_on_the_true_support() {
    let (matrix, truth, deviation) =
        (written_out(&Dense::gaussian(200, 240, 6).unwrap()) * 3.0, sparse(240, 6, 6), 0.03);
    let noisy = &matrix * Vector::from_column_slice(&truth) + deviation * Vector::from_vec(normals(200, 6));
    let solution =
        solve("sbl", &dense(&matrix), noisy.as_slice(), &options(|options| options.prune = Some(0.1)));
    let (variances, support) = (Vector::from_vec(solution.variances.unwrap()), support(&truth.into()));
    assert_eq!(self::support(&solution.coefficients.into()), support);
    assert_eq!(self::support(&variances), support);
    let chosen = matrix.select_columns(&support);
    let inverse = chosen.tr_mul(&chosen).try_inverse().unwrap();
    let noise = (&chosen * &inverse * chosen.tr_mul(&noisy) - &noisy).norm_squared() / (200.0 - 6.0);
    assert_close(
        variances.select_rows(&support).as_slice(),
        (inverse.diagonal() * noise).as_slice(),
        1e-2,
        "variances",
    );
}
