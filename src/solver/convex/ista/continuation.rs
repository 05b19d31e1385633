//! The scalar state of (F)ISTA: threshold continuation, momentum and the stopping test.

use crate::solver::convex::weight;
use crate::solver::scale::squared_norm;
use crate::solver::{Options, Problem, Stop};
use crate::vector::norm;

const ITERATIONS: usize = 5000;

/// The default change of x at which to stop, as a share of the norm of the signal's variation.
const TOLERANCE: f64 = 1e-3;

/// The restart and stopping tests of an iteration take effect in the next, so that the SIMD loop needs
/// only one pass over x.
pub(super) struct Continuation {
    pub step: f64,
    pub least_change: f64,
    pub iterations: usize,
    budget: usize,
    threshold: f64,
    last_threshold: f64,
    /// The factor by which the threshold falls in each iteration.
    fall: f64,
    accelerated: bool,
    /// Beck and Teboulle's t.
    momentum: f64,
    converged: bool,
}

impl Continuation {
    pub fn new(problem: Problem<'_>, options: &Options, accelerated: bool) -> Self {
        let curvature = squared_norm(problem.operator);
        let step = options.step.unwrap_or(if accelerated { 1.0 } else { 0.5 } / curvature);
        let last = step * weight(problem, options, 2.0);
        let first =
            options.lambda.map_or_else(|| step * problem.peak_correlation(problem.measurements), |_| last);
        let (budget, share) = (options.iterations.unwrap_or(ITERATIONS), problem.kept_share());
        // The threshold must not fall faster than the error does, but a short budget must still end at λ.
        let fall = 1.0 - if accelerated { 0.14 * share.sqrt() } else { 0.05 * share };
        let tolerance = options.tolerance.unwrap_or(TOLERANCE);
        Self {
            step,
            least_change: tolerance * norm(&problem.variation()) * step * curvature.sqrt(),
            iterations: 0,
            budget,
            threshold: first,
            last_threshold: last,
            fall: fall.min((last / first).powf(2.0 / budget as f64)),
            accelerated,
            momentum: 1.0,
            converged: false,
        }
    }

    /// Starts an iteration. Returns its threshold, and the weight β of the extrapolation
    /// y = x + β(x − x_previous). That is 0 in the last iteration, which so leaves y = x.
    pub fn advance(&mut self) -> (f64, f64) {
        self.iterations += 1;
        self.threshold = (self.threshold * self.fall).max(self.last_threshold);
        let previous = if self.accelerated && self.stop().is_none() { self.momentum } else { 1.0 };
        self.momentum = 0.5 + (0.25 + previous * previous).sqrt();
        (self.threshold, (previous - 1.0) / self.momentum)
    }

    /// Ends an iteration that moved x by this distance, with this inner product between the move and
    /// the gradient at y. Returns why it was the last, if it was.
    pub fn record(&mut self, moved: f64, slope: f64) -> Option<Stop> {
        let stop = self.stop();
        self.converged = self.threshold == self.last_threshold && moved <= self.least_change;
        if slope > 0.0 {
            self.momentum = 1.0;
        }
        stop
    }

    fn stop(&self) -> Option<Stop> {
        if self.converged {
            Some(Stop::Converged)
        } else {
            (self.iterations >= self.budget).then_some(Stop::IterationLimit)
        }
    }
}
