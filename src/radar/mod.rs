//! Arrays of real or complex samples, and their radar images.
