//! What a solver's name means for a picture.

mod blocks;
mod pyramid;
mod shrinkage;
mod spline;
mod tile;
mod tiling;
mod total_variation;
mod window;

use super::Settings;
use crate::solver::Solver;
use crate::{Error, Result};
use blocks::Blocks;
use spline::Spline;
use tile::Tile;
pub(super) use tiling::inpaint;

/// The pixels around a tile that inform it: the side of the largest window.
const MARGIN: usize = 32;

/// What the other methods start from.
const START: Spline = Spline { stiffness: 1.0, tension: 0.2, tolerance: 0.02 };
const PRECISE: f64 = 1e-3;

#[derive(Clone)]
pub(super) enum Method {
    Spline(Spline),
    Shrinkage { start: Spline, rounds: usize },
    TotalVariation { iterations: usize },
    Blocks(Box<Blocks>),
}

impl Method {
    pub fn of(solver: &'static Solver, settings: &Settings) -> Result<Self> {
        let iterations = |default| settings.options.iterations.unwrap_or(default);
        Ok(match solver.name() {
            "auto" => Self::Shrinkage { start: START, rounds: iterations(shrinkage::ROUNDS) },
            "tv" => Self::TotalVariation { iterations: iterations(total_variation::ITERATIONS) },
            "linear" => Self::Spline(Spline { stiffness: 0.0, tension: 1.0, tolerance: PRECISE }),
            "cubic" => Self::Spline(Spline { stiffness: 1.0, tension: 0.0, tolerance: PRECISE }),
            _ if solver.takes_any_operator() => Self::Blocks(Box::new(Blocks::new(solver, settings)?)),
            name => {
                return Err(Error::invalid(format!(
                    "{name} is for signals in time; for a picture choose auto, tv, cubic, linear, or a sparse \
                     solver such as gradient or smta-mpi"
                )));
            }
        })
    }

    /// Whether it uses the option with this flag name.
    pub fn uses(&self, option: &str) -> bool {
        match self {
            Self::Spline(_) => false,
            Self::Shrinkage { .. } | Self::TotalVariation { .. } => option == "iterations",
            Self::Blocks(blocks) => ["block", "overlap"].contains(&option) || blocks.solver.uses(option),
        }
    }

    /// Without deep holes, the coarser level is only a start, and need not be good.
    fn for_coarser_level(&self, has_deep_holes: bool) -> Self {
        let start = Spline { tolerance: PRECISE, ..START };
        match *self {
            _ if !has_deep_holes => Self::Spline(START),
            Self::Shrinkage { rounds, .. } => Self::Shrinkage { start, rounds },
            Self::Blocks(_) => Self::Spline(start),
            _ => self.clone(),
        }
    }

    fn margin(&self) -> usize {
        if let Self::Blocks(blocks) = self { blocks.side.max(MARGIN) } else { MARGIN }
    }

    fn apply(&self, tile: &mut Tile) -> Result<()> {
        match *self {
            Self::Spline(start) | Self::Shrinkage { start, .. } => spline::interpolate(tile, start),
            _ => spline::interpolate(tile, START),
        }
        match self {
            Self::Spline(_) => {}
            Self::Shrinkage { rounds, .. } => shrinkage::refine(tile, *rounds),
            Self::TotalVariation { iterations } => total_variation::minimise(tile, *iterations),
            Self::Blocks(blocks) => blocks.solve(tile)?,
        }
        Ok(())
    }
}
