//! The part of a config that may change while the problem stays the same.

use std::vec::Vec;

use super::detail::{Detail, Exact, Pairs};
use crate::base::real::Real;
use crate::files::error::FileError;
use crate::problem::fidelity::Grid;
use crate::search::config::{Config, Curve};
use crate::strategies::Strategy;
use crate::strategies::contract::Noise;

const STRATEGIES: [(Strategy, &str); 8] = [
    (Strategy::Auto, "auto"),
    (Strategy::Lean, "lean"),
    (Strategy::Mfpoo, "mfpoo"),
    (Strategy::Mfhoo, "mfhoo"),
    (Strategy::Poo, "poo"),
    (Strategy::Hoo, "hoo"),
    (Strategy::Track, "track"),
    (Strategy::Safe, "safe"),
];

/// The detail of a `settings` row.
pub(super) fn write<F: Real>(config: &Config<'_, F>, grid: &Grid<F>) -> Pairs {
    let strategy = STRATEGIES.iter().find(|(known, _)| *known == config.strategy);
    let noise = match config.noise {
        Noise::Unknown => None,
        Noise::Known(noise) => Some(noise),
        Noise::Absent => Some(F::zero()),
    };
    let table =
        |bias: Curve<'_, F>| (0..grid.count).map(|index| bias.at(grid.fidelity(index))).collect::<Vec<_>>();
    Pairs::default()
        .with("release", env!("CARGO_PKG_VERSION"))
        .maybe("strategy", strategy.map(|(_, name)| name))
        .with("seed", config.seed)
        .flag("measured_cost", config.measured_cost)
        .maybe("noise", noise.map(Exact))
        .maybe("target", config.target.map(Exact))
        .maybe("max_pending", config.max_pending)
        .maybe("capacity", config.capacity)
        .maybe("nu", config.nu.map(Exact))
        .maybe("rho", config.rho.map(Exact))
        .maybe("rho_max", config.rho_max.map(Exact))
        .list("guess", config.guess)
        .maybe("guess_radius", config.guess_radius.map(Exact))
        .list("bias", config.bias.map(table).as_deref())
        .maybe("history", Some(config.extras().history).filter(|&rows| rows > 0))
        .words("objective", config.objective_name)
}

/// Gives `config` the settings of a row, but for the lists `guess` and `bias`, which it could only borrow. A strategy
/// of a later release becomes the default.
pub(super) fn read<'c, F: Real>(
    detail: Detail<'_>,
    config: Config<'c, F>,
) -> Result<Config<'c, F>, FileError> {
    let strategy = STRATEGIES.iter().find(|(_, name)| detail.text("strategy") == Some(name));
    let noise = |noise| if noise == F::zero() { Noise::Absent } else { Noise::Known(noise) };
    let config = Config {
        strategy: strategy.map_or(Strategy::Auto, |&(strategy, _)| strategy),
        seed: detail.maybe("seed")?.unwrap_or(0),
        measured_cost: detail.flag("measured_cost"),
        noise: detail.maybe("noise")?.map_or(Noise::Unknown, noise),
        target: detail.maybe("target")?,
        max_pending: detail.maybe("max_pending")?,
        capacity: detail.maybe("capacity")?,
        nu: detail.maybe("nu")?,
        rho: detail.maybe("rho")?,
        rho_max: detail.maybe("rho_max")?,
        guess_radius: detail.maybe("guess_radius")?,
        ..config
    };
    Ok(detail.maybe("history")?.map_or(config, |rows| config.history(rows)))
}
