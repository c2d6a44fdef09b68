//! Which evaluation to buy, to learn whether a challenger beats the reference: the one that removes most of that
//! uncertainty for its cost. Without noise it is of one of the two points. With noise, a point further along the
//! line through both often shows their difference better.

use super::acquisition::Acquisition;
use super::context::vector;
use super::evidence::{Evidence, OBJECTIVE, Quantity};
use super::feasibility::log_chance;
use super::queue::Pick;
use crate::base::real::Maths;
use crate::model::gp::Sample;
use crate::model::order::highest;
use crate::problem::fidelity::Rung;

/// Other places than the two points are tried if their squared difference is below this share of the noise's variance.
/// More measures slopes where it should climb them.
const BLURRED: f64 = 0.2;

/// The places that are tried on the line from the reference to the challenger, in half widths of the region.
const PLACES: [f64; 7] = [0.0, 0.15, -0.15, 0.4, -0.4, 1.0, -1.0];

/// `spendable` is what is left for a rung, and `is_open` whether a point may be evaluated on it.
pub(super) fn choose(
    acquisition: &mut Acquisition<'_, '_>,
    evidence: &Evidence<'_>,
    challenger: &[f64],
    quantum: f64,
    spendable: &dyn Fn(Rung) -> f64,
    is_open: &dyn Fn(&[f64], Rung) -> bool,
) -> Option<Pick> {
    let Acquisition { now, reference, top, .. } = *acquisition;
    let surrogate = &mut *acquisition.surrogate;
    let region = *surrogate.region();
    // A limit counts by the chance that it is missed: as much as the objective at even odds.
    let (place, mut weights) = (region.embed(challenger), heapless::Vec::<f64, 40>::new());
    surrogate.for_each(|quantity, process| {
        let importance = match quantity {
            OBJECTIVE => 1.0,
            Quantity::Output(_) => {
                let chance = Maths::exp(log_chance(now, quantity, process, (&place, top), [0.0; 2]).value);
                2.0 * (1.0 - chance)
            }
            _ => 0.0,
        };
        let _ = weights.push(importance / process.predict(&place, top).variance);
    });
    let options = evidence.levels.rungs().enumerate().filter(|&(_, rung)| spendable(rung) >= now.cost(rung));
    let searched = region.searched(challenger.len());
    let steps = reference
        .iter()
        .zip(challenger)
        .zip(now.axes.iter().zip(searched))
        .filter(|(_, (axis, _))| !axis.is_categorical());
    let step = steps.fold(f64::MIN_POSITIVE, |most, ((from, to), (_, [least, upper]))| {
        (2.0 * (to - from).abs() / (upper - least)).at_least(most)
    });
    let objective =
        surrogate.process(OBJECTIVE).map(|mut process| (process.predict(&place, top), process.noise(0)))?;
    let (difference, noise) = objective;
    let is_blurred = difference.variance + difference.mean.at_least(0.0).powi(2) < BLURRED * noise;
    let options = options.flat_map(|(level, rung)| {
        let places = PLACES.into_iter().take(if evidence.is_exact(level) {
            0
        } else if is_blurred {
            PLACES.len()
        } else {
            1
        });
        [1.0].into_iter().chain(places.map(move |place| place / step)).map(move |along| (level, rung, along))
    });
    let scored = options.filter_map(|(level, rung, along)| {
        let axes = reference.iter().zip(challenger).zip(now.axes.iter().zip(searched));
        let point = vector(axes.map(|((&from, &to), (axis, &[least, most]))| match along {
            1.0 => to,
            0.0 => from,
            _ if axis.is_categorical() => to,
            _ => (from + along * (to - from)).within(least, most),
        }));
        let point = now.problem.settle(challenger, &point).filter(|point| is_open(point, rung))?;
        let affordable = quantum.at_most(spendable(rung)) / now.cost(rung);
        let repeats = if evidence.is_exact(level) { 1 } else { (affordable + 0.3).to_count().max(1) };
        let sample = Sample {
            count: repeats.into(),
            shares_seeds: evidence.shares_seeds(level).into(),
            ..Sample::at(level)
        };
        let (place, mut weights, mut explained, mut chance) =
            (region.embed(&point), weights.iter(), 0.0, 1.0);
        surrogate.for_each(|quantity, process| match (quantity, weights.next()) {
            (Quantity::Success, _) => {
                chance = Maths::exp(log_chance(now, quantity, process, (&place, level), [0.0; 2]).value)
            }
            (_, Some(&weight)) if weight > 0.0 => explained += weight * process.explained(&place, sample),
            _ => {}
        });
        let cost = (f64::from(repeats) * now.cost(rung)).at_least(quantum);
        Some((Pick { point, rung, repeats }, chance * explained / cost))
    });
    highest(scored).map(|(pick, _)| pick)
}
