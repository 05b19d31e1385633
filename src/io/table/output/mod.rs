//! Writing a recording as a table.

mod encoder;
mod header;
mod row;
mod write;

pub use encoder::TableEncoder;
