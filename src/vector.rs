//! Reductions over slices, written so that they vectorise.

const LANES: usize = 8;

/// Σ term(aᵢ, bᵢ).
#[inline(always)]
pub(crate) fn sum_over(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a_body, a_tail), (b_body, b_tail)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_body.iter().zip(b_body) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums.iter().sum::<f64>() + a_tail.iter().zip(b_tail).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

/// Σ aᵢbᵢ.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_over(a, b, |a, b| a * b)
}

/// The Euclidean norm.
#[inline(always)]
pub(crate) fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

/// The Euclidean norm of a − b.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    sum_over(a, b, |a, b| (a - b) * (a - b)).sqrt()
}

/// The largest magnitude; 0 for an empty slice. NaN entries are passed over.
#[inline(always)]
pub(crate) fn peak(values: &[f64]) -> f64 {
    let larger = |peak: f64, value: &f64| if value.abs() > peak { value.abs() } else { peak };
    let (body, tail) = values.as_chunks::<LANES>();
    let mut peaks = [0.0; LANES];
    for chunk in body {
        for lane in 0..LANES {
            peaks[lane] = larger(peaks[lane], &chunk[lane]);
        }
    }
    peaks.iter().chain(tail).fold(0.0, larger)
}

/// The ℓ₁ norm.
#[inline(always)]
pub(crate) fn sum_of_magnitudes(values: &[f64]) -> f64 {
    sum_over(values, values, |value, _| value.abs())
}

/// The upper median of the values other than NaN; NaN if there are none.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let middle = values.len() / 2;
    if values.is_empty() { f64::NAN } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// y ← y + a·x.
#[inline(always)]
pub(crate) fn add_scaled(y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

/// Compiles an expression for each vector instruction set, and runs the widest that this CPU has.
/// Sums keep their order, so the result is the same on all of them.
macro_rules! vectorised {
    ($body:expr) => {
        $crate::vector::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// The bound makes the closure a plain `FnOnce`. Given straight to `pulp` it would be called through
/// a shim that is not inlined, and so be compiled for the baseline instruction set only.
#[inline(always)]
pub(crate) fn dispatch<T>(body: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(body)
}
