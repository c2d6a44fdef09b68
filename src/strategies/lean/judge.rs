//! Verdicts on lists of points: whether the cheap rung misleads, and who is next in a race.

use super::roster::{Entry, Roster};
use crate::base::real::Real;

/// The cheap rung misleads if its values correlate less than this with the dearer ones...
const LEAST_CORRELATION: f64 = 0.85;
/// ...and their differences scatter by more than this many standard deviations of the noise.
const DISAGREEMENT: f64 = 2.5;
/// Or if its best point trails another on the dearer rung by this many, and a tenth of the range.
const UPSET: f64 = 4.0;
/// A race is decided when bounds of this many standard errors no longer overlap.
const RACE_ERRORS: f64 = 1.5;

/// Whether the seeds' marks, which are their values on a dearer rung, are in another order than their means.
pub(super) fn misleads<F: Real>(seeds: &Roster<'_, F>, noise: F) -> bool {
    let probed = || (0..seeds.len()).map(|index| seeds.entry(index)).filter(|seed| seed.mark.is_finite());
    let by_mean = |_, seed: Entry<F>| if seed.mark.is_finite() { seed.tally.mean } else { F::nan() };
    let Some(best) = seeds.best_by(&by_mean).map(|index| seeds.entry(index)) else { return false };
    // Differences from the best, so that a large common offset cancels.
    let pairs = || probed().map(|seed| (seed.tally.mean - best.tally.mean, seed.mark - best.mark));
    let (lowest, highest, scale) =
        pairs().fold((F::zero(), F::zero(), F::zero()), |(low, high, scale), (cheap, dear)| {
            (low.at_most(dear), high.at_least(dear), scale.at_least(dear.abs()).at_least(-cheap))
        });
    if highest > F::of(UPSET) * noise + F::of(0.1) * (highest - lowest) {
        return true;
    }
    let mut sums = [F::zero(); 6];
    for (cheap, dear) in pairs().map(|(cheap, dear)| (cheap / scale, dear / scale)) {
        let terms = [F::one(), cheap, dear, cheap * cheap, dear * dear, cheap * dear];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    let [count, cheap, dear, cheap_squares, dear_squares, products] = sums;
    let (of_cheap, of_dear) = (cheap_squares - cheap * cheap / count, dear_squares - dear * dear / count);
    let shared = products - cheap * dear / count;
    let disagreement = ((of_cheap + of_dear - shared - shared) / count).sqrt() * scale;
    shared < F::of(LEAST_CORRELATION) * (of_cheap * of_dear).sqrt()
        && disagreement > F::of(DISAGREEMENT) * noise
}

/// The leader or its closest rival, whichever is less well known. `None` once the race is decided.
pub(super) fn next_in_race<F: Real>(peaks: &Roster<'_, F>, noise: F) -> Option<usize> {
    let (leader, errors) = (peaks.best()?, F::of(RACE_ERRORS));
    let hope =
        |index, peak: Entry<F>| if index == leader { F::nan() } else { peak.tally.bound(errors, noise) };
    let rival = peaks.best_by(&hope)?;
    let (first, second) = (peaks.entry(leader).tally, peaks.entry(rival).tally);
    (second.bound(errors, noise) > first.bound(-errors, noise))
        .then_some(if first.count + first.dissent < second.count + second.dissent { leader } else { rival })
}
