//! Complex problems. A method gets their real form, and thresholds on the modulus.

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::{Method, Options, Solution, Solver, Stop};
use crate::operator::{ComplexOperator, Realified};
use crate::{Error, Result};

/// The coefficients found for a complex b = Ax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComplexSolution {
    /// The estimate of x.
    pub coefficients: Vec<Complex64>,
    /// The iterations that ran.
    pub iterations: usize,
    /// ‖b − Ax‖₂.
    pub residual: f64,
    /// Why the solver stopped.
    pub stop: Stop,
}

impl Solver {
    /// Whether it runs in [`Solver::solve_complex`]. The others are real only.
    pub fn takes_complex(&self) -> bool {
        matches!(self.method, Method::Complex(_))
    }

    /// Refuses a solver that is real only.
    pub(crate) fn check_complex(&self) -> Result<()> {
        if self.takes_complex() {
            return Ok(());
        }
        let names: Vec<&str> =
            Self::all().iter().filter(|solver| solver.takes_complex()).map(Self::name).collect();
        Err(Error::invalid(format!(
            "{} is real only; for complex data choose one of {}",
            self.name,
            names.join(", ")
        )))
    }

    /// Finds a complex x from `measurements` = `operator` · x. A sparsity counts complex coefficients.
    ///
    /// ```
    /// use sigmend::operator::{Complex64, PartialFourier};
    /// use sigmend::solver::{Options, Solver};
    ///
    /// let tone = |n: usize| Complex64::cis(std::f64::consts::TAU * 5.0 * n as f64 / 64.0);
    /// let kept = [0, 3, 4, 17, 30, 41, 55];
    /// let operator = PartialFourier::new(&[64], &kept)?;
    /// let solution = Solver::named("omp")?.solve_complex(&operator, &kept.map(tone), &Options::default())?;
    /// assert!((operator.signal(&solution.coefficients)[20] - tone(20)).norm() < 1e-9);
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the solver is real only, the sizes disagree, an option is out of range, or the method diverges.
    pub fn solve_complex(
        &self,
        operator: &dyn ComplexOperator,
        measurements: &[Complex64],
        options: &Options,
    ) -> Result<ComplexSolution> {
        self.check_complex()?;
        let Solution { coefficients, iterations, residual, stop, .. } =
            self.solve(&Realified(operator), cast_slice(measurements), options)?;
        Ok(ComplexSolution { coefficients: cast_slice(&coefficients).to_vec(), iterations, residual, stop })
    }
}
