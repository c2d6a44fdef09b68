//! The public ask/tell machine: tickets, the one gate for observations, the sign, and the answer.

mod answer;
mod ask;
mod books;
mod check;
pub(crate) mod config;
#[cfg(feature = "std")]
pub(crate) mod event;
pub(crate) mod linkage;
pub(crate) mod messages;
mod model;
mod outputs;
pub(crate) mod plan;
pub(crate) mod pool;
#[cfg(feature = "std")]
mod record;
#[cfg(feature = "std")]
pub(crate) mod replay;
mod run;
mod snapshot;
mod start;
pub(crate) mod tell;

use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::extras::Extras;
use crate::problem::learner::Learner;
use crate::strategies::{Chosen, Strategy};
use answer::Belief;
use books::Books;
use linkage::{Calls, POINTERS};
use messages::Stop;

/// One optimisation, in memory that the caller lends it.
///
/// Drive it with [`ask`](Self::ask) and [`tell`](Self::tell), or hand it the objective with
/// [`run`](Self::run). It has no clock, does no I/O and never panics. A call that gives an error changes
/// nothing.
pub struct Search<'a, F: Real> {
    books: Books<'a, F>,
    strategy: Chosen<'a, F>,
    calls: [&'static Calls<F>; POINTERS],
    learner: Option<Learner<'a, F>>,
    extras: Option<Extras<'a, F>>,
    /// Set by the first earlier evaluation, so that a program which adds none does not link it.
    recall: Option<answer::Recall<F>>,
    random: Random,
    /// The config's seed, scrambled. The queries' seeds come from it.
    salt: u64,
    last_ticket: u64,
    restarts: u32,
    running: Strategy,
    /// 1 to maximise and -1 to minimise: the factor between the user's values and the strategy's.
    sign: F,
    /// In the strategy's sign. Infinite if there is none.
    target: F,
    round: Round<F>,
    points: Points<'a, F>,
    #[cfg(feature = "std")]
    recorder: Option<&'a mut dyn event::Recorder<F>>,
    /// The ticket of a query that was reserved but that the recorder refused, so that the next `ask` offers it again.
    #[cfg(feature = "std")]
    unrecorded: Option<core::num::NonZeroU64>,
}

/// What a restart clears.
#[derive(Clone, Copy, Default)]
struct Round<F> {
    evaluations: u64,
    failures: u64,
    /// The evaluations that came from a journal.
    #[cfg(feature = "std")]
    resumed: u64,
    last_fidelity: F,
    last_value: F,
    last_cost: F,
    /// The best feasible value that was observed at full fidelity, in the strategy's sign.
    best_seen: F,
    /// The answer and the best confirmed point, as of the last result. Their points are in [`Points`].
    answers: [Option<Belief<F>>; 2],
    /// How often the answer was evaluated because it seemed to reach the target.
    target_checks: u32,
    stop: Option<Stop>,
    has_guess: bool,
    /// Whether the guess is still to be asked for.
    guess_due: bool,
}

struct Points<'a, F> {
    /// Scratch, in the unit cube and in the user's units.
    unit: &'a mut [F],
    x: &'a mut [F],
    /// The guess in both, one after the other. It comes back to the user exactly as given.
    guesses: &'a mut [F],
    /// The strategy's two answers, in the user's units. The second is empty where they are never two points.
    answers: [&'a mut [F]; 2],
}

impl<F> Points<'_, F> {
    fn guess_unit(&self) -> &[F] {
        self.guesses.get(..self.unit.len()).unwrap_or_default()
    }

    fn guess(&self) -> &[F] {
        self.guesses.get(self.unit.len()..).unwrap_or_default()
    }
}
