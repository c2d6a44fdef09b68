//! Making a search, beginning it again, and changing its budget.

use super::answer::kept_answers;
use super::books::Books;
use super::config::Config;
#[cfg(feature = "std")]
use super::event::Event;
use super::linkage::{Calls, POINTERS};
use super::messages::{Restart, Stop};
use super::outputs::Outputs;
use super::plan::{Division, Plan, declared_cost};
use super::{Points, Round, Search, check};
use crate::base::EXTRAS;
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::random::{Random, scramble};
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::budget::Ledger;
use crate::problem::domain::callback::Callback;
use crate::problem::extras::{GUESS_NOT_ALLOWED, Wishes};
use crate::problem::fidelity::Ladder;
use crate::problem::learner::Learner;
use crate::problem::pending::Pending;
use crate::problem::space::Space;
use crate::strategies::contract::{Setup, Smoothness};
use crate::strategies::{Chosen, family};

const TOO_SMALL: Error = Error::new(ErrorKind::Memory, "memory is too small");

impl<'a, F: Real> Search<'a, F> {
    /// Makes a search in a [`Pool`](crate::Pool), or in any other bytes, whatever their alignment and
    /// content. It works in as little as it is given, down to [`Config::min_memory_size`].
    ///
    /// # Errors
    /// Names the first setting that is wrong, says how much memory is missing, or says that the constraints which are
    /// known in advance allow no point.
    pub fn new(config: &Config<'_, F>, memory: &'a mut (impl AsMut<[u8]> + ?Sized)) -> Result<Self, Error> {
        Self::with_callback(config, config.wishes().callback, memory.as_mut())
    }

    /// Like [`new`](Self::new), with a closure that borrows in place of the config's [`allowed`](Config::allowed).
    /// It needs the memory of a config that has one.
    ///
    /// # Errors
    /// Those of [`new`](Self::new).
    pub fn allowing(
        config: &Config<'_, F>,
        memory: &'a mut (impl AsMut<[u8]> + ?Sized),
        allowed: &'a (dyn Fn(&[F]) -> bool + Sync),
    ) -> Result<Self, Error> {
        Self::with_callback(&config.allowed(&|_| true), Some(Callback::Borrowed(allowed)), memory.as_mut())
    }

    fn with_callback(
        config: &Config<'_, F>,
        callback: Option<Callback<'a, F>>,
        memory: &'a mut [u8],
    ) -> Result<Self, Error> {
        let mut slot = None;
        let (bytes, place) = (memory.len(), &mut slot);
        match Self::new_in(config, callback, bytes, move || (memory, place)) {
            Err(error) if error.kind() == ErrorKind::Memory => {
                let template = "memory has # bytes, and this config needs at least $";
                Err(Error::new(ErrorKind::Memory, template).counts(bytes, config.min_memory_size()?))
            }
            made => made.and(slot.ok_or(TOO_SMALL)),
        }
    }

    /// `claim` gives `bytes` of memory and the slot for the search. It is called only if the config is right and
    /// fits, so a refusal leaves both as they were, unless it says that the known constraints allow no point or
    /// that the callback refuses the guess.
    pub(crate) fn new_in<'s>(
        config: &Config<'_, F>,
        callback: Option<Callback<'a, F>>,
        bytes: usize,
        claim: impl FnOnce() -> (&'a mut [u8], &'s mut Option<Self>),
    ) -> Result<(), Error>
    where
        'a: 's,
    {
        // Borrowed where it lies, since a copy would cost a microcontroller's stack.
        let plan = Plan::new(config);
        let plan = plan.as_ref().map_err(|&error| error)?;
        let division = plan.divide(bytes).ok_or(TOO_SMALL)?;
        let (memory, slot) = claim();
        let arena = &mut Arena::new(memory);
        let search = Self::carve(config, plan, &division, arena, slot).ok_or(TOO_SMALL)?;
        if let Some(code) = config.extras().code {
            let wishes = Wishes { callback, ..config.wishes() };
            code.make(&wishes, &search.books.space, arena, search.points.unit, &mut search.extras)?;
        }
        let ladder = &search.books.ladder;
        let bias = |rung| config.bias.map_or(F::zero(), |bias| bias.at(ladder.fidelity(rung)));
        let bias = config.lend_bias(&bias);
        let setup = Setup { smoothness: Smoothness { bias, ..plan.setup.smoothness }, ..plan.setup };
        let family = family::of(division.strategy);
        search.calls = config.offer().make(family, &mut search.strategy, &setup, arena).ok_or(TOO_SMALL)?;
        search.begin(&Restart { guess: config.guess, guess_radius: config.guess_radius, keep_noise: false });
        Ok(())
    }

    /// Makes all but the strategy.
    #[inline(never)]
    fn carve<'s>(
        config: &Config<'_, F>,
        plan: &Plan<'_, '_, F>,
        division: &Division,
        arena: &mut Arena<'a>,
        slot: &'s mut Option<Self>,
    ) -> Option<&'s mut Self> {
        let (parameters, dim) = (config.parameters.len(), plan.setup.dim);
        let cost = |index| declared_cost(config, &plan.grid, index);
        let books = Books {
            space: Space::new(&config.parameters, dim, arena)?,
            ladder: Ladder::new(plan.grid, arena.take(plan.setup.rungs)?, &cost),
            ledger: Ledger::new(config.budget),
            pending: Pending::new(dim, division.max_pending, arena)?,
            outputs: Outputs::new(&config.extras().outputs, arena)?,
        };
        let points = Points {
            unit: arena.take(dim)?,
            guesses: arena.take(dim + parameters)?,
            x: arena.take(parameters)?,
            answers: [
                arena.take(parameters)?,
                arena.take((kept_answers(division.strategy) - 1) * parameters)?,
            ],
        };
        let learner = if config.learns_costs() { Some(Learner::new(&books.ladder, arena)?) } else { None };
        let sign = if config.maximize { F::one() } else { -F::one() };
        *slot = Some(Self {
            strategy: Chosen::Unmade(core::marker::PhantomData),
            calls: [Calls::of::<0>(); POINTERS],
            books,
            learner,
            extras: None,
            recall: None,
            random: Random::new(config.seed),
            salt: scramble(config.seed),
            last_ticket: 0,
            restarts: 0,
            running: division.strategy,
            sign,
            target: config.target.map_or(F::infinity(), |target| sign * target),
            round: Round::default(),
            points,
            #[cfg(feature = "std")]
            recorder: None,
            #[cfg(feature = "std")]
            unrecorded: None,
        });
        slot.as_mut()
    }

    /// Begins again with all of the budget as it was last set, in time that does not grow with the memory or
    /// with the run so far. The evaluations are forgotten, and the tickets in flight become unknown. Learnt
    /// costs are kept.
    ///
    /// # Errors
    /// The guess is out of bounds or not allowed, or its radius is not in (0, 1].
    pub fn restart(&mut self, restart: &Restart<'_, F>) -> Result<(), Error> {
        check::radius(restart.guess.is_some(), restart.guess_radius)?;
        check::safe_start(self.running, restart.guess.is_some())?;
        if let Some(guess) = restart.guess {
            self.books.space.check(guess).map_err(|fault| fault.of_guess())?;
            require(self.is_allowed(guess), ErrorKind::Point, GUESS_NOT_ALLOWED)?;
        }
        #[cfg(feature = "std")]
        {
            self.record(&Event::Restart(*restart))?;
            self.unrecorded = None;
        }
        self.restarts = self.restarts.wrapping_add(1);
        self.books.pending.clear();
        self.books.ledger = Ledger::new(self.books.ledger.budget());
        self.begin(restart);
        Ok(())
    }

    fn begin(&mut self, restart: &Restart<'_, F>) {
        let has_guess = restart.guess.is_some();
        self.recall = None;
        self.round = Round {
            has_guess,
            guess_due: has_guess,
            last_value: F::nan(),
            best_seen: F::nan(),
            ..Round::default()
        };
        if let Some(extras) = self.extras.as_mut().filter(|_| EXTRAS) {
            extras.history.clear();
        }
        if let Some(guess) = restart.guess
            && let Some((point, x)) = self.points.guesses.split_at_mut_checked(self.points.unit.len())
        {
            copy(x, guess);
            self.books.space.confine(x);
            // Every build finds this point for it, so that restarts give the same bits on every target.
            self.books.space.place(guess, false, point);
        }
        (self.calls().start)(self, restart);
    }

    /// Raises or lowers the whole budget, what is spent included. The search plans from what is left, so a
    /// cut to a little more than [`Progress::spent`](crate::Progress::spent) says "finish now".
    ///
    /// # Errors
    /// The budget is not a positive, finite number.
    pub fn set_budget(&mut self, budget: F) -> Result<(), Error> {
        Ledger::check(budget)?;
        #[cfg(feature = "std")]
        self.record(&Event::Budget(budget))?;
        self.books.ledger.set_budget(budget);
        self.round.stop = self.round.stop.filter(|&stop| stop == Stop::Target);
        Ok(())
    }
}
