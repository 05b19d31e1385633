//! The floor of an iteration: one inverse and one forward complex FFT of half a 7000-sample block,
//! by RustFFT, with nothing else. Prints the seconds for such a pair in each precision, as JSON.

use std::hint::black_box;
use std::time::Instant;

use num_complex::Complex;
use rustfft::{FftNum, FftPlanner};

const LENGTH: usize = 3500;
const PAIRS: u32 = 2000;

fn seconds_a_pair<T: FftNum>() -> f64 {
    let mut planner = FftPlanner::<T>::new();
    let transforms = [planner.plan_fft_inverse(LENGTH), planner.plan_fft_forward(LENGTH)];
    // Zeros take as long as any normal numbers, and cannot overflow in an unscaled loop.
    let mut buffer = vec![Complex::new(T::zero(), T::zero()); LENGTH];
    let mut scratch = vec![buffer[0]; transforms[0].get_inplace_scratch_len()];
    let mut round = || {
        let started = Instant::now();
        for transform in (0..PAIRS).flat_map(|_| &transforms) {
            transform.process_with_scratch(black_box(&mut buffer), &mut scratch);
        }
        (started.elapsed() / PAIRS).as_secs_f64()
    };
    (0..5).map(|_| round()).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("{}", serde_json::json!({"f64": seconds_a_pair::<f64>(), "f32": seconds_a_pair::<f32>()}));
}
