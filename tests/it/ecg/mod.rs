//! QRS complexes.
