//! What passes between the user and a search.

use crate::base::real::Real;
use crate::strategies::Strategy;

/// An evaluation that the search wants. Its point is written beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Query<F> {
    /// Names the query in [`Search::tell`](crate::Search::tell). It is never 0 and never reused, even after
    /// a restart.
    pub ticket: u64,
    /// For the simulation's own random numbers: equal within a comparison, and fresh for a repeat.
    pub seed: u64,
    /// In [0, 1]; 1 is the true objective.
    pub fidelity: F,
    /// The index of the level, or 0 if the fidelity is continuous.
    pub level: usize,
    /// What is reserved for it in the budget.
    pub cost: F,
}

/// The reply to [`Search::ask`](crate::Search::ask).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ask<F> {
    /// Evaluate this.
    Query(Query<F>),
    /// Tell a result first. This comes only while queries are in flight.
    Wait,
    /// The run is over, and nothing is in flight.
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending<F> {
    Value(F),
    Failed,
    Cancelled,
}

/// How an evaluation ended. A plain number converts to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Outcome<F> {
    pub(crate) ending: Ending<F>,
    pub(crate) cost: Option<F>,
}

impl<F: Real> Outcome<F> {
    /// It gave a value. NaN, the infinities, and anything of size 1e29 or more count as failures.
    pub const fn value(value: F) -> Self {
        Self { ending: Ending::Value(value), cost: None }
    }

    /// It failed: it is paid for, and counts against the point.
    pub const fn failed() -> Self {
        Self { ending: Ending::Failed, cost: None }
    }

    /// It was given up: it blames nothing, and is refunded unless a cost is given.
    pub const fn cancelled() -> Self {
        Self { ending: Ending::Cancelled, cost: None }
    }

    /// What it really cost, which is charged in place of the reservation. So that a run always ends, an
    /// evaluation that was not cancelled is charged at least a thousandth of the cheapest one. Where costs are
    /// learnt, a value's cost is taken as it is, down to 1e-18 of the first estimate.
    pub const fn cost(self, cost: F) -> Self {
        Self { cost: Some(cost), ..self }
    }
}

impl<F: Real> From<F> for Outcome<F> {
    fn from(value: F) -> Self {
        Self::value(value)
    }
}

/// A point, and what is believed of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer<'s, F> {
    /// A value for each parameter.
    pub x: &'s [F],
    /// The estimate of the objective there, at full fidelity.
    pub value: F,
    /// The standard error of `value`, infinite while nothing is known of it.
    pub std_error: F,
    /// Whether this very point was evaluated at full fidelity.
    pub confirmed: bool,
    /// Whether it is confirmed and believed to meet every limit. If no such point was found, the answer is the one
    /// that breaks the limits least. With no limits this is always true.
    pub feasible: bool,
    /// The estimate of each further output there, at full fidelity, or NaN if it is missing.
    pub outputs: &'s [F],
    /// The standard error of each of them.
    pub output_errors: &'s [F],
}

/// The number that a question to the model is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The objective's value.
    Objective,
    /// The further output at this index.
    Output(usize),
}

/// What the model expects of a quantity, without the noise of an evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction<F> {
    /// In the quantity's own units and sign.
    pub mean: F,
    /// The truth should lie within two of these from the mean, nineteen times in twenty.
    pub std_error: F,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The budget buys nothing more of use. Raising it lets the run go on.
    Budget,
    /// The target was reached.
    Target,
    /// The progress callback stopped it, or the objective cancelled 100 queries in a row. It can go on.
    Callback,
    /// The objective is noiseless and no point is left to try, or [`Strategy::Safe`] knows no safe point.
    Exhausted,
}

/// The state of a run. The counts begin anew at a restart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress<F> {
    /// The current budget.
    pub budget: F,
    /// What the told queries cost.
    pub spent: F,
    /// What is set aside for the queries in flight.
    pub reserved: F,
    /// The queries that were told, failed ones included and cancelled ones not.
    pub evaluations: u64,
    /// The evaluations that failed.
    pub failures: u64,
    /// The evaluations that came from a journal when it was opened, and so took none of this program's time.
    pub resumed: u64,
    /// The fidelity of the query that was told last.
    pub last_fidelity: F,
    /// What that query gave, or NaN.
    pub last_value: F,
    /// What that query was charged.
    pub last_cost: F,
    /// The best value that was observed at full fidelity with every limit met. With noise it flatters.
    pub best_seen: Option<F>,
    /// The queries in flight.
    pub pending: usize,
    /// The most that can be in flight.
    pub max_pending: usize,
    /// Why the run ended, once an ask has found it over, the target is reached or a callback stopped it.
    pub stop: Option<Stop>,
    /// The strategy that runs, which differs from the config's if the default had to fall back.
    pub strategy: Strategy,
    /// Whether the search met a full memory, or a cell too small to split. It goes on all the same.
    pub saturated: bool,
}

/// How a search begins again. By default it keeps nothing.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Restart<'a, F> {
    pub(crate) guess: Option<&'a [F]>,
    pub(crate) guess_radius: Option<F>,
    pub(crate) keep_noise: bool,
}

impl<F> Default for Restart<'_, F> {
    fn default() -> Self {
        Self { guess: None, guess_radius: None, keep_noise: false }
    }
}

impl<'a, F: Real> Restart<'a, F> {
    /// As [`Config::guess`](crate::Config::guess).
    pub fn guess(self, x: &'a [F]) -> Self {
        Self { guess: Some(x), ..self }
    }

    /// As [`Config::guess_radius`](crate::Config::guess_radius).
    pub fn guess_radius(self, radius: F) -> Self {
        Self { guess_radius: Some(radius), ..self }
    }

    /// Keeps what was learnt of the noise, and with [`Strategy::Track`] of the steps and the fidelities too.
    pub fn keep_noise(self) -> Self {
        Self { keep_noise: true, ..self }
    }
}
