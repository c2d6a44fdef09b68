//! The chance that an evaluation neither fails nor breaks a limit, and the best point that is likely to do neither.

use super::context::{Context, Vector, vector};
use super::evidence::{Evidence, OBJECTIVE, Quantity};
use super::surrogate::Surrogate;
use crate::base::real::Maths;
use crate::model::gp::GaussianProcess;
use crate::model::normal::{Normal, Sensitivity};

/// A point may lead with this chance of success. Where most evaluations fail, the model gives even those that succeeded
/// less than even odds, and the search would turn from their values to safety alone.
const LEAST_SUCCESS: f64 = 0.2;

/// The log chance that a quantity meets its limits at a place, in the model's coordinates. It must clear
/// them by the first of `margins` without noise, and the second with, in standard deviations.
/// The place becomes the process's target.
pub(super) fn log_chance(
    now: &Context<'_>,
    quantity: Quantity,
    process: &mut GaussianProcess<'_>,
    (place, level): (&[f64], usize),
    margins: [f64; 2],
) -> Sensitivity {
    let (Normal { mean, mut variance }, mut total) = (process.predict(place, level), Sensitivity::default());
    let [exact, noisy] = if quantity == Quantity::Success { [0.0; 2] } else { margins };
    let margin = if process.noise(level) > 0.0 { noisy } else { exact };
    if quantity == Quantity::Success {
        // Failures that come at random look like noise, and count like any others.
        variance += process.noise(level);
    }
    for (limit, side) in
        quantity.limits(now).into_iter().zip([1.0, -1.0]).filter(|(limit, _)| limit.is_finite())
    {
        let (clearance, deviation) =
            (side * (mean - process.transform().height(limit, level)), Maths::sqrt(variance));
        let chance = Normal { mean: clearance - margin * deviation, variance }.log_chance();
        total.value += chance.value;
        total.by_mean += side * chance.by_mean;
        total.by_variance += chance.by_variance - 0.5 * margin * chance.by_mean / deviation;
    }
    total
}

/// A point, and what the model believes of it at full fidelity.
#[derive(Clone)]
pub(super) struct Candidate {
    pub point: Vector,
    pub height: f64,
    /// The summed log chances of the limits that it is more likely to miss than to meet. It is 0 for a point that is
    /// likely to be feasible.
    pub doubt: f64,
}

impl Candidate {
    pub fn new(now: &Context<'_>, surrogate: &mut Surrogate<'_>, point: &[f64], top: usize) -> Self {
        Self::judge(now, surrogate, point, top, false)
    }

    /// A point is proven once it has succeeded at full fidelity, whatever its neighbours did.
    fn judge(
        now: &Context<'_>,
        surrogate: &mut Surrogate<'_>,
        point: &[f64],
        top: usize,
        is_proven: bool,
    ) -> Self {
        let (place, mut height, mut doubt) = (surrogate.region().embed(point), f64::NEG_INFINITY, 0.0);
        surrogate.for_each(|quantity, process| match quantity {
            OBJECTIVE => height = process.mean(&place, top),
            Quantity::Price => {}
            Quantity::Success if is_proven => {}
            _ => {
                let least = if quantity == Quantity::Success { LEAST_SUCCESS } else { 0.5 };
                let chance = log_chance(now, quantity, process, (&place, top), [0.0; 2]).value;
                doubt += (chance - Maths::ln(least)).at_most(0.0)
            }
        });
        Self { point: vector(point.iter().copied()), height, doubt }
    }

    pub fn is_feasible(&self) -> bool {
        self.doubt == 0.0
    }

    pub fn beats(&self, other: Option<&Self>) -> bool {
        other.is_none_or(|other| (self.doubt, self.height) > (other.doubt, other.height))
    }

    /// The best of the modelled observations that pass a test.
    pub fn best(
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        surrogate: &mut Surrogate<'_>,
        passes: &dyn Fn(usize) -> bool,
        further_doubt: &dyn Fn(&mut Surrogate<'_>, usize) -> f64,
    ) -> Option<Self> {
        let (mut best, top) = (None::<Self>, evidence.levels.top());
        // The latest are mostly the best, and spare the others their predictions.
        for (index, _) in
            evidence.dataset.valued().rev().filter(|&(index, _)| passes(index) && evidence.is_sound(index))
        {
            let (point, region) = (evidence.dataset.point(index), surrogate.region());
            let (is_modelled, place) = (region.models(now.axes, point), region.embed(point));
            let floor =
                best.as_ref().filter(|best| best.is_feasible()).map_or(f64::NEG_INFINITY, |best| best.height);
            if is_modelled && surrogate.process(OBJECTIVE)?.mean(&place, top) > floor {
                let is_proven = evidence.is_confirmed(now, index);
                let mut candidate = Self::judge(now, surrogate, point, top, is_proven);
                candidate.doubt -= further_doubt(surrogate, index);
                best = if candidate.beats(best.as_ref()) { Some(candidate) } else { best };
            }
        }
        best
    }
}
