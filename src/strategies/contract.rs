//! What the search and a strategy promise each other.
//!
//! A strategy sees the unit cube, maximises, and counts costs in full evaluations. The search owns
//! tickets, the budget, the sign and the user's units.

use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::axis::Axis;
use crate::problem::domain::Domain;
use crate::problem::fidelity::{Ladder, Rung};
use crate::problem::pending::Pending;

/// An output meets a limit with confidence if it clears it by this many standard errors. One such claim is wrong
/// 0.6% of the time, which leaves room for several active limits and for the luck of being chosen.
pub(crate) const FEASIBLE_ERRORS: f64 = 2.5;

/// What the user said of the noise at full fidelity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Noise<F> {
    Unknown,
    /// A positive standard deviation, in the objective's units.
    Known(F),
    /// No point may be evaluated twice on one rung.
    Absent,
}

/// What the user knows of the paper's parameters.
#[derive(Clone, Copy)]
pub(crate) struct Smoothness<'s, F> {
    pub nu: Option<F>,
    pub rho: Option<F>,
    pub rho_max: Option<F>,
    /// The bound on the bias at a rung: finite, not negative, and never rising.
    pub bias: Option<&'s dyn Fn(Rung) -> F>,
}

/// The facts that size a strategy's memory.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'s, F> {
    /// The number of axes, at least 1.
    pub dim: usize,
    /// The number of outputs beside the objective, from 0 to 32.
    pub outputs: usize,
    /// The number of rungs on the ladder, at least 1.
    pub rungs: usize,
    /// The budget at the start, in full evaluations. It may change later.
    pub budget: F,
    /// How many of the cheapest evaluations that budget buys, saturating.
    pub most_evaluations: u32,
    /// The user's cap on tree nodes, or `u32::MAX`.
    pub capacity: u32,
    pub noise: Noise<F>,
    pub smoothness: Smoothness<'s, F>,
    /// MFHOO or HOO rather than MFPOO or POO. For HOO and POO the ladder has one rung.
    pub single_instance: bool,
}

/// Where the user expects the optimum. The search itself evaluates the point, once, at full fidelity.
#[derive(Clone, Copy)]
pub(crate) struct Guess<'s, F> {
    pub point: &'s [F],
    /// How far off the optimum may be on each axis, in (0, 1]. `None` promises nothing.
    pub radius: Option<F>,
}

/// How a run begins.
#[derive(Clone, Copy)]
pub(crate) struct Start<'s, F> {
    pub guess: Option<Guess<'s, F>>,
    /// Whether to keep what the last run learnt of the noise.
    pub keep_noise: bool,
}

/// The state of the search at one call.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'s, F> {
    /// At least one. A space with nothing free is one axis with one value.
    pub axes: &'s [Axis],
    /// The points that may be proposed. One that is not allowed is never evaluated: it comes back at once as failed.
    pub domain: Domain<'s, F>,
    /// The lower and upper limit of each further output, in the user's units. An absent one is infinite.
    pub limits: &'s [[F; 2]],
    /// Measured costs change its shares during a run.
    pub ladder: &'s Ladder<'s, F>,
    /// The queries in flight; in `observe`, without the one observed.
    pub pending: &'s Pending<'s, F>,
    /// Neither spent nor reserved, in full evaluations. The user may raise or cut it at any time.
    /// It is rounded, so use `ceiling` to know what fits.
    pub left: F,
    /// Spent or reserved, in full evaluations.
    pub used: F,
    /// The highest rung that the next query may have. In `propose` it is affordable. It can be low
    /// while much is left, when the user caps the cost of one query.
    pub ceiling: Rung,
}

/// A query, whose point `propose` has written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Proposal {
    /// At most `ceiling`. The search moves it up to the highest rung of equal cost.
    pub rung: Rung,
    /// Comes back with the result.
    pub note: u32,
    /// Queries with the same number get the same seed; `None` gets a fresh one. Equal seeds may give
    /// equal noise, so a repeat must not share a number with what it repeats.
    pub comparison: Option<u32>,
}

/// What `propose` decided. Only `Evaluate` may change the strategy or draw random numbers, since a
/// journal replays queries alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Step {
    Evaluate(Proposal),
    /// Allowed only while queries are in flight. It idles workers, so use it sparingly.
    Wait,
    /// Nothing that fits is worth evaluating: a noiseless space is used up, or the answer is confirmed and
    /// less than one full evaluation is left. The search asks again if the budget changes.
    #[default]
    Finished,
}

/// How an evaluation ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading<F> {
    /// To maximise, in the objective's scale: finite, and below 1e29 in size, so divide by a spread
    /// before squaring. Smaller penalties and outliers arrive as values.
    Value(F),
    /// Counts against the point. It may have cost next to nothing.
    Failed,
    /// Blames nothing.
    Cancelled,
}

/// One result. Results come in any order.
#[derive(Clone, Copy)]
pub(crate) struct Observation<'s, F> {
    /// Bit for bit as proposed, if that was inside the cube and on the lattice.
    pub point: &'s [F],
    pub rung: Rung,
    /// The proposal's note, or `None` for a point that this strategy did not propose: the first guess, a
    /// check of the target, an earlier evaluation, or a row of a journal. There can be 100,000 of
    /// those, before or during a run, so each must be cheap.
    pub note: Option<u32>,
    pub reading: Reading<F>,
    /// With a value, each further output in the user's units and sign, and otherwise empty. Each is below 1e29 in
    /// size, but one with no limit may be NaN, which means "missing".
    pub outputs: &'s [F],
    /// Where costs are learnt: the measured one over what its rung was first taken to cost. It is positive.
    #[cfg_attr(not(feature = "auto"), expect(dead_code))]
    pub price: Option<F>,
}

/// A point, and what is believed of its value at full fidelity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<'s, F> {
    /// On the lattice.
    pub point: &'s [F],
    pub value: F,
    /// Infinite while nothing is known of it; never NaN.
    pub std_error: F,
    /// Whether this very point gave a value on the top rung.
    pub confirmed: bool,
    /// Whether it is confirmed and believed to meet every limit. With no limits it is always true.
    pub feasible: bool,
    /// Each further output at this point, in the user's units and sign, and its standard error.
    pub outputs: &'s [[F; 2]],
}

/// A way to choose evaluations. Every call does bounded work.
pub(crate) trait Searcher<'a, F: Real>: Sized {
    /// The fewest bytes of arena in which `new` succeeds.
    fn least_bytes(setup: &Setup<'_, F>) -> usize;

    /// The bytes that serve this budget fully. The search caps the total.
    fn ample_bytes(setup: &Setup<'_, F>) -> usize;

    /// Takes as much of the arena as is useful. `start` comes next.
    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self>;

    /// Forgets every point and begins a run, in time that does not grow with the memory.
    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>);

    /// Writes the next point, inside the cube and on the lattice.
    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step;

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>);

    /// The answer, from the first good value on. It is read after every result, so it only looks up.
    fn answer(&self) -> Option<Estimate<'_, F>>;

    /// The best point that gave a value on the top rung, from the first such value on. It only looks up.
    fn best_confirmed(&self) -> Option<Estimate<'_, F>>;

    /// Whether this run met a full pool, or a cell too small to split in this float type.
    fn saturated(&self) -> bool;

    /// The mean and standard deviation of an output's noise-free value, or `None` with no model. Output 0 is the
    /// objective, in the strategy's sign, and output `k` is further output `k - 1`. This call and the next two may
    /// use the strategy's workspace, and change nothing that it does later.
    fn predict(
        &mut self,
        _now: &Situation<'_, F>,
        _output: usize,
        _point: &[F],
        _rung: Rung,
    ) -> Option<[F; 2]> {
        None
    }

    /// Writes how much each axis matters to an output, as shares that sum to 1.
    fn importance(&mut self, _now: &Situation<'_, F>, _output: usize, _shares: &mut [F]) -> Option<()> {
        None
    }

    /// The correlation between an output's values on a rung and at full fidelity.
    fn agreement(&mut self, _now: &Situation<'_, F>, _output: usize, _rung: Rung) -> Option<F> {
        None
    }
}
