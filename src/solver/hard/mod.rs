//! Methods that keep the large entries of an estimate as they are and set the rest to zero.

mod descent;
pub(super) mod grades;
pub(super) mod gtst;
pub(super) mod iht;
pub(super) mod imat;
pub(super) mod inpmat;
pub(super) mod sdar;

const FAMILY: &str = "Hard thresholding";

const ESMAEILI: &str = "Esmaeili, Asadi and Marvasti, Iterative Null-space Projection Method of Adaptive \
    Thresholding in Sparse Signal Recovery and Matrix Completion";

const SONG: &str = "Song et al., Sparse signal reconstruction via generalized two-stage thresholding";
