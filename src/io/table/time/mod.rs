//! From the cells that give a row's time to the row's slot on a regular grid.

mod arrival;
pub mod axis;
pub mod columns;
pub mod counter;
pub mod duplicates;
mod finder;
pub mod fit;
mod grid;
mod off_grid;
pub mod place;
pub mod times;
mod typical_year;

pub use finder::find_columns;
