//! QRS complexes in the Hermite basis.
