//! One type for whichever strategy runs, among those that this build has.

use super::Strategy;
#[cfg(feature = "auto")]
use super::auto::Auto;
use super::contract::{Estimate, Observation, Searcher, Setup, Situation, Start, Step};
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
use crate::problem::fidelity::Rung;

/// The strategies that share an implementation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    #[cfg(feature = "auto")]
    Auto,
    #[cfg(feature = "lean")]
    Lean,
    #[cfg(feature = "paper")]
    Paper,
    #[cfg(feature = "track")]
    Track,
    #[cfg(feature = "safe")]
    Safe,
}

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

/// Calls a function of the family's type.
macro_rules! of_family {
    ($family:expr, $function:ident($setup:expr)) => {
        match $family {
            #[cfg(feature = "auto")]
            Family::Auto => Auto::<F>::$function($setup),
            #[cfg(feature = "lean")]
            Family::Lean => Lean::<F>::$function($setup),
            #[cfg(feature = "paper")]
            Family::Paper => Paper::<F>::$function($setup),
            #[cfg(feature = "track")]
            Family::Track => Track::<F>::$function($setup),
            #[cfg(feature = "safe")]
            Family::Safe => Safe::<F>::$function($setup),
        }
    };
}

/// Calls a method of the running strategy.
macro_rules! forward {
    ($chosen:expr, $($call:tt)*) => {
        match $chosen {
            #[cfg(feature = "auto")]
            Chosen::Auto(strategy) => strategy.$($call)*,
            #[cfg(feature = "lean")]
            Chosen::Lean(strategy) => strategy.$($call)*,
            #[cfg(feature = "paper")]
            Chosen::Paper(strategy) => strategy.$($call)*,
            #[cfg(feature = "track")]
            Chosen::Track(strategy) => strategy.$($call)*,
            #[cfg(feature = "safe")]
            Chosen::Safe(strategy) => strategy.$($call)*,
            Chosen::Unmade(_) => Default::default(),
        }
    };
}

impl Family {
    /// `None` if this build leaves the strategy out.
    pub fn of(strategy: Strategy) -> Option<Self> {
        match strategy {
            #[cfg(feature = "auto")]
            Strategy::Auto => Some(Self::Auto),
            #[cfg(feature = "lean")]
            Strategy::Lean => Some(Self::Lean),
            #[cfg(feature = "paper")]
            Strategy::Mfpoo | Strategy::Mfhoo | Strategy::Poo | Strategy::Hoo => Some(Self::Paper),
            #[cfg(feature = "track")]
            Strategy::Track => Some(Self::Track),
            #[cfg(feature = "safe")]
            Strategy::Safe => Some(Self::Safe),
            #[cfg(not(all(feature = "auto", feature = "paper", feature = "safe", feature = "track")))]
            _ => None,
        }
    }

    pub fn least_bytes<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        of_family!(self, least_bytes(setup))
    }

    pub fn ample_bytes<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        of_family!(self, ample_bytes(setup))
    }
}

impl<'a, F: Real> Chosen<'a, F> {
    #[inline(never)]
    pub fn make(&mut self, family: Family, setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<()> {
        match family {
            #[cfg(feature = "auto")]
            Family::Auto => Auto::new(setup, arena).map(|made| *self = Self::Auto(made)),
            #[cfg(feature = "lean")]
            Family::Lean => Lean::new(setup, arena).map(|made| *self = Self::Lean(made)),
            #[cfg(feature = "paper")]
            Family::Paper => Paper::new(setup, arena).map(|made| *self = Self::Paper(made)),
            #[cfg(feature = "track")]
            Family::Track => Track::new(setup, arena).map(|made| *self = Self::Track(made)),
            #[cfg(feature = "safe")]
            Family::Safe => Safe::new(setup, arena).map(|made| *self = Self::Safe(made)),
        }
    }

    pub fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        forward!(self, start(now, start))
    }

    pub fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let step = forward!(self, propose(now, random, point));
        match self {
            // Its points are cells' centres, and it has no instructions to spare.
            #[cfg(feature = "paper")]
            Self::Paper(_) => debug_assert!(
                !matches!(step, Step::Evaluate(_))
                    || point.iter().zip(now.axes).all(|(&unit, axis)| axis.snap(unit) == unit)
            ),
            Self::Unmade(_) => {}
            #[cfg(feature = "track")]
            Self::Track(_) => {}
            #[cfg(feature = "safe")]
            Self::Safe(_) => {}
            #[cfg(feature = "lean")]
            _ => crate::problem::axis::snap(now.axes, point),
        }
        step
    }

    pub fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        forward!(self, observe(now, observation))
    }

    /// Comes before every observation with outputs, so that the lean strategy's code for them is linked only then.
    pub fn expect_outputs(&mut self) {
        #[cfg(feature = "lean")]
        if let Self::Lean(strategy) = self {
            strategy.expect_outputs();
        }
    }

    /// Whether the answers may have changed since the last call. Only the paper's strategies and the tracker are quick enough
    /// to gain by knowing.
    pub fn take_news(&mut self) -> bool {
        match self {
            #[cfg(feature = "paper")]
            Self::Paper(strategy) => strategy.take_news(),
            #[cfg(feature = "track")]
            Self::Track(strategy) => strategy.take_news(),
            _ => true,
        }
    }

    pub fn answer(&self) -> Option<Estimate<'_, F>> {
        forward!(self, answer())
    }

    pub fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        forward!(self, best_confirmed())
    }

    pub fn predict(
        &mut self,
        now: &Situation<'_, F>,
        output: usize,
        point: &[F],
        rung: Rung,
    ) -> Option<[F; 2]> {
        forward!(self, predict(now, output, point, rung))
    }

    pub fn importance(&mut self, now: &Situation<'_, F>, output: usize, shares: &mut [F]) -> Option<()> {
        forward!(self, importance(now, output, shares))
    }

    pub fn agreement(&mut self, now: &Situation<'_, F>, output: usize, rung: Rung) -> Option<F> {
        forward!(self, agreement(now, output, rung))
    }

    pub fn saturated(&self) -> bool {
        forward!(self, saturated())
    }
}
