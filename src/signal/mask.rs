//! Which samples a simulated loss keeps.

use rand::Rng;

use crate::random::Stream;

/// Replaces by NaN all but round(n·(1 − `ratio`)) of a block's n known samples, and at least one.
/// Every choice of them is equally likely.
///
/// This is selection sampling with one 32-bit draw a slot. It is written out because a seed must give
/// the same mask in every release, which `rand`'s own samplers do not promise.
pub(crate) fn drop_at_random(block: &mut [f64], ratio: f64, stream: &mut Stream) {
    let mut keeps = random_selection(block.iter().filter(|sample| !sample.is_nan()).count(), ratio, stream);
    for sample in block {
        let keep = keeps(!sample.is_nan());
        // All ones is a NaN. A branch here would mispredict half of the time.
        *sample = f64::from_bits(std::hint::select_unpredictable(keep, sample.to_bits(), u64::MAX));
    }
}

/// Says of one slot after another, given whether it is one of the `known`, whether [`drop_at_random`] keeps it.
pub(crate) fn random_selection(known: usize, ratio: f64, stream: &mut Stream) -> impl FnMut(bool) -> bool {
    let mut remaining = known as u64;
    let mut wanted = ((remaining as f64 * (1.0 - ratio)).round() as u64).max(1);
    move |is_known| {
        let keep = is_known & ((u64::from(stream.next_u32()) * remaining) >> 32 < wanted);
        remaining -= u64::from(is_known);
        wanted -= u64::from(keep);
        keep
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::signal::Kept;

    fn kept(mut block: Vec<f64>, ratio: f64, seed: u64) -> Vec<usize> {
        drop_at_random(&mut block, ratio, &mut stream(seed, [0, 1, 0]));
        Kept::from_samples(&block).positions().to_vec()
    }

    #[test]
    fn a_seed_gives_the_same_mask_in_every_release() {
        assert_eq!(kept(vec![1.0; 24], 0.51, 0), [0, 4, 9, 11, 13, 14, 15, 16, 18, 19, 20, 21]);
    }

    #[test]
    fn keeps_the_rounded_share_of_the_known_samples() {
        assert_eq!(kept(vec![1.0; 7000], 0.51, 3).len(), 3430);
        assert_eq!(kept(vec![1.0; 9], 0.0, 3).len(), 9);
        assert_eq!(kept(vec![1.0; 3], 0.99, 3).len(), 1);
        let gappy = kept([vec![f64::NAN; 50], vec![1.0; 50]].concat(), 0.8, 3);
        assert!(gappy.len() == 10);
        assert!(gappy[0] >= 50);
    }

    #[test]
    fn every_slot_is_equally_likely() {
        let mut counts = [0; 10];
        (0..4000).flat_map(|seed| kept(vec![1.0; 10], 0.7, seed)).for_each(|slot| counts[slot] += 1);
        // The binomial mean is 1200 and its standard deviation 29.
        assert!(counts.iter().all(|count| (1080..1320).contains(count)), "{counts:?}");
    }
}
