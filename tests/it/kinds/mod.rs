//! What a channel is, and its suspect stretches.
