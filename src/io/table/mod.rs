//! Text tables. Nothing in one says how it is laid out, so each step here is a guess by a general rule,
//! which is reported and can be overridden. `open` has the order of the steps.

mod cells;
mod clean;
mod column;
mod decode;
mod groups;
mod layout;
mod load;
mod open;
mod output;
mod report;
mod role;
mod store;
mod text;
mod time;
mod unit;
mod values;

pub(super) use open::open;
pub(super) use output::TableEncoder;
pub(crate) use role::FLAG;
pub use role::describe_column;
pub(super) use store::Table;
