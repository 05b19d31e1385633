//! `sigmend solvers`.

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, table};
use crate::solver::Solver;

pub(super) fn run(console: &Console) -> Result<()> {
    let document: Vec<Value> = (Solver::all().iter())
        .map(|solver| {
            json!({"name": solver.name(), "family": solver.family(), "summary": solver.summary(), "reference": solver.reference()})
        })
        .collect();
    console.result(&document, || {
        let row =
            |solver: &Solver| [solver.name(), solver.family(), solver.summary()].map(str::to_owned).to_vec();
        table(&["name", "family", "summary"], &Solver::all().iter().map(row).collect::<Vec<_>>())
    })
}
