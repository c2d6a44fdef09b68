//! The repeats that are made to check a value or to learn the noise, whatever the model would choose.

use super::context::Context;
use super::dataset::Observation;
use super::evidence::Evidence;
use super::noise::LEAST_ERROR;
use crate::model::gp::Noise;

/// The shares of the budget that one repeat may cost. The first shows whether there is noise at all, and no error bar
/// can be given without it. Where outputs have limits, no answer can be called feasible without it.
const FIRST: f64 = 0.101;
const FIRST_WITH_LIMITS: f64 = 0.34;
/// A second checks that the first did not agree by chance.
const SECOND: f64 = 0.01;
/// Up to `MOST` measure the noise's size. The margin that a noisy limit needs shrinks with each.
const FURTHER: f64 = 0.0401;
const FURTHER_WITH_LIMITS: f64 = 0.101;
const MOST: u32 = 4;
/// At full fidelity, above a noisy level. These count towards full fidelity's share.
const ABOVE_NOISE: f64 = 0.0535;

/// Full fidelity gets a second repeat if the first has less than one over this of the variance that is expected.
const QUIETER: f64 = 30.0;

/// An observation to evaluate again: a suspect one, or one that shows whether there is noise. The cheapest level is
/// tried for that, and full fidelity too before it is trusted to be alike.
pub(super) fn wanted(now: &Context<'_>, evidence: &Evidence<'_>) -> Option<usize> {
    let Evidence { dataset, levels, noise, .. } = evidence;
    if noise.is_declared_absent() {
        return None;
    }
    let suspects = dataset.valued().filter(|&(index, observation)| {
        observation.failures <= observation.count && evidence.is_suspect(index)
    });
    let checks = [0, levels.top()].into_iter().filter(|&level| is_check_due(now, evidence, level));
    let checks = checks.filter_map(|level| {
        // The check at full fidelity waits for a point of this run, since the earlier ones may all be poor.
        let is_fit = |known: &Observation| known.evaluations() == 1 && (level == 0 || known.time > 0.0);
        // Once noise shows, one point takes the rest. Several points' first values may share a seed, and so one draw.
        let is_begun = |known: &Observation| {
            known.failures == 0 && known.time > 0.0 && (2..=MOST).contains(&known.evaluations())
        };
        let shows_noise = level == 0 && noise.measured(0).variance > 0.0;
        let begun = if shows_noise { dataset.best(levels.rung(0), is_begun) } else { None };
        begun.or_else(|| dataset.best(levels.rung(level), is_fit))
    });
    suspects.map(|(index, _)| index).chain(checks).find(|&index| is_idle(now, evidence, index))
}

/// The observation that the last evaluation should repeat, if no limit could otherwise be said to be met.
pub(super) fn wanted_last(now: &Context<'_>, evidence: &Evidence<'_>) -> Option<usize> {
    let Evidence { dataset, levels, noise, .. } = evidence;
    let is_unknown = evidence.limited(now).any(|output| noise.of(output, levels, 0) == Noise::Unknown);
    dataset.best(now.top, |_| is_unknown && levels.len() == 1).filter(|&index| is_idle(now, evidence, index))
}

/// Whether the run is still making the repeats that measure the noise. It cannot where the cheapest level only fails.
pub(super) fn are_under_way(now: &Context<'_>, evidence: &Evidence<'_>) -> bool {
    let counts = evidence.dataset.iter().filter(|(_, known)| known.rung() == evidence.levels.rung(0));
    let is_barren = || counts.map(|(_, known)| known.count).max() == Some(0);
    now.used > 0.0 && now.left >= 1.0 && is_check_due(now, evidence, 0) && !is_barren()
}

fn is_idle(now: &Context<'_>, evidence: &Evidence<'_>, index: usize) -> bool {
    now.pending_at(evidence.dataset.point(index), evidence.dataset.get(index).rung()) == 0
}

fn is_check_due(now: &Context<'_>, evidence: &Evidence<'_>, level: usize) -> bool {
    let (rung, own) = (evidence.levels.rung(level), evidence.noise.measured(level));
    let made = evidence.dataset.iter().filter(|(_, observation)| observation.rung() == rung);
    // Equal values among earlier evaluations may be one row that was entered twice. A repeat that failed shows nothing.
    let repeats = made
        .filter(|(_, observation)| own.freedom > 0.0 && (observation.time > 0.0 || own.variance > 0.0))
        .fold(0_u32, |sum, (_, observation)| sum.saturating_add(observation.evaluations().saturating_sub(1)));
    let share = |output: usize| match (evidence.noise.of(output, evidence.levels, level), level, repeats) {
        (Noise::About { error, .. }, ..) if error < LEAST_ERROR => 0.0,
        (_, 0, 0) if output > 0 => FIRST_WITH_LIMITS,
        (_, 0, 0) => FIRST,
        (Noise::About { .. }, 0, ..MOST) if output > 0 => FURTHER_WITH_LIMITS,
        (Noise::About { .. }, 0, ..MOST) => FURTHER,
        (Noise::Absent, ..) if own.may_be_chance() => FIRST / f64::from(repeats + 1),
        (_, 0, 1) => SECOND,
        (Noise::About { .. }, _, 0) => ABOVE_NOISE,
        (_, _, 0) => FURTHER,
        (Noise::About { deviation, .. }, _, 1) if output == 0 && own.freedom > 0.0 => {
            f64::from(QUIETER * own.variance < deviation * deviation)
        }
        _ => 0.0,
    };
    [0].into_iter().chain(evidence.limited(now)).any(|output| now.cost(rung) <= share(output) * now.total())
}
