//! What the user says of the problem.

use super::linkage::{Linked, Offer, POINTERS};
use crate::base::EXTRAS;
use crate::base::real::Real;
use crate::problem::domain::callback::{Callback, Lasting};
use crate::problem::domain::linear::{Linear, LinearList};
use crate::problem::extras::{Link, Wishes, link};
use crate::problem::list::List;
use crate::problem::output::{Output, OutputList};
use crate::problem::parameter::Parameters;
use crate::strategies::Strategy;
use crate::strategies::contract::Noise;
use crate::strategies::family::{self, BUILT, LEAN, PAPER, SAFE, TRACK};

/// The most queries that can be in flight.
pub const MAX_PENDING: usize = 65_536;

/// The most levels of fidelity.
pub const MAX_LEVELS: usize = 256;

/// The most that [`Config::memory_size`] asks for, unless the least that the config needs is more.
/// A search uses more if it is given more.
pub const MAX_MEMORY_SIZE: usize = 32 << 20;

/// A function of the fidelity.
#[derive(Clone, Copy)]
pub(crate) enum Curve<'a, F> {
    Plain(fn(F) -> F),
    Borrowed(&'a dyn Fn(F) -> F),
}

impl<F> Curve<'_, F> {
    pub fn at(&self, fidelity: F) -> F {
        match self {
            Self::Plain(function) => function(fidelity),
            Self::Borrowed(function) => function(fidelity),
        }
    }
}

/// A problem, and how to search it. Only the parameters and the [`budget`](Self::budget) are required.
///
/// A search copies what it needs, so the config need not outlive [`Search::new`](crate::Search::new).
#[derive(Clone, Copy)]
#[must_use]
pub struct Config<'a, F> {
    pub(crate) parameters: Parameters<'a, F>,
    pub(crate) maximize: bool,
    pub(crate) strategy: Strategy,
    pub(crate) offer: [&'a dyn Offer<F>; POINTERS],
    pub(crate) budget: F,
    pub(crate) seed: u64,
    pub(crate) noise: Noise<F>,
    pub(crate) cost: Option<Curve<'a, F>>,
    pub(crate) min_fidelity: F,
    pub(crate) levels: Option<usize>,
    pub(crate) level_costs: Option<&'a [F]>,
    pub(crate) measured_cost: bool,
    pub(crate) guess: Option<&'a [F]>,
    pub(crate) guess_radius: Option<F>,
    pub(crate) target: Option<F>,
    pub(crate) max_pending: Option<usize>,
    pub(crate) capacity: Option<usize>,
    pub(crate) nu: Option<F>,
    pub(crate) rho: Option<F>,
    pub(crate) rho_max: Option<F>,
    pub(crate) bias: Option<Curve<'a, F>>,
    #[cfg(feature = "std")]
    pub(crate) objective_name: Option<&'a str>,
    /// One, or none in a build without them, where they would cost stack.
    pub(crate) extras: [ExtraSettings<'a, F>; EXTRAS as usize],
}

/// The settings that the C library for firmware has only on request.
#[derive(Clone, Copy)]
pub(crate) struct ExtraSettings<'a, F> {
    pub outputs: OutputList<'a, F>,
    pub linear: LinearList<'a, F>,
    pub allowed: Option<Lasting<F>>,
    pub history: usize,
    /// Set with any of the three above.
    pub code: Option<Link<'a, F>>,
}

impl<F> ExtraSettings<'_, F> {
    const NONE: Self =
        Self { outputs: List::Slice(&[]), linear: List::Slice(&[]), allowed: None, history: 0, code: None };
}

impl<'a, F: Real> Config<'a, F> {
    /// Looks for the lowest value, over a list of ranges or of [`Parameter`](crate::Parameter)s.
    #[inline(always)]
    pub fn minimize(parameters: impl Into<Parameters<'a, F>>) -> Self {
        Self {
            parameters: parameters.into(),
            maximize: false,
            strategy: Strategy::Auto,
            offer: [&Linked::<BUILT>; POINTERS],
            budget: F::zero(),
            seed: 0,
            noise: Noise::Unknown,
            cost: None,
            min_fidelity: F::zero(),
            levels: None,
            level_costs: None,
            measured_cost: false,
            guess: None,
            guess_radius: None,
            target: None,
            max_pending: None,
            capacity: None,
            nu: None,
            rho: None,
            rho_max: None,
            bias: None,
            #[cfg(feature = "std")]
            objective_name: None,
            extras: [ExtraSettings::NONE; EXTRAS as usize],
        }
    }

    /// Looks for the highest value.
    #[inline(always)]
    pub fn maximize(parameters: impl Into<Parameters<'a, F>>) -> Self {
        Self { maximize: true, ..Self::minimize(parameters) }
    }

    /// What all evaluations together may cost, in the unit of the costs. With no word on costs, every
    /// evaluation is at fidelity 1 and costs 1.
    pub fn budget(mut self, budget: F) -> Self {
        self.budget = budget;
        self
    }

    /// How to search. The default is [`Strategy::Auto`].
    ///
    /// To spare a firmware's flash, name another as a constant, straight after [`minimize`](Self::minimize) or
    /// [`maximize`](Self::maximize). An optimised program then links that strategy alone.
    #[inline(always)]
    pub fn strategy(self, strategy: Strategy) -> Self {
        match family::of(strategy) {
            LEAN => self.among::<LEAN, true>(strategy),
            PAPER => self.among::<PAPER, true>(strategy),
            TRACK => self.among::<TRACK, true>(strategy),
            SAFE => self.among::<SAFE, true>(strategy),
            _ => self.among::<BUILT, true>(strategy),
        }
    }

    /// Sets the strategy, and links the families that [`Linked`] names.
    #[inline(always)]
    pub(crate) fn among<const SET: u8, const RUNS: bool>(self, strategy: Strategy) -> Self {
        Self { strategy, offer: [&Linked::<SET, RUNS>; POINTERS], ..self }
    }

    #[inline(always)]
    pub(crate) fn offer(&self) -> &'a dyn Offer<F> {
        if const { POINTERS == 0 } {
            &Linked::<BUILT>
        } else {
            self.offer.first().copied().unwrap_or(&Linked::<0>)
        }
    }

    /// The same seed, config, memory size and results give the same queries on every target.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// What one evaluation costs at a fidelity in [0, 1]. It must never fall as the fidelity rises, and
    /// must give the same cost each time.
    ///
    /// It is read when the search is made, at 101 evenly spaced fidelities, and only those are asked for.
    /// Fidelities that cost less than a thousandth of a full evaluation are left out.
    pub fn cost(mut self, cost: fn(F) -> F) -> Self {
        self.cost = Some(Curve::Plain(cost));
        self
    }

    /// Like [`cost`](Self::cost), for a closure that captures something.
    pub fn cost_with(mut self, cost: &'a dyn Fn(F) -> F) -> Self {
        self.cost = Some(Curve::Borrowed(cost));
        self
    }

    /// The least fidelity of a continuous range, in [0, 1].
    pub fn min_fidelity(mut self, min_fidelity: F) -> Self {
        self.min_fidelity = min_fidelity;
        self
    }

    /// Replaces the continuous range with levels, cheapest first, and gives the cost of each.
    /// Level `i` of `n` has fidelity `i / (n - 1)`.
    pub fn level_costs(mut self, costs: &'a [F]) -> Self {
        self.levels = Some(costs.len());
        self.level_costs = Some(costs);
        self
    }

    /// Replaces the continuous range with `count` levels, whose costs are measured or come from
    /// [`cost`](Self::cost).
    pub fn levels(mut self, count: usize) -> Self {
        self.levels = Some(count);
        self.level_costs = None;
        self
    }

    /// Learns the cost curve from the [costs that come with the results](crate::Outcome::cost).
    /// Declared costs, if any, are the first estimate.
    ///
    /// The budget can then be overrun, by what the last queries in flight cost beyond their estimates.
    pub fn measured_cost(mut self) -> Self {
        self.measured_cost = true;
        self
    }

    /// The standard deviation of one evaluation at fidelity 1, in the objective's units. By default it is
    /// estimated. Too low commits early; too high explores for longer.
    pub fn noise(mut self, deviation: F) -> Self {
        self.noise = Noise::Known(deviation);
        self
    }

    /// Says that the objective has no noise, so that no evaluation is repeated.
    pub fn noiseless(mut self) -> Self {
        self.noise = Noise::Absent;
        self
    }

    /// A first guess. It is the first query, at full fidelity if the budget allows.
    pub fn guess(mut self, x: &'a [F]) -> Self {
        self.guess = Some(x);
        self
    }

    /// How far from the guess the optimum is expected, as a share of each range, in (0, 1].
    /// The search then starts there, and does not explore the rest first.
    pub fn guess_radius(mut self, radius: F) -> Self {
        self.guess_radius = Some(radius);
        self
    }

    /// Stops once a feasible point that was evaluated at full fidelity is this good: at once if its value is exact,
    /// and otherwise when it is better by three standard errors.
    pub fn target(mut self, value: F) -> Self {
        self.target = Some(value);
        self
    }

    /// The most queries in flight. By default 32, or fewer in a small memory.
    pub fn max_pending(mut self, count: usize) -> Self {
        self.max_pending = Some(count);
        self
    }

    /// The most tree nodes. By default as many as fit.
    pub fn capacity(mut self, nodes: usize) -> Self {
        self.capacity = Some(nodes);
        self
    }

    /// For the paper's strategies: how much the objective varies over the whole box, its ν. By default it
    /// follows the values seen.
    pub fn nu(mut self, nu: F) -> Self {
        self.nu = Some(nu);
        self
    }

    /// For MFHOO and HOO: by what factor that variation shrinks with each split, its ρ, in (0, 1).
    pub fn rho(mut self, rho: F) -> Self {
        self.rho = Some(rho);
        self
    }

    /// For MFPOO and POO: the largest ρ that is tried, in (0, 1).
    pub fn rho_max(mut self, rho_max: F) -> Self {
        self.rho_max = Some(rho_max);
        self
    }

    /// For MFPOO and MFHOO: the most by which a fidelity's values differ from the full ones, its ζ. It must
    /// never rise with the fidelity. By default it is `c (1 - z)`, with `c` estimated.
    pub fn bias(mut self, bias: fn(F) -> F) -> Self {
        self.bias = Some(Curve::Plain(bias));
        self
    }

    /// Like [`bias`](Self::bias), for a closure that captures something.
    pub fn bias_with(mut self, bias: &'a dyn Fn(F) -> F) -> Self {
        self.bias = Some(Curve::Borrowed(bias));
        self
    }

    /// What each evaluation reports beside the objective: up to 32 outputs, with their limits. Give their values to
    /// [`tell_with`](crate::Search::tell_with). The paper's strategies take none.
    pub fn outputs(self, outputs: &'a [Output<'a, F>]) -> Self {
        self.with_output_list(List::Slice(outputs))
    }

    /// What reports call the objective, such as "mass".
    pub fn objective_name(self, name: &'a str) -> Self {
        #[cfg(feature = "std")]
        return Self { objective_name: Some(name), ..self };
        #[cfg(not(feature = "std"))]
        (self, name).0
    }

    /// Up to 256 linear constraints on the parameters. No point that breaks one is ever asked for. The paper's
    /// strategies take none.
    pub fn linear(self, constraints: &'a [Linear<'a, F>]) -> Self {
        self.with_extra(|extras| extras.linear = List::Slice(constraints))
    }

    /// Says which points may be evaluated, as in `.allowed(&|x| x[0] * x[1] < 4.0)`. No other is ever asked for.
    /// For a closure that borrows, see [`Search::allowing`](crate::Search::allowing).
    ///
    /// It must be quick, as it is called thousands of times for a query, and must always say the same of a point.
    /// It sees only points that meet the linear constraints. If it allows less than about a hundred-thousandth of
    /// those, give a [`guess`](Self::guess) that it allows. The paper's strategies take no such callback.
    pub fn allowed(self, allowed: &'static (impl Fn(&[F]) -> bool + Sync)) -> Self {
        self.with_extra(|extras| extras.allowed = Some(Lasting::of(allowed)))
    }

    /// Keeps the latest `evaluations` in the search's memory, for [`Search::history`](crate::Search::history).
    pub fn history(self, evaluations: usize) -> Self {
        self.with_extra(|extras| extras.history = evaluations)
    }

    pub(crate) fn with_output_list(mut self, outputs: OutputList<'a, F>) -> Self {
        self.extras.iter_mut().for_each(|extras| extras.outputs = outputs);
        self
    }

    pub(crate) fn with_extra(mut self, set: impl FnOnce(&mut ExtraSettings<'a, F>)) -> Self {
        if let Some(extras) = self.extras.first_mut() {
            extras.code = Some(link());
            set(extras);
        }
        self
    }

    #[inline]
    pub(crate) fn extras(&self) -> ExtraSettings<'a, F> {
        self.extras.first().copied().unwrap_or(ExtraSettings::NONE)
    }

    #[inline]
    pub(crate) fn wishes<'s>(&self) -> Wishes<'a, 's, F> {
        let ExtraSettings { outputs, linear, allowed, history, .. } = self.extras();
        let callback = allowed.map(Callback::Lasting);
        Wishes { linear, callback, history, outputs: outputs.len(), guess: self.guess }
    }
}
