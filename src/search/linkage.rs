//! Lets the linker drop the strategies that a program does not name.
//!
//! A config carries an [`Offer`] of the families that may run, and the search that it makes keeps the [`Calls`] of the
//! one that does. Nothing else refers to a strategy's code. A build with one family stores neither, and calls it directly.

use super::Search;
use super::books::lend;
use super::messages::Restart;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::Chosen;
use crate::strategies::contract::{Estimate, Guess, Observation, Reading, Setup, Start, Step};
use crate::strategies::family::{AUTO, BUILT, LEAN, PAPER, SAFE, TRACK};

/// The length of an array that holds a pointer only where there are several families to point to.
pub(crate) const POINTERS: usize = (BUILT.count_ones() > 1) as usize;

/// A set of families that a program links.
pub(crate) trait Offer<F> {
    fn families(&self) -> u8;

    /// As [`Chosen::bytes`].
    fn bytes(&self, family: u8, setup: &Setup<'_, F>, is_ample: bool) -> usize;

    fn make<'a>(
        &self,
        family: u8,
        strategy: &mut Chosen<'a, F>,
        setup: &Setup<'_, F>,
        arena: &mut Arena<'a>,
    ) -> Option<[&'static Calls<F>; POINTERS]>
    where
        F: Real;
}

/// Offers a set of families. Unless it `RUNS`, it can only say how much memory they need, which links little of them.
pub(crate) struct Linked<const SET: u8, const RUNS: bool = true>;

impl<F: Real, const SET: u8, const RUNS: bool> Offer<F> for Linked<SET, RUNS> {
    fn families(&self) -> u8 {
        SET & BUILT
    }

    fn bytes(&self, family: u8, setup: &Setup<'_, F>, is_ample: bool) -> usize {
        Chosen::bytes::<SET>(family, setup, is_ample)
    }

    fn make<'a>(
        &self,
        family: u8,
        strategy: &mut Chosen<'a, F>,
        setup: &Setup<'_, F>,
        arena: &mut Arena<'a>,
    ) -> Option<[&'static Calls<F>; POINTERS]> {
        macro_rules! one_of {
            ($($family:ident),*) => {
                $(if const { RUNS && SET & BUILT & $family != 0 } && family == $family {
                    return strategy.make::<$family>(setup, arena).map(|()| [Calls::of::<$family>(); POINTERS]);
                })*
            };
        }
        one_of!(AUTO, LEAN, PAPER, TRACK, SAFE);
        None
    }
}

/// A result at the point in the search's scratch.
#[derive(Clone, Copy)]
pub(crate) struct Finding<F> {
    pub rung: Rung,
    pub note: Option<u32>,
    pub reading: Reading<F>,
    pub price: Option<F>,
}

/// The calls of one family. Each builds its own situation, so the compiler drops the parts that the family never reads.
pub(crate) struct Calls<F: Real> {
    pub start: fn(&mut Search<'_, F>, &Restart<'_, F>),
    /// Takes the highest rung that is allowed, and writes the point to the scratch.
    pub propose: fn(&mut Search<'_, F>, Rung) -> Step,
    /// Returns whether the answers may have changed.
    pub observe: fn(&mut Search<'_, F>, &Finding<F>) -> bool,
    pub expect_outputs: fn(&mut Search<'_, F>),
    /// The answer, or with `true` the best point that is confirmed.
    pub estimate: for<'s> fn(&'s Chosen<'_, F>, bool) -> Option<Estimate<'s, F>>,
    pub saturated: fn(&Search<'_, F>) -> bool,
}

impl<F: Real> Calls<F> {
    pub const fn of<const FAMILY: u8>() -> &'static Self {
        const {
            &Self {
                start: start::<F, FAMILY>,
                propose: propose::<F, FAMILY>,
                observe: observe::<F, FAMILY>,
                expect_outputs: |search| search.strategy.expect_outputs::<FAMILY>(),
                estimate: |strategy, is_confirmed| strategy.estimate::<FAMILY>(is_confirmed),
                saturated: |search| search.strategy.saturated::<FAMILY>(),
            }
        }
    }
}

impl<F: Real> Search<'_, F> {
    #[inline(always)]
    pub(super) fn calls(&self) -> &'static Calls<F> {
        if const { POINTERS == 0 } {
            Calls::of::<BUILT>()
        } else {
            self.calls.first().copied().unwrap_or(Calls::of::<0>())
        }
    }
}

fn start<F: Real, const FAMILY: u8>(search: &mut Search<'_, F>, restart: &Restart<'_, F>) {
    let guess =
        restart.guess.map(|_| Guess { point: search.points.guess_unit(), radius: restart.guess_radius });
    let loan = lend(&mut search.extras, &search.books.space);
    search
        .strategy
        .start::<FAMILY>(&search.books.now(&loan), &Start { guess, keep_noise: restart.keep_noise });
}

fn propose<F: Real, const FAMILY: u8>(search: &mut Search<'_, F>, ceiling: Rung) -> Step {
    let loan = lend(&mut search.extras, &search.books.space);
    let now = search.books.situation(ceiling, &loan);
    search.strategy.propose::<FAMILY>(&now, &mut search.random, search.points.unit)
}

fn observe<F: Real, const FAMILY: u8>(search: &mut Search<'_, F>, finding: &Finding<F>) -> bool {
    let Finding { rung, note, reading, price } = *finding;
    let outputs = if matches!(reading, Reading::Value(_)) { search.books.outputs.latest() } else { &[] };
    let observation = Observation { point: search.points.unit, rung, note, reading, outputs, price };
    let loan = lend(&mut search.extras, &search.books.space);
    search.strategy.observe::<FAMILY>(&search.books.now(&loan), &observation)
}
