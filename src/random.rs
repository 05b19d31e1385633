//! Seeded random streams. ChaCha's output is fixed by its specification, so a seed means the same
//! on every machine and in every release.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// The generator behind every mask, matrix and experiment.
pub(crate) type Stream = ChaCha8Rng;

/// An independent stream for each seed and place, such as (trial, channel, block).
pub(crate) fn stream(seed: u64, place: [u64; 3]) -> Stream {
    let mut key = [0; 32];
    for (bytes, word) in key.chunks_exact_mut(8).zip([seed].into_iter().chain(place)) {
        bytes.copy_from_slice(&word.to_le_bytes());
    }
    Stream::from_seed(key)
}
