//! One type for whichever strategy runs, among those that this build has.
//!
//! Each call takes a set of [families](family) as its constant `SET`, and holds the code of those alone.

#[cfg(feature = "auto")]
use super::auto::Auto;
use super::contract::{Estimate, Observation, Searcher, Setup, Situation, Start, Step};
use super::family;
#[cfg(feature = "lean")]
use super::lean::Lean;
#[cfg(feature = "paper")]
use super::paper::Paper;
#[cfg(feature = "safe")]
use super::safe::Safe;
#[cfg(feature = "track")]
use super::track::Track;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::axis::snap;
use crate::problem::fidelity::Rung;

#[allow(clippy::large_enum_variant, reason = "there is no heap to box a variant in")]
pub(crate) enum Chosen<'a, F: Real> {
    #[cfg(feature = "auto")]
    Auto(Auto<'a, F>),
    #[cfg(feature = "lean")]
    Lean(Lean<'a, F>),
    #[cfg(feature = "paper")]
    Paper(Paper<'a, F>),
    #[cfg(feature = "track")]
    Track(Track<'a, F>),
    #[cfg(feature = "safe")]
    Safe(Safe<'a, F>),
    /// Holds the place until `make` fills it, which spares a microcontroller's stack a copy.
    Unmade(core::marker::PhantomData<&'a F>),
}

/// Calls a method of the running strategy, if that is in the set.
macro_rules! forward {
    ($set:expr, $chosen:expr, $($call:tt)*) => {
        match $chosen {
            #[cfg(feature = "auto")]
            Chosen::Auto(strategy) if const { $set & family::AUTO != 0 } => strategy.$($call)*,
            #[cfg(feature = "lean")]
            Chosen::Lean(strategy) if const { $set & family::LEAN != 0 } => strategy.$($call)*,
            #[cfg(feature = "paper")]
            Chosen::Paper(strategy) if const { $set & family::PAPER != 0 } => strategy.$($call)*,
            #[cfg(feature = "track")]
            Chosen::Track(strategy) if const { $set & family::TRACK != 0 } => strategy.$($call)*,
            #[cfg(feature = "safe")]
            Chosen::Safe(strategy) if const { $set & family::SAFE != 0 } => strategy.$($call)*,
            _ => Default::default(),
        }
    };
}

/// Evaluates an expression in which `$type` is a family's searcher, if that is in the set.
macro_rules! of_family {
    ($set:expr, $family:expr, |$type:ident, $variant:ident| $body:expr) => {
        match $family {
            #[cfg(feature = "auto")]
            family::AUTO if const { $set & family::AUTO != 0 } => {
                type $type<'a, F> = Auto<'a, F>;
                let $variant = Self::Auto;
                $body
            }
            #[cfg(feature = "lean")]
            family::LEAN if const { $set & family::LEAN != 0 } => {
                type $type<'a, F> = Lean<'a, F>;
                let $variant = Self::Lean;
                $body
            }
            #[cfg(feature = "paper")]
            family::PAPER if const { $set & family::PAPER != 0 } => {
                type $type<'a, F> = Paper<'a, F>;
                let $variant = Self::Paper;
                $body
            }
            #[cfg(feature = "track")]
            family::TRACK if const { $set & family::TRACK != 0 } => {
                type $type<'a, F> = Track<'a, F>;
                let $variant = Self::Track;
                $body
            }
            #[cfg(feature = "safe")]
            family::SAFE if const { $set & family::SAFE != 0 } => {
                type $type<'a, F> = Safe<'a, F>;
                let $variant = Self::Safe;
                $body
            }
            _ => Default::default(),
        }
    };
}

impl<'a, F: Real> Chosen<'a, F> {
    /// The bytes that serve a family fully if `is_ample`, and otherwise the fewest in which it works.
    pub fn bytes<const SET: u8>(family: u8, setup: &Setup<'_, F>, is_ample: bool) -> usize {
        of_family!(SET, family, |S, _wrap| if is_ample {
            S::ample_bytes(setup)
        } else {
            S::least_bytes(setup)
        })
    }

    #[inline(never)]
    pub fn make<const SET: u8>(&mut self, setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<()> {
        of_family!(SET, SET, |S, wrap| S::new(setup, arena).map(|made| *self = wrap(made)))
    }

    #[inline]
    pub fn start<const SET: u8>(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        forward!(SET, self, start(now, start))
    }

    #[inline]
    pub fn propose<const SET: u8>(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
    ) -> Step {
        let step = forward!(SET, self, propose(now, random, point));
        // The other strategies have no instructions to spare, and keep to the lattice by themselves.
        if SET & (family::AUTO | family::LEAN) != 0 {
            snap(now.axes, point);
        }
        debug_assert!(
            SET != family::PAPER
                || !matches!(step, Step::Evaluate(_))
                || point.iter().zip(now.axes).all(|(&unit, axis)| axis.snap(unit) == unit)
        );
        step
    }

    /// Returns whether the answers may have changed. Only the paper's strategies and the tracker are quick enough to
    /// gain by knowing.
    #[inline]
    pub fn observe<const SET: u8>(
        &mut self,
        now: &Situation<'_, F>,
        observation: &Observation<'_, F>,
    ) -> bool {
        let () = forward!(SET, &mut *self, observe(now, observation));
        match self {
            #[cfg(feature = "paper")]
            Self::Paper(strategy) if SET == family::PAPER => strategy.take_news(),
            #[cfg(feature = "track")]
            Self::Track(strategy) if SET == family::TRACK => strategy.take_news(),
            _ => true,
        }
    }

    /// Comes before every observation with outputs, so that the lean strategy's code for them is linked only then.
    pub fn expect_outputs<const SET: u8>(&mut self) {
        #[cfg(feature = "lean")]
        if let Self::Lean(strategy) = self
            && const { crate::base::CONSTRAINED && SET == family::LEAN }
        {
            strategy.expect_outputs();
        }
    }

    /// The answer, or the best point that is confirmed.
    #[inline]
    pub fn estimate<const SET: u8>(&self, is_confirmed: bool) -> Option<Estimate<'_, F>> {
        if is_confirmed { forward!(SET, self, best_confirmed()) } else { forward!(SET, self, answer()) }
    }

    pub fn saturated<const SET: u8>(&self) -> bool {
        forward!(SET, self, saturated())
    }
}

/// Only the default strategy has a model to read.
impl<F: Real> Chosen<'_, F> {
    pub fn predict(
        &mut self,
        now: &Situation<'_, F>,
        output: usize,
        point: &[F],
        rung: Rung,
    ) -> Option<[F; 2]> {
        forward!(family::AUTO, self, predict(now, output, point, rung))
    }

    pub fn importance(&mut self, now: &Situation<'_, F>, output: usize, shares: &mut [F]) -> Option<()> {
        forward!(family::AUTO, self, importance(now, output, shares))
    }

    pub fn agreement(&mut self, now: &Situation<'_, F>, output: usize, rung: Rung) -> Option<F> {
        forward!(family::AUTO, self, agreement(now, output, rung))
    }
}
