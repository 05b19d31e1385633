//! The orthonormal DST-II: the DCT-II of the signal with every other sign changed, read backwards.

use super::Basis;
use super::dct::Dct;
use super::products::CosineProducts;
use crate::operator::Gram;

#[derive(Debug)]
pub(super) struct Dst(Dct);

impl Dst {
    pub fn new(size: usize) -> Self {
        Self(Dct::new(size))
    }
}

fn alternate(signal: &mut [f64]) {
    signal.as_chunks_mut::<2>().0.iter_mut().for_each(|[_, odd]| *odd = -*odd);
}

impl Basis for Dst {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn scratch_len(&self) -> usize {
        self.size() + self.0.scratch_len()
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]) {
        let (reversed, scratch) = scratch.split_at_mut(self.size());
        reversed.copy_from_slice(coefficients);
        reversed.reverse();
        self.0.synthesize(reversed, signal, scratch);
        alternate(signal);
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]) {
        let (alternated, scratch) = scratch.split_at_mut(self.size());
        alternated.copy_from_slice(signal);
        alternate(alternated);
        self.0.analyze(alternated, coefficients, scratch);
        coefficients.reverse();
    }

    fn gram(&self, positions: &[usize]) -> Option<Box<dyn Gram>> {
        Some(Box::new(SineProducts { cosines: CosineProducts::new(&self.0, positions), size: self.size() }))
    }
}

/// The changed signs cancel in a product.
struct SineProducts {
    cosines: CosineProducts,
    size: usize,
}

impl Gram for SineProducts {
    fn entry(&self, first: usize, second: usize) -> f64 {
        self.cosines.entry(self.size - 1 - first, self.size - 1 - second)
    }
}
