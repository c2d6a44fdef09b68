//! Verdicts on lists of points: how far the cheap rung can be trusted, and who is next in a race.

use super::shortlist::{Entry, Shortlist};
use crate::base::real::Real;

/// Two rungs disagree on the difference of two starts if it changes by this many standard deviations.
const DISAGREEMENT: f64 = 2.8;
/// A start's deficit counts as larger by this share of the largest, so that near ties decide nothing.
const TIE: f64 = 0.25;
/// A race is decided when bounds of this many standard errors no longer overlap.
const RACE_ERRORS: f64 = 1.5;

/// How the starts' marks, which are their values on a dearer rung, bear out their means.
pub(super) struct Verdict<F> {
    /// Whether the rungs differ by more than an offset and noise.
    pub is_biased: bool,
    /// The largest share of its deficit to the best start that another makes up on the dearer rung, beyond noise.
    pub upset: F,
}

pub(super) fn compare_rungs<F: Real>(starts: &Shortlist<'_, F>, noise: F) -> Verdict<F> {
    let mut verdict = Verdict { is_biased: false, upset: F::zero() };
    let by_mean = |_, start: Entry<F>| if start.mark.is_finite() { start.tally.mean } else { F::nan() };
    let Some(best) = starts.best_by(&by_mean).map(|index| starts.entry(index)) else { return verdict };
    let probed = || (0..starts.len()).map(|index| starts.entry(index)).filter(|start| start.mark.is_finite());
    let range = probed().fold(F::zero(), |range, start| range.at_least(best.tally.mean - start.tally.mean));
    let by_chance = noise * F::of(DISAGREEMENT);
    for start in probed() {
        let deficit = best.tally.mean - start.tally.mean;
        let made_up = start.mark - best.mark + deficit;
        verdict.is_biased |= made_up.abs() > by_chance;
        if made_up > by_chance {
            verdict.upset = verdict.upset.at_least((made_up - by_chance) / (deficit + range * F::of(TIE)));
        }
    }
    verdict
}

/// The peak that leads a race. Those that have given a value in it come first.
pub(super) fn leader<F: Real>(peaks: &Shortlist<'_, F>) -> Option<usize> {
    let raced = |_, peak: Entry<F>| if peak.tally.is_empty() { F::nan() } else { peak.tally.mean };
    peaks.best_by(&raced).or_else(|| peaks.best())
}

fn tries<F: Real>(peak: Entry<F>) -> F {
    peak.tally.count + peak.tally.dissent
}

/// The best peak that was not yet asked for.
pub(super) fn untried<F: Real>(peaks: &Shortlist<'_, F>) -> Option<usize> {
    peaks.best_by(&|_, peak| if tries(peak) == F::zero() { peak.tally.mean } else { F::nan() })
}

/// An untried peak, or else the leader or its closest rival, whichever is less
/// well known. `None` once the race is decided.
pub(super) fn next_in_race<F: Real>(peaks: &Shortlist<'_, F>, noise: F) -> Option<usize> {
    if let Some(peak) = untried(peaks) {
        return (peaks.len() > 1).then_some(peak);
    }
    let (leader, errors) = (leader(peaks)?, F::of(RACE_ERRORS));
    let hope =
        |index, peak: Entry<F>| if index == leader { F::nan() } else { peak.tally.bound(errors, noise) };
    let rival = peaks.best_by(&hope)?;
    let (first, second) = (peaks.entry(leader), peaks.entry(rival));
    // A lone value may be an outlier.
    if first.tally.count == F::one() && noise > F::zero() && tries(first) < F::of(3.0) {
        return Some(leader);
    }
    (second.tally.bound(errors, noise) > first.tally.bound(-errors, noise))
        .then_some(if tries(first) < tries(second) { leader } else { rival })
}
