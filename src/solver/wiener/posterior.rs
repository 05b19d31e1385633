//! The Gaussian posterior of the missing samples under a given prior.

use rand::Rng;

use super::banded::Banded;
use super::lanes::{LANES, Lanes};
use super::whitener::Whitener;
use crate::random::{Stream, stream};
use crate::signal::Kept;
use crate::solver::baseline::linear;

/// A block whose missing samples follow the prior that it was last conditioned on.
pub(super) struct Posterior {
    missing: Vec<usize>,
    /// The kept samples, and the posterior mean between them.
    mean: Vec<f64>,
    /// The mean in lane 0 and scaled draws of the error in the others, so that a product summed over
    /// the lanes estimates a second moment. Without the draws a learned spectrum would collapse.
    ensemble: Vec<Lanes>,
    precision: Banded,
    solved: Vec<Lanes>,
    signs: Signs,
    random: Stream,
}

impl Posterior {
    /// Starts from straight lines, with no variance.
    pub fn new(kept: &Kept) -> Self {
        let mut posterior = Self {
            missing: Vec::new(),
            mean: Vec::new(),
            ensemble: Vec::new(),
            precision: Banded::default(),
            solved: Vec::new(),
            signs: Signs::new(LANES - 1),
            random: stream(0, [0; 3]),
        };
        posterior.restart(kept);
        posterior
    }

    /// As [`Posterior::new`], in the memory already held.
    pub fn restart(&mut self, kept: &Kept) {
        let guess = linear::interpolate(kept);
        self.missing = missing_slots(kept);
        self.ensemble.clear();
        self.ensemble.extend(guess.iter().map(|&value| [value, 0.0, 0.0, 0.0]));
        self.mean = guess;
    }

    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    pub fn ensemble(&self) -> &[Lanes] {
        &self.ensemble
    }

    /// Moves to `prior`, and returns the log-likelihood of the kept samples under it, up to a constant.
    /// `None` means that rounding defeated the factorisation; the mean and ensemble are then unchanged.
    pub fn condition(&mut self, prior: &Whitener) -> Option<f64> {
        // Solving for the change from the last mean keeps the rounding error in proportion to it.
        let (slopes, energy) = prior.gradient(&self.mean);
        let gradient: Vec<f64> = self.missing.iter().map(|&slot| -slopes[slot]).collect();
        prior.precision(&self.missing, &mut self.precision);
        let mut right = gradient.clone();
        let log_determinant = self.precision.factor(&mut right)?;
        let noise = self.signs.noise(right.len(), &mut self.random);
        self.precision.solve_and_draw(&right, noise, &mut self.solved);
        let saved: f64 = gradient.iter().zip(&self.solved).map(|(slope, step)| slope * step[0]).sum();
        let likelihood = 0.5 * (prior.log_determinant() - log_determinant - (energy - saved));
        if !likelihood.is_finite() {
            return None;
        }
        for (&slot, solved) in self.missing.iter().zip(&self.solved) {
            self.mean[slot] += solved[0];
            self.ensemble[slot] = *solved;
            self.ensemble[slot][0] = self.mean[slot];
        }
        Some(likelihood)
    }

    /// The exact variance of every slot, after a successful [`Posterior::condition`].
    pub fn variances(&self) -> Vec<f64> {
        let mut variances = vec![0.0; self.mean.len()];
        for (&slot, variance) in self.missing.iter().zip(self.precision.inverse_diagonal()) {
            variances[slot] = variance;
        }
        variances
    }
}

/// The slots that hold no kept sample, in rising order.
fn missing_slots(kept: &Kept) -> Vec<usize> {
    let mut marks = vec![0.0; kept.slots()];
    kept.positions().iter().for_each(|&slot| marks[slot] = f64::NAN);
    Kept::from_samples(&marks).positions().to_vec()
}

/// Every pattern of signs for some draws. Only second moments matter, so signs serve as noise.
pub(super) struct Signs(Vec<Lanes>);

impl Signs {
    /// Noise in lanes 1 to `draws`, with a total variance of 1.
    pub fn new(draws: usize) -> Self {
        let size = (draws as f64).sqrt().recip();
        let sign = |bits: usize, lane: usize| if bits >> (lane - 1) & 1 == 0 { size } else { -size };
        let pattern = |bits| {
            std::array::from_fn(|lane| if (1..=draws).contains(&lane) { sign(bits, lane) } else { 0.0 })
        };
        Self((0..1 << draws).map(pattern).collect())
    }

    /// A random pattern for each index below `count`.
    pub fn noise(&self, count: usize, random: &mut Stream) -> impl Fn(usize) -> Lanes + use<'_> {
        let mut bytes = vec![0; count];
        random.fill_bytes(&mut bytes);
        move |index| self.0[usize::from(bytes[index]) & (self.0.len() - 1)]
    }
}
