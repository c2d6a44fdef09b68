//! Which of the objective's values are too wild to be believed, and which are penalties.

use bytemuck::{Pod, Zeroable};

use super::dataset::Dataset;
use super::levels::Levels;
use super::noise::NoiseEstimator;
use crate::base::real::Maths;
use crate::base::slices::at;
use crate::model::gp::MOST_LEVELS;
use crate::model::order::{median, sorted};

/// A value is wild if it is off by this many deviations of the noise, and by as many median deviations of its
/// level's values. Fewer discard the honest tails of a distribution.
const WILD: f64 = 8.0;

/// Two outliers can strike one point, so a value that is this many times wilder still needs two repeats.
const ABSURD: f64 = 100.0;

/// A level needs this many values to judge one of them.
const QUORUM: usize = 4;

/// Until then a lone value is judged by this many times the others' spread, since its units may differ.
const UNLIKE: f64 = 5.0;

/// A level's values may all be from poor points. So a good one may lie above them by this many times the range that a
/// cheaper level shows, or its lead over them.
const CLIMBS: f64 = 2.0;

/// Values beyond a gap this many times wider than the range of all better ones are penalties.
const PENALTY_GAP: f64 = 1000.0;

/// The plausible values on one level.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Range {
    /// Penalties lie below this.
    pub floor: f64,
    /// Lone values above this may be outliers.
    ceiling: f64,
    /// How far a repeat may lie from the mean before it counts as an outlier.
    pub tolerance: f64,
}

/// Robust statistics of one level's values.
#[derive(Clone, Copy, Default)]
struct Summary {
    count: usize,
    /// The third highest value, which two outliers cannot move; or the second of a few.
    peak: f64,
    floor: f64,
    /// The median deviation, which is NaN without a quorum.
    deviation: f64,
    /// How far the peak lies above all but the penalties, or the lowest eighth.
    span: f64,
}

impl Summary {
    /// `known_span` is the widest of the cheaper levels.
    fn new(values: impl Iterator<Item = f64> + Clone, known_span: f64, scratch: &mut [f64]) -> Self {
        let ordered = sorted(values.clone(), scratch);
        let (count, floor) = (ordered.len(), penalty_floor(ordered, known_span));
        let peak = match count {
            0 | 1 => f64::INFINITY,
            _ => at(ordered, count - if count > QUORUM { 3 } else { 2 }),
        };
        let low = ordered.iter().skip(count / 8).find(|&&value| value >= floor);
        let span = low.filter(|_| count > 1).map_or(0.0, |low| peak - low);
        let Some(middle) = median(ordered).filter(|_| count >= QUORUM) else {
            return Self { count, peak, floor, deviation: f64::NAN, span };
        };
        let deviation = median(sorted(values.map(|value| (value - middle).abs()), scratch)).unwrap_or(0.0);
        Self { count, peak, floor, deviation, span }
    }
}

impl Range {
    /// How many evaluations must agree on a value before it is believed.
    pub fn support_needed(&self, value: f64) -> u32 {
        1 + u32::from(value > self.ceiling) + u32::from(value > self.ceiling + ABSURD * self.tolerance)
    }

    pub fn trust(&mut self) {
        self.ceiling += ABSURD * self.tolerance;
    }

    /// That of each level. `scratch` has a number for each observation.
    pub fn of_levels(
        dataset: &Dataset<'_>,
        levels: &Levels,
        noise: &NoiseEstimator<'_>,
        scratch: &mut [f64],
    ) -> [Self; MOST_LEVELS] {
        let mut known_span = 0.0;
        let summaries: [Summary; MOST_LEVELS] = core::array::from_fn(|level| {
            let values = dataset.on_level(levels, level).map(|index| dataset.value(index));
            let summary = Summary::new(values, known_span, scratch);
            known_span = summary.span.at_least(known_span);
            summary
        });
        let widest = WILD * summaries.iter().map(|summary| summary.deviation).fold(f64::NAN, libm::fmax);
        core::array::from_fn(|level| {
            let Summary { count, peak, mut floor, deviation, .. } = at(&summaries, level);
            let (spread, doubt) = if deviation.is_nan() { (widest, UNLIKE) } else { (WILD * deviation, 1.0) };
            let tolerance = libm::fmax(WILD * noise.deviation(levels, level).unwrap_or(0.0), spread);
            if !(tolerance > 0.0 && widest >= 0.0) {
                return Self { floor, ceiling: f64::INFINITY, tolerance: f64::INFINITY };
            }
            // A level with too few values to show a gap judges penalties by the others' scale.
            if count <= 2 * QUORUM && peak.is_finite() {
                floor = floor.at_least(peak - PENALTY_GAP * widest.at_least(tolerance));
            }
            let witnesses = summaries.iter().take(level + usize::from(count <= QUORUM));
            let climbs =
                witnesses.filter(|other| other.count > 1).map(|other| other.span.at_least(other.peak - peak));
            let climb = climbs.fold(0.0, libm::fmax);
            // Where most values tie, as penalties do, they show nothing of how far the others range.
            let reach = if spread > 0.0 { tolerance.at_least(doubt * spread) } else { f64::INFINITY };
            Self { floor, ceiling: peak + reach + CLIMBS * climb, tolerance }
        })
    }
}

/// The value below which some sorted values are penalties. The best two may be outliers, and do not count.
///
/// Values that gather at an optimum leave wide gaps too. So the better ones are taken to range at least over `known_span`,
/// and a gap must be wider by as many times as the depths beyond it differ.
fn penalty_floor(values: &[f64], known_span: f64) -> f64 {
    let &[mut deepest, .., peak, _, _] = values else { return f64::NEG_INFINITY };
    let pairs =
        values.iter().zip(values.iter().skip(1)).take(values.len().saturating_sub(6 + values.len() / 8));
    let mut floor = f64::NEG_INFINITY;
    for (&below, &above) in pairs.filter(|&(_, &above)| above < peak) {
        let variety = (peak - deepest) / (peak - below);
        if above - below > PENALTY_GAP * variety * (peak - above).at_least(known_span) {
            (floor, deepest) = (above + (below - above) / PENALTY_GAP.pow(0.5), above);
        }
    }
    floor
}

#[cfg(test)]
mod tests {
    use super::penalty_floor;

    /// Sorted: some low values, and then twelve that lie within `range` of 0.
    fn count_penalties(low: &[f64], range: f64, known_span: f64) -> usize {
        let near = (0..12).rev().map(|rank| -range * f64::from(rank) / 11.0);
        let values: heapless::Vec<f64, 32> = low.iter().copied().chain(near).collect();
        let floor = penalty_floor(&values, known_span);
        values.iter().filter(|&&value| value < floor).count()
    }

    #[test]
    fn values_far_below_the_rest_are_penalties() {
        assert_eq!(count_penalties(&[-1e6, -1e6], 1.0, 0.0), 2);
        assert_eq!(count_penalties(&[-3e9, -2e9, -1e9, -4.0], 1.0, 0.0), 3);
        assert_eq!(count_penalties(&[-1e20, -1e6], 1.0, 0.0), 2);
    }

    #[test]
    fn the_gap_that_converged_values_leave_shows_no_penalty() {
        assert_eq!(count_penalties(&[-9.0, -2.0, -0.3, -0.01], 1e-6, 0.0), 0);
        assert_eq!(count_penalties(&[-1.0, -1.0], 1e-6, 1.0), 0);
    }
}
