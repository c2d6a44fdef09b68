//! Which of the config's levels a row belongs to. A fidelity names a level only among a known number of levels, so a
//! table that shows another number is never read by its fidelities.

use std::format;
use std::string::String;
use std::vec::Vec;

use crate::base::real::Real;
use crate::problem::fidelity::Grid;
use crate::search::config::{Config, MAX_LEVELS};
use crate::search::plan::{costs_unknown, declared_cost};

/// A fidelity this near to a level's is that level, as 0.33 is the second of four.
const LEVEL_TOLERANCE: f64 = 0.01;

/// Two declared costs are the same if they differ by no more than this share.
const COST_TOLERANCE: f64 = 1e-4;

pub(super) const ADVICE: &str =
    "give each row its level as the config numbers them, and name that column as the level_column";

/// The levels that a journal or a config declares.
pub(super) struct Declared {
    pub count: usize,
    /// Empty if they are only measured.
    costs: Vec<f64>,
}

impl Declared {
    /// From the detail of a journal's `problem` row. `None` if it has no levels.
    pub fn read(detail: &str) -> Option<Self> {
        let find = |key| detail.split(' ').find_map(|pair| pair.strip_prefix(key));
        let costs = find("costs=").unwrap_or_default().split('|').take(MAX_LEVELS);
        Some(Self {
            count: find("levels=")?.parse().ok()?,
            costs: costs.map_while(|cost| cost.parse().ok()).collect(),
        })
    }

    pub fn of<F: Real>(config: &Config<'_, F>, grid: &Grid<F>) -> Self {
        let known = if costs_unknown(config) { 0 } else { grid.count };
        Self {
            count: grid.count,
            costs: (0..known).map(|index| declared_cost(config, grid, index).widen()).collect(),
        }
    }

    /// Whether the levels that both have cost the same, so that any others were added or dropped at the top.
    pub fn starts_like(&self, other: &Self) -> bool {
        let mut pairs = self.costs.iter().zip(&other.costs);
        pairs.len() > 0 && pairs.all(|(ours, theirs)| (ours - theirs).abs() <= COST_TOLERANCE * ours)
    }
}

/// The level that has this fidelity, among `count` of them.
pub(super) fn level_of(fidelity: f64, count: usize) -> Option<usize> {
    let grid = Grid { least: 0.0, count, levels: true };
    let level = grid.nearest(fidelity);
    ((grid.fidelity(level) - fidelity).abs() <= LEVEL_TOLERANCE).then_some(level)
}

/// What a table's fidelities show of the number of levels that it was made with.
pub(super) struct Spacing {
    count: usize,
    /// The lower numbers of levels that every fidelity so far fits.
    fewer: Vec<usize>,
    has_misfit: bool,
}

impl Spacing {
    pub fn new(count: usize) -> Self {
        Self { count, fewer: (2..count).collect(), has_misfit: false }
    }

    pub fn note(&mut self, fidelity: f64) {
        self.fewer.retain(|&count| level_of(fidelity, count).is_some());
        self.has_misfit |= level_of(fidelity, self.count).is_none();
    }

    pub fn check(&self) -> Result<(), String> {
        self.fewer.first().filter(|_| self.has_misfit).map_or(Ok(()), |fewer| {
            Err(format!(
                "its fidelities are those of {fewer} levels, and the config has {}: {ADVICE}",
                self.count
            ))
        })
    }
}
