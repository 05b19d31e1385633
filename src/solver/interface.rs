//! The one way into every method. Checks, scaling and trivial cases are handled here, so a method
//! sees at least one measurement, finite values and a peak magnitude of 1.

use super::field::Field;
use super::{Estimate, Options, Solution, Stop};
use crate::operator::{Operator, Sampled, check_measurements};
use crate::signal::Kept;
use crate::vector::{distance, norm, peak};
use crate::{Error, Result};

/// b = Ax, with max |b| = 1.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub operator: &'a dyn Operator,
    pub measurements: &'a [f64],
}

impl Problem<'_> {
    pub fn field(&self) -> Field {
        Field::of(self.operator)
    }

    /// Overwrites `residual` with b − Ax.
    pub fn residual(&self, coefficients: &[f64], residual: &mut [f64]) {
        self.operator.apply(coefficients, residual);
        for (residual, measurement) in residual.iter_mut().zip(self.measurements) {
            *residual = measurement - *residual;
        }
    }
}

/// What a method works on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    /// Finds coefficients, for any operator.
    Sparse(fn(Problem<'_>, &Options) -> Result<Solution>),
    /// The same, for a complex operator too: it takes every magnitude through the problem's [`Field`].
    Complex(fn(Problem<'_>, &Options) -> Result<Solution>),
    /// Finds the samples of one block directly, and leaves kept ones unchanged.
    Samples(fn(&Kept, &Options) -> Result<Estimate>),
    /// The same for simultaneous blocks of several channels, all of one length.
    Joint(fn(&[Kept], &Options) -> Result<Vec<Estimate>>),
}

/// A faster way through independent blocks of one length; `None` where it does not apply.
pub(super) type Batch = fn(&[Kept], &Options) -> Option<Vec<Estimate>>;

/// The block lengths of a method whose cost grows too fast for the usual ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockLimits {
    pub default_block: usize,
    pub longest_block: usize,
}

/// A reconstruction method. Get one from [`Solver::named`] or [`Solver::all`].
#[derive(Debug)]
pub struct Solver {
    pub(super) name: &'static str,
    pub(super) family: &'static str,
    pub(super) summary: &'static str,
    pub(super) reference: &'static str,
    /// The flag names of the options that it uses, other than `basis`.
    pub(super) options: &'static [&'static str],
    pub(super) method: Method,
    pub(super) batch: Option<Batch>,
    pub(crate) limits: Option<BlockLimits>,
}

impl Solver {
    /// The name that `--solver` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The family of methods that it belongs to.
    pub fn family(&self) -> &'static str {
        self.family
    }

    /// What it does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Where it is described.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// Whether it looks for coefficients, and so runs on any [`Operator`], not only on [`Sampled`].
    pub fn takes_any_operator(&self) -> bool {
        matches!(self.method, Method::Sparse(_) | Method::Complex(_))
    }

    /// Whether channels inform one another in [`Solver::rebuild_channels`].
    pub(crate) fn is_joint(&self) -> bool {
        matches!(self.method, Method::Joint(_))
    }

    /// Whether it is faster on several blocks at once.
    pub(crate) fn is_batched(&self) -> bool {
        self.batch.is_some()
    }

    /// Whether it uses the option with this flag name.
    pub(crate) fn uses(&self, option: &str) -> bool {
        self.options.contains(&option) || (option == "basis" && self.takes_any_operator())
    }

    /// Refuses a block that would take too long or too much memory.
    pub(crate) fn check_block(&self, slots: usize) -> Result<()> {
        match self.limits {
            Some(limits) if slots > limits.longest_block => Err(Error::invalid(format!(
                "{} cannot solve a block of {slots} samples in reasonable time; use a block of at most {}",
                self.name, limits.longest_block
            ))),
            _ => Ok(()),
        }
    }

    /// Finds x from `measurements` = `operator` · x.
    ///
    /// # Errors
    /// If the sizes disagree, an option is out of range, the method diverges, or it works on samples
    /// and the operator is not [`Sampled`].
    pub fn solve(
        &self,
        operator: &dyn Operator,
        measurements: &[f64],
        options: &Options,
    ) -> Result<Solution> {
        check_measurements(operator, measurements)?;
        let (Method::Sparse(method) | Method::Complex(method)) = self.method else {
            return self.solve_through_samples(operator, measurements, options);
        };
        options.check()?;
        self.check_block(operator.columns())?;
        let scale = peak(measurements);
        if scale == 0.0 || operator.columns() == 0 {
            let zero = Solution::new(vec![0.0; operator.columns()], 0, Stop::Direct);
            return Ok(Solution { residual: norm(measurements), ..zero });
        }
        let measurements: Vec<f64> = measurements.iter().map(|value| value / scale).collect();
        let mut solution =
            method(Problem { operator, measurements: &measurements }, &options.divided_by(scale))?;
        let mut fitted = vec![0.0; operator.rows()];
        operator.apply(&solution.coefficients, &mut fitted);
        solution.residual = scale * distance(&fitted, &measurements);
        self.rescale(&mut solution.coefficients, scale)?;
        solution.variances.iter_mut().flatten().for_each(|variance| *variance = *variance * scale * scale);
        Ok(solution)
    }

    fn solve_through_samples(
        &self,
        operator: &dyn Operator,
        measurements: &[f64],
        options: &Options,
    ) -> Result<Solution> {
        let sampled = operator.as_sampled().ok_or_else(|| {
            Error::invalid(format!("{} works on samples in time; give it a Sampled operator", self.name))
        })?;
        let kept = Kept::new(sampled.columns(), sampled.positions().to_vec(), measurements.to_vec())?;
        let estimate = self.rebuild(&kept, options)?;
        Ok(Solution::new(sampled.coefficients(&estimate.samples), estimate.iterations, estimate.stop))
    }

    /// Rebuilds one block from its kept samples. A block with none comes back as zeros.
    ///
    /// # Errors
    /// If an option is out of range, the block is beyond the method's reach, or the method diverges.
    pub fn rebuild(&self, kept: &Kept, options: &Options) -> Result<Estimate> {
        Ok(self.rebuild_blocks(std::slice::from_ref(kept), options)?.remove(0))
    }

    /// Rebuilds simultaneous blocks of several channels. A joint solver lets them inform one
    /// another; any other treats each alone.
    ///
    /// # Errors
    /// As [`Solver::rebuild`], and if the blocks differ in length.
    pub fn rebuild_channels(&self, channels: &[Kept], options: &Options) -> Result<Vec<Estimate>> {
        if let Some(pair) = channels.windows(2).find(|pair| pair[0].slots() != pair[1].slots()) {
            return Err(Error::invalid(format!(
                "channels of {} and {} samples cannot be rebuilt together; give them one length",
                pair[0].slots(),
                pair[1].slots()
            )));
        }
        self.rebuild_blocks(channels, options)
    }

    fn rebuild_blocks(&self, blocks: &[Kept], options: &Options) -> Result<Vec<Estimate>> {
        options.check()?;
        blocks.iter().try_for_each(|block| self.check_block(block.slots()))?;
        let scales: Vec<f64> = blocks.iter().map(|block| peak(block.values())).collect();
        let live = || blocks.iter().zip(&scales).filter(|(_, scale)| **scale > 0.0);
        let scaled: Vec<Kept> = live().map(|(block, &scale)| block.divided_by(scale)).collect();
        let estimates = match (self.batch.and_then(|batch| batch(&scaled, options)), self.method) {
            (Some(estimates), _) => estimates,
            (None, _) if scaled.is_empty() => Vec::new(),
            (None, Method::Joint(method)) => method(&scaled, options)?,
            (None, Method::Samples(method)) => {
                scaled.iter().map(|block| method(block, options)).collect::<Result<_>>()?
            }
            (None, Method::Sparse(method) | Method::Complex(method)) => (scaled.iter().zip(live()))
                .map(|(block, (_, &scale))| {
                    let operator = Sampled::new(options.basis.plan(block.slots()), block.positions())?;
                    let problem = Problem { operator: &operator, measurements: block.values() };
                    Ok(method(problem, &options.divided_by(scale))?.into_estimate(&operator))
                })
                .collect::<Result<_>>()?,
        };
        let mut estimates = estimates.into_iter();
        (blocks.iter().zip(scales))
            .map(|(block, scale)| match (scale > 0.0).then(|| estimates.next()).flatten() {
                Some(estimate) => self.in_signal_units(estimate, block, scale),
                None => Ok(Estimate::new(vec![0.0; block.slots()], 0, Stop::Direct)),
            })
            .collect()
    }

    fn in_signal_units(&self, mut estimate: Estimate, block: &Kept, scale: f64) -> Result<Estimate> {
        self.rescale(&mut estimate.samples, scale)?;
        if let Some(deviations) = &mut estimate.deviations {
            self.rescale(deviations, scale)?;
        }
        if self.takes_any_operator() {
            let misses = block.positions().iter().zip(block.values());
            let inverse = scale.max(f64::MIN_POSITIVE).recip();
            let energy: f64 =
                misses.map(|(&slot, value)| ((estimate.samples[slot] - value) * inverse).powi(2)).sum();
            estimate.residual = energy.sqrt() / inverse;
        } else {
            // Scaling there and back can change the last bit.
            block.put_back(&mut estimate.samples);
        }
        Ok(estimate)
    }

    fn rescale(&self, values: &mut [f64], scale: f64) -> Result<()> {
        values.iter_mut().for_each(|value| *value *= scale);
        if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            Ok(())
        } else {
            Err(Error::Numerical(format!(
                "{} diverged: its result is not finite; try another solver",
                self.name
            )))
        }
    }
}
