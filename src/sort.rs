//! Sorting by a real number.
//!
//! Each closure given to `sort_by` compiles a sorting algorithm of its own. With cached keys of one type, all
//! callers share one, which shortens the build.

pub(crate) trait SortByNumber<T> {
    /// Sorts stably, in the order of [`f64::total_cmp`]. Negate the number for a falling order.
    fn sort_by_number(&mut self, number: impl FnMut(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, mut number: impl FnMut(&T) -> f64) {
        self.sort_by_cached_key(|item| {
            let bits = number(item).to_bits();
            // Negative numbers count down from their sign bit.
            if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort_by_total_cmp() {
        let numbers = [1.5, -0.0, f64::NAN, -2.0, 0.0, f64::MIN, 1.5, f64::INFINITY, -1e-310, -2.0];
        let (mut ours, mut expected): (Vec<usize>, Vec<usize>) = ((0..10).collect(), (0..10).collect());
        ours.sort_by_number(|&index| -numbers[index]);
        expected.sort_by(|&a, &b| numbers[b].total_cmp(&numbers[a]));
        assert_eq!(ours, expected);
    }
}
