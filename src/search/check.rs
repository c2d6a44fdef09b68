//! Refuses a bad config, by field.

use super::config::{Config, MAX_LEVELS, MAX_PENDING};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::base::{CONSTRAINED, LATTICES, MINIMAL};
use crate::problem::budget::Ledger;
use crate::problem::fidelity::{CONTINUOUS_RUNGS, Grid};
use crate::problem::output::{self, PENALTY};
use crate::problem::parameter::{Kind, Parameter};
use crate::problem::space::check_point;
use crate::strategies::Strategy;
use crate::strategies::contract::Noise;

/// Only the paper's strategies read `nu`, `rho`, `rho_max` and `bias`, so firmware without them checks none.
const HAS_PAPER: bool = cfg!(any(feature = "paper", feature = "std"));

/// Checks what depends on neither the parameters nor the costs.
pub(super) fn settings<F: Real>(config: &Config<'_, F>) -> Result<(), Error> {
    Ledger::check(config.budget)?;
    let positive = |value: F| value > F::zero() && value < F::of(PENALTY);
    let fraction = |value: F| value > F::zero() && value < F::one();
    let setting = |holds, template| require(holds, ErrorKind::Setting, template);
    let has_extras = config.measured_cost
        || config.target.is_some()
        || config.nu.is_some()
        || config.bias.is_some()
        || config.max_pending > Some(1);
    setting(!(MINIMAL && has_extras), "this build leaves out a setting")?;
    setting(
        !matches!(config.noise, Noise::Known(noise) if !positive(noise)),
        "noise must be above 0 and below 1e29",
    )?;
    setting(!HAS_PAPER || config.nu.is_none_or(positive), "nu must be above 0 and below 1e29")?;
    setting(!HAS_PAPER || config.rho.is_none_or(fraction), "rho must be above 0 and below 1")?;
    setting(!HAS_PAPER || config.rho_max.is_none_or(fraction), "rho_max must be above 0 and below 1")?;
    setting(config.target.is_none_or(F::is_finite), "target must be finite")?;
    setting(config.capacity != Some(0), "capacity must be at least 1")?;
    let pending = config.max_pending.is_none_or(|count| (1..=MAX_PENDING).contains(&count));
    setting(pending, "max_pending must be from 1 to 65536")?;
    #[cfg(feature = "std")]
    setting(
        config.objective_name.is_none_or(crate::problem::parameter::is_name),
        "objective_name must be 1 to 255 bytes of UTF-8",
    )?;
    if CONSTRAINED {
        output::check(&config.extras().outputs)?;
    }
    radius(config.guess.is_some(), config.guess_radius)
}

pub(super) fn safe_start(strategy: Strategy, has_guess: bool) -> Result<(), Error> {
    let is_blind = cfg!(feature = "safe") && strategy == Strategy::Safe && !has_guess;
    require(!is_blind, ErrorKind::Setting, "safe tuning needs a guess that is known to be safe")
}

/// The tracker and safe tuning need a continuous space.
pub(super) fn kinds<F: Real>(config: &Config<'_, F>, strategy: Strategy) -> Result<(), Error> {
    if !LATTICES
        || !cfg!(any(feature = "safe", feature = "track"))
        || !matches!(strategy, Strategy::Track | Strategy::Safe)
    {
        return Ok(());
    }
    let is_stepped =
        |one: Parameter<'_, F>| one.lower < one.upper && !matches!(one.kind, Kind::Real | Kind::Log);
    config.parameters.iter().position(is_stepped).map_or(Ok(()), |index| {
        Err(Error::new(
            ErrorKind::Parameters,
            "parameter # is whole or categorical, which this strategy does not take",
        )
        .counts(index, 0))
    })
}

pub(super) fn fidelity<F: Real>(fidelity: F) -> Result<(), Error> {
    require(
        fidelity >= F::zero() && fidelity <= F::one(),
        ErrorKind::Fidelity,
        "fidelity must be from 0 to 1",
    )
}

pub(super) fn radius<F: Real>(has_guess: bool, radius: Option<F>) -> Result<(), Error> {
    let valid = radius.is_none_or(|radius| has_guess && radius > F::zero() && radius <= F::one());
    require(valid, ErrorKind::Setting, "guess_radius needs a guess, and must be above 0 and at most 1")
}

pub(super) fn guess<F: Real>(config: &Config<'_, F>) -> Result<(), Error> {
    let Some(guess) = config.guess else { return Ok(()) };
    let limits = |index| config.parameters.get(index).limits();
    check_point(guess, config.parameters.len(), &limits).map_err(|fault| fault.of_guess())
}

/// The fidelities that the config offers.
pub(super) fn grid<F: Real>(config: &Config<'_, F>) -> Result<Grid<F>, Error> {
    let fidelity = |holds, template| require(holds, ErrorKind::Fidelity, template);
    let least = config.min_fidelity;
    fidelity(least >= F::zero() && least <= F::one(), "min_fidelity must be from 0 to 1")?;
    let priced = config.cost.is_some() || config.level_costs.is_some() || config.learns_costs();
    let Some(count) = config.levels else {
        let count = if priced && least < F::one() { CONTINUOUS_RUNGS } else { 1 };
        return Ok(Grid { least, count, levels: false });
    };
    fidelity((1..=MAX_LEVELS).contains(&count), "levels must be from 1 to 256")?;
    fidelity(least == F::zero(), "min_fidelity is for a continuous range, not for levels")?;
    require(priced || count == 1, ErrorKind::Cost, "levels need level_costs, cost or measured_cost")?;
    require(
        config.cost.is_none() || config.level_costs.is_none(),
        ErrorKind::Cost,
        "give cost or level_costs, not both",
    )?;
    Ok(Grid { least, count, levels: true })
}

pub(super) fn bias<F: Real>(config: &Config<'_, F>, grid: &Grid<F>) -> Result<(), Error> {
    let Some(bias) = config.bias.filter(|_| HAS_PAPER && !MINIMAL) else { return Ok(()) };
    let mut below = F::of(PENALTY);
    for fidelity in (0..grid.count).map(|index| grid.fidelity(index)) {
        let here = bias.at(fidelity);
        if !(here >= F::zero() && here <= below) {
            let error =
                Error::new(ErrorKind::Setting, "bias at fidelity # is negative, above 1e29, or rising");
            return Err(error.numbers(fidelity, here));
        }
        below = here;
    }
    Ok(())
}
