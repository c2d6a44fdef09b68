//! From a config to the sizes of a search's parts.

use super::answer::kept_answers;
use super::check;
use super::config::{Config, MAX_MEMORY_SIZE};
use super::outputs::Outputs;
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::base::slices::at;
use crate::base::{CONSTRAINED, MINIMAL};
use crate::problem::budget::Ledger;
use crate::problem::extras::Link;
use crate::problem::fidelity::Grid;
use crate::problem::learner::{Learner, assumed_share};
use crate::problem::pending::Pending;
use crate::problem::space::Space;
use crate::strategies::contract::{Setup, Smoothness};
use crate::strategies::{Strategy, family};

pub(crate) const DEFAULT_PENDING: usize = if MINIMAL { 1 } else { 32 };

/// In a small memory the default table of pending queries gets one part in this many. Fewer parts
/// allow more queries in flight, and leave the strategy less.
const PENDING_PARTS: usize = 16;

/// Before any cost is known, the budget is taken to buy this many full evaluations.
const ASSUMED_EVALUATIONS: f64 = 20.0;

/// ... and the memory is sized for this many.
const PROVIDED_EVALUATIONS: f64 = 1000.0;

/// The search keeps this many points in the user's units beside its answers, and this many in the unit cube.
const USER_POINTS: usize = 2;
const UNIT_POINTS: usize = 2;

impl<F: Real> Config<'_, F> {
    /// The bytes that serve this budget fully, up to [`MAX_MEMORY_SIZE`].
    ///
    /// # Errors
    /// Names the first setting that is wrong.
    pub fn memory_size(&self) -> Result<usize, Error> {
        Ok(Plan::new(self)?.ample_bytes())
    }

    /// The fewest bytes in which a search of this config works.
    ///
    /// # Errors
    /// Names the first setting that is wrong.
    pub fn min_memory_size(&self) -> Result<usize, Error> {
        Ok(Plan::new(self)?.least_bytes())
    }

    /// Passes on the bias by rung, if the config has one and this build a strategy that reads it.
    #[inline(always)]
    pub(super) fn lend_bias<'b>(&self, bias: &'b dyn Fn(usize) -> F) -> Option<&'b dyn Fn(usize) -> F> {
        if cfg!(feature = "paper") && !MINIMAL && self.bias.is_some() { Some(bias) } else { None }
    }

    pub(super) fn learns_costs(&self) -> bool {
        !MINIMAL && self.measured_cost
    }
}

/// A config that passed its checks.
pub(crate) struct Plan<'c, 'a, F> {
    config: &'c Config<'a, F>,
    pub grid: Grid<F>,
    /// The strategy to run if memory allows.
    strategy: Strategy,
    pub setup: Setup<'c, F>,
    /// For the further outputs, the constraints that are known in advance, and the history.
    extra_bytes: usize,
}

/// How a given memory is used.
pub(crate) struct Division {
    pub strategy: Strategy,
    pub max_pending: usize,
}

impl<'c, 'a, F: Real> Plan<'c, 'a, F> {
    #[inline(never)]
    pub fn new(config: &'c Config<'a, F>) -> Result<Self, Error> {
        let dim = config.parameters.check()?.max(1);
        check::settings(config)?;
        check::guess(config)?;
        let grid = check::grid(config)?;
        check::bias(config, &grid)?;
        let strategy = family::resolve(config.strategy, config.offer().families())
            .ok_or(Error::new(ErrorKind::Setting, "strategy is left out of this build"))?;
        check::kinds(config, strategy)?;
        check::safe_start(strategy, config.guess.is_some())?;
        let extra_bytes = extra_bytes(config, dim, strategy)?;

        let cost = |index| declared_cost(config, &grid, index);
        let (useful, last) = (grid.first_useful(&cost)?, grid.count.saturating_sub(1));
        let first =
            if matches!(strategy, Strategy::Poo | Strategy::Hoo | Strategy::Safe) { last } else { useful };
        let (cheapest, full) = (cost(first), cost(last));
        if !Ledger::fits_in(cheapest, config.budget, config.budget) {
            let template = "budget # is below the cheapest evaluation, which costs $";
            return Err(Error::new(ErrorKind::Unaffordable, template).numbers(config.budget, cheapest));
        }
        let margin =
            F::of(if costs_unknown(config) { PROVIDED_EVALUATIONS / ASSUMED_EVALUATIONS } else { 1.0 });
        let bought = |cost: F| (config.budget / cost * margin).at_most(F::max_value()).coarse();
        // A size may depend on whether there is a bias function, but not on its values.
        let bias = config.lend_bias(&|_| F::zero());
        let setup = Setup {
            dim,
            outputs: if CONSTRAINED { config.extras().outputs.len() } else { 0 },
            rungs: grid.count.saturating_sub(first),
            budget: bought(full),
            most_evaluations: bought(cheapest).to_count().max(1),
            capacity: config.capacity.map_or(u32::MAX, |nodes| u32::try_from(nodes).unwrap_or(u32::MAX)),
            noise: config.noise,
            smoothness: Smoothness { nu: config.nu, rho: config.rho, rho_max: config.rho_max, bias },
            single_instance: matches!(strategy, Strategy::Mfhoo | Strategy::Hoo),
        };
        Ok(Self { config, grid, strategy, setup, extra_bytes })
    }

    /// The strategy that runs in too little memory for the first choice.
    fn smallest(&self) -> Strategy {
        if cfg!(feature = "auto") && self.strategy == Strategy::Auto { Strategy::Lean } else { self.strategy }
    }

    pub fn least_bytes(&self) -> usize {
        self.bytes_with(self.config.max_pending.unwrap_or(1), self.smallest(), false)
    }

    pub fn ample_bytes(&self) -> usize {
        let max_pending = self.config.max_pending.unwrap_or(DEFAULT_PENDING);
        let ample = self
            .bytes_with(max_pending, self.strategy, true)
            .min(MAX_MEMORY_SIZE.saturating_add(self.extra_bytes));
        ample.max(self.bytes_with(max_pending, self.smallest(), false))
    }

    /// `None` if the memory is below `least_bytes`.
    pub fn divide(&self, bytes: usize) -> Option<Division> {
        let fewest = self.config.max_pending.unwrap_or(1);
        let is_short = cfg!(feature = "auto") && bytes < self.bytes_with(fewest, self.strategy, false);
        let strategy = if is_short { self.smallest() } else { self.strategy };
        let spare = bytes.checked_sub(self.bytes_with(fewest, strategy, false))?;
        let more = if MINIMAL || bytes >= self.ample_bytes() {
            DEFAULT_PENDING
        } else {
            spare.min(bytes / PENDING_PARTS).checked_div(Pending::<F>::bytes(self.setup.dim, 1))?
        };
        let max_pending = self.config.max_pending.unwrap_or((1 + more).min(DEFAULT_PENDING));
        Some(Division { strategy, max_pending })
    }

    fn bytes_with(&self, max_pending: usize, strategy: Strategy, is_ample: bool) -> usize {
        let Setup { dim, rungs, .. } = self.setup;
        let parameters = self.config.parameters.len();
        let own = Arena::SLACK
            + Space::<F>::bytes(parameters, dim)
            + Arena::bytes_for::<F>(rungs)
            + if self.config.learns_costs() { Learner::<F>::bytes(rungs) } else { 0 }
            + (USER_POINTS + kept_answers(strategy)) * Arena::bytes_for::<F>(parameters)
            + UNIT_POINTS * Arena::bytes_for::<F>(dim);
        let strategy = self.config.offer().bytes(family::of(strategy), &self.setup, is_ample);
        own.saturating_add(self.extra_bytes)
            .saturating_add(Pending::<F>::bytes(dim, max_pending))
            .saturating_add(Arena::bytes_for::<u8>(strategy))
    }
}

#[inline(always)]
fn extra_bytes<F: Real>(config: &Config<'_, F>, dim: usize, strategy: Strategy) -> Result<usize, Error> {
    let is_free = config.extras().outputs.is_empty() && !config.wishes().has_region();
    let is_able = CONSTRAINED && family::of(strategy) != family::PAPER;
    require(is_free || is_able, ErrorKind::Constraints, "this strategy takes no constraints")?;
    let plan = |code: Link<'_, F>| code.plan(&config.wishes(), &config.parameters, dim);
    let extras = config.extras().code.map_or(Ok(0), plan)?;
    Ok(extras.saturating_add(if CONSTRAINED {
        Outputs::<F>::bytes(config.extras().outputs.len())
    } else {
        0
    }))
}

pub(crate) fn costs_unknown<F: Real>(config: &Config<'_, F>) -> bool {
    config.learns_costs() && config.cost.is_none() && config.level_costs.is_none()
}

/// What an evaluation at an index of the grid is first taken to cost.
pub(crate) fn declared_cost<F: Real>(config: &Config<'_, F>, grid: &Grid<F>, index: usize) -> F {
    match (config.level_costs, config.cost) {
        (Some(costs), _) => at(costs, index),
        (None, Some(cost)) => cost.at(grid.fidelity(index)),
        (None, None) if config.learns_costs() => {
            config.budget / F::of(ASSUMED_EVALUATIONS) * assumed_share(grid.fidelity(index))
        }
        (None, None) => F::one(),
    }
}
