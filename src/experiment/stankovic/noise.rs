//! Sections 3.7-3.9: what noise does to a least-squares fit on the true support.

use nalgebra::{ComplexField, DMatrix, DVector};

use crate::experiment::curves::{Curves, Metric, Outcome};
use crate::experiment::interval::{Interval, Statistic};
use crate::experiment::problem::{amplitude, complex_normal, normal, subset};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{all_shares_reach, all_within};
use crate::experiment::{Findings, Runner};
use crate::operator::{Complex64, ComplexOperator, Dense, PartialFourier, coherence};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::Stream;
use crate::{Error, Result};

const SIZE: usize = 256;
const SPARSITY: usize = 5;
/// M, where it is not varied.
const ROWS: usize = 64;
const MEASURED: &str = "measured";
/// The decibels within which a law counts as met.
const MARGIN: f64 = 1.0;

fn white(count: usize, stream: &mut Stream) -> DVector<Complex64> {
    DVector::from_fn(count, |_, _| complex_normal(stream))
}

fn singular() -> Error {
    Error::Numerical("a random matrix has dependent columns; try another --seed".to_owned())
}

/// (AᴴA)⁻¹Aᴴb.
fn least_squares<T: ComplexField>(matrix: &DMatrix<T>, measurements: &DVector<T>) -> Result<DVector<T>> {
    Ok(matrix.ad_mul(matrix).cholesky().ok_or_else(singular)?.solve(&matrix.ad_mul(measurements)))
}

/// Random rows of the inverse DFT with columns of unit norm, and K random columns of them.
struct Sensing {
    operator: PartialFourier,
    support: Vec<usize>,
    on_support: DMatrix<Complex64>,
}

impl Sensing {
    fn draw(rows: usize, stream: &mut Stream) -> Result<Self> {
        let (support, kept) = (subset(SIZE, SPARSITY, stream), subset(SIZE, rows, stream));
        let entry = |row: usize, column: usize| {
            let turns = (kept[row] * support[column]) as f64 / SIZE as f64;
            Complex64::cis(std::f64::consts::TAU * turns) / (rows as f64).sqrt()
        };
        let on_support = DMatrix::from_fn(rows, SPARSITY, entry);
        Ok(Self { operator: PartialFourier::new(&[SIZE], &kept)?, support, on_support })
    }

    fn measure(&self, coefficients: &DVector<Complex64>) -> DVector<Complex64> {
        let mut measurements = DVector::zeros(self.operator.rows());
        self.operator.apply(coefficients.as_slice(), measurements.as_mut_slice());
        measurements.scale((SIZE as f64 / self.operator.rows() as f64).sqrt())
    }
}

/// Sets the mean energy of a trial's `amplitude` against a `law` in decibels, as a claim and a panel.
fn test_law(
    findings: &mut Findings,
    claim: &str,
    curves: &Curves,
    law: impl Fn(f64) -> f64,
    [title, x, y]: [&str; 3],
) -> Panel {
    let level =
        |x: f64| curves.at(MEASURED, x).statistic(Metric::Rmsre).map(|amplitude| 20.0 * amplitude.log10());
    let cases =
        curves.points.iter().map(|&point| (format!("the point at {point}"), level(point), law(point)));
    findings.claim(format!("{claim}, to {MARGIN} dB"), all_within(MARGIN, cases));
    let points = |y: &dyn Fn(f64) -> f64| curves.points.iter().map(|&x| (x, y(x))).collect();
    Panel {
        title: title.to_owned(),
        x: Axis::new(x, Scale::Linear),
        y: Axis::new(y, Scale::Linear),
        series: vec![
            Series::new("law", Ink::Dark, Mark::Line(points(&law))),
            Series::new(MEASURED, Ink::Palette(1), Mark::Dots(points(&|x| level(x).value))),
        ],
    }
}

pub(super) fn laws(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(format!(
        "N = {SIZE} and K = {SPARSITY}, in the complex DFT with columns of unit norm; M = {ROWS} where it is not \
         varied. The support is known, as the laws assume, and energies are averaged over trials."
    ));
    let sweep = |title, points: &[f64], trial: &(dyn Fn(f64, &mut Stream) -> Result<f64> + Sync)| {
        runner
            .repeat(title, points, vec![MEASURED], |x, stream| Ok(vec![Outcome::untimed(trial(x, stream)?)]))
    };
    let (counts, decibels) = (steps(32, 32, 256, 1.0), |ratio: f64| 10.0 * ratio.log10());

    let additive = sweep("Eq. 36", &counts, &|rows, stream| {
        let matrix = Sensing::draw(rows as usize, stream)?.on_support;
        let (truth, noise) = (white(SPARSITY, stream), white(rows as usize, stream));
        let clean = &matrix * &truth;
        let error = (least_squares(&matrix, &(&clean + &noise))? - &truth).norm() / truth.norm();
        Ok(error / (noise.norm() / clean.norm()))
    })?;
    let gain = -20.0 * additive.at(MEASURED, ROWS as f64).mean(Metric::Rmsre).log10();
    findings.compare(
        "gain in SNR (dB) at M = 64, and that of Eq. 36",
        gain,
        decibels(ROWS as f64 / SPARSITY as f64),
    );
    let additive = test_law(
        &mut findings,
        "Eq. 36: the fit raises the SNR by 10 log(M/K)",
        &additive,
        |rows| decibels(SPARSITY as f64 / rows),
        ["Eq. 36", "Measurements M", "Input SNR less output SNR (dB)"],
    );

    let mixed = sweep("Eq. 37", &steps(-20, 5, 20, 1.0), &|level, stream| {
        let sensing = Sensing::draw(ROWS, stream)?;
        // The fit is linear, so its error comes from the rest and the noise alone.
        let mut rest = white(SIZE, stream);
        sensing.support.iter().for_each(|&index| rest[index] = Complex64::ZERO);
        let disturbance = sensing.measure(&rest.normalize())
            + white(ROWS, stream).scale(amplitude(level) / (ROWS as f64).sqrt());
        Ok(least_squares(&sensing.on_support, &disturbance)?.norm())
    })?;
    let mixed = test_law(
        &mut findings,
        "Eq. 37: noise adds its own term to the error of a signal that is not sparse",
        &mixed,
        |level| {
            decibels(
                SPARSITY as f64 / ROWS as f64 * (1.0 - ROWS as f64 / SIZE as f64 + amplitude(2.0 * level)),
            )
        },
        ["Eq. 37 with noise", "Noise over the energy left out (dB)", "Error over the energy left out (dB)"],
    );

    let folded = sweep("noise folding", &counts, &|rows, stream| {
        Ok(Sensing::draw(rows as usize, stream)?.measure(&white(SIZE, stream)).norm() / rows.sqrt())
    })?;
    findings.compare(
        "factor of noise folding at N/M = 4",
        folded.at(MEASURED, ROWS as f64).mean(Metric::Rmsre).powi(2),
        4.0,
    );
    let folded = test_law(
        &mut findings,
        "Noise on the coefficients reaches the measurements with N/M times its variance",
        &folded,
        |rows| decibels(SIZE as f64 / rows),
        ["Noise folding", "Measurements M", "Growth of the variance (dB)"],
    );
    findings.row([additive, mixed, folded]);
    condition_bounds(runner, &mut findings)?;
    whitening(runner, &mut findings)?;
    Ok(findings)
}

/// The tutorial derives the bounds from ε = A_K X_N, which is true only of the noise within the span of A_K.
fn condition_bounds(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let inside = runner.collect("condition number", |stream| {
        let matrix = Sensing::draw(ROWS, stream)?.on_support;
        let (truth, noise) = (white(SPARSITY, stream), white(ROWS, stream));
        let (error, eigenvalues) =
            (least_squares(&matrix, &noise)?, matrix.ad_mul(&matrix).symmetric_eigenvalues());
        let condition = (eigenvalues.max() / eigenvalues.min()).sqrt();
        let gain = |noise: f64| truth.norm() / error.norm() / ((&matrix * &truth).norm() / noise);
        Ok([noise.norm(), (&matrix * &error).norm()]
            .map(|noise| (condition.recip()..=condition).contains(&gain(noise))))
    })?;
    let [printed, inferred] =
        [(0, "all the noise"), (1, "the noise within the span")].map(|(reading, name)| {
            let share = Interval::share(inside.iter().filter(|trial| trial[reading]).count(), inside.len());
            all_shares_reach(0.9, [(name.to_owned(), share)])
        });
    findings.claim_under(
        "The condition number bounds the change in SNR, in 90% of trials",
        printed,
        "only the noise within the span of the K columns counted as input (inferred)",
        inferred,
    );
    Ok(())
}

/// Eq. 42 for a Gaussian matrix, with noise on the coefficients alone. Any root of C whitens alike.
fn whitening(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let trials = runner.collect("whitening", |stream| {
        let matrix = DMatrix::from_fn(ROWS, SIZE, |_, _| normal(stream));
        let root = (&matrix * matrix.transpose()).cholesky().ok_or_else(singular)?.unpack();
        let whitened = root.solve_lower_triangular(&matrix).ok_or_else(singular)?;
        let noise = DVector::from_fn(SIZE, |_, _| normal(stream));
        let measure = |matrix: &DMatrix<f64>| {
            let error = least_squares(&matrix.columns(0, SPARSITY).into_owned(), &(matrix * &noise))?;
            let coherence = coherence(&Dense::from_fn(ROWS, SIZE, |row, column| matrix[(row, column)]));
            Ok::<_, Error>([coherence, error.norm_squared()])
        };
        Ok([measure(&matrix)?, measure(&whitened)?])
    })?;
    let [coherences, energies] = [0, 1].map(|quantity| {
        let mean = |side: usize| {
            Statistic::mean(&trials.iter().map(|trial| trial[side][quantity]).collect::<Vec<_>>())
        };
        mean(1).over(mean(0))
    });
    findings.compare("error energy with whitening, over that without", energies.value, None);
    let ratio = coherences.interval();
    findings.claim(
        "Whitening a Gaussian matrix leaves its coherence within 20%",
        (
            ratio.within(0.2, 1.0),
            format!("it changes by a factor of {}", ratio.show(|ratio| format!("{ratio:.2}"), "")),
        ),
    );
    Ok(())
}
