//! What one cell can hold, and how a line is cut into cells.

pub mod number;
pub mod observation;
pub mod sentinel;
pub mod split;
pub mod stamp;
