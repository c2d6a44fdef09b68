//! From an output's values to the heights that the process models: a location and a scale for each level, and then
//! one warp, `height = c asinh(u / c)` with `u = (value - location) / scale`.
//!
//! The warp is linear within `c`, its softness, of the location, and logarithmic beyond. So values that are far from
//! the ones that matter do not swamp the fit.

use bytemuck::{Pod, Zeroable};

use super::{MOST_LEVELS, Sample};
use crate::base::real::Maths;
use crate::base::slices::at;
use crate::model::normal::Normal;
use crate::model::order::{median, sorted};

/// The spread is this quantile of the distances. A lower one collapses as points gather at the optimum.
const SPREAD_QUANTILE: f64 = 0.8;

/// An edge lies within this many median distances of the limit, so that wild values cannot squash those near it.
const EDGE_REACH: f64 = 8.0;

/// A level whose values range this many times as far as those of the cheaper ones is taken to have other units.
const STEEP: f64 = 8.0;

/// No value counts as further than this many scales from its location, so that squares do not overflow.
const FARTHEST: f64 = 1e60;

/// Which values matter most.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    /// The highest of each level, whatever the offsets between levels.
    Best,
    /// Those near a limit. The location is the end of the values' shorter tail, on every level. Then a soft warp is like a
    /// logarithm, under which a stress or a running time is smooth, and a factor between levels is an offset.
    Edge(f64),
    /// Those near zero.
    Zero,
    /// The typical ones.
    Median,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Transform {
    /// The samples, the locations and the spread are in units of `unit` from `origin`.
    origin: f64,
    unit: f64,
    locations: [f64; MOST_LEVELS],
    /// A large distance of the values from their location.
    spread: f64,
    /// The level whose scale is 1. Where each has its own location, it is the one with most values, and gives the spread.
    base: u64,
    /// These two are hyperparameters. A level's scale is in spreads. Before a fit, it is a guess at that over the last level's.
    pub(super) scales: [f64; MOST_LEVELS],
    pub(super) softness: f64,
}

/// One value's height, and its share of the likelihood.
pub(super) struct Warped {
    pub height: f64,
    /// The logarithm of the height's derivative in the value, in spreads.
    pub log_slope: f64,
    /// The derivatives of those two in the logarithms of the level's scale, and of the softness.
    pub by_scale: [f64; 2],
    pub by_softness: [f64; 2],
}

impl Transform {
    /// With a resolution, the samples are rounded to whole multiples of it. Then their last bits, which change with the
    /// output's offset and unit, change nothing.
    pub(super) fn new(
        samples: &mut [Sample],
        anchor: Anchor,
        resolution: Option<f64>,
        scratch: &mut [f64],
    ) -> Self {
        let middle = median(sorted(samples.iter().map(|sample| sample.value), scratch));
        let (origin, unit) = middle.zip(resolution).unwrap_or((0.0, 1.0));
        for sample in samples.iter_mut().filter(|_| resolution.is_some()) {
            sample.value = libm::round((sample.value - origin) / unit).within(-FARTHEST, FARTHEST);
        }
        let values = sorted(samples.iter().map(|sample| sample.value), scratch);
        let (middle, ends) = (median(values).unwrap_or(0.0), values.first().zip(values.last()));
        let location = match (anchor, ends) {
            (Anchor::Edge(limit), Some((&least, &most))) => {
                let limit = ((limit - origin) / unit).within(least, most);
                let distances = samples.iter().map(|sample| (sample.value - limit).abs());
                let reach = EDGE_REACH * median(sorted(distances, scratch)).unwrap_or(0.0);
                (if middle - least <= most - middle { least } else { most })
                    .within(limit - reach, limit + reach)
            }
            (Anchor::Zero, Some((&least, &most))) => (-origin / unit).within(least, most),
            _ => middle,
        };
        let mut locations = [location; MOST_LEVELS];
        if anchor == Anchor::Best {
            // A level with no sample follows the one below.
            let mut below = location;
            for (level, location) in locations.iter_mut().enumerate() {
                let values =
                    samples.iter().filter(|sample| sample.level() == level).map(|sample| sample.value);
                below = values.reduce(Maths::at_least).unwrap_or(below);
                *location = below;
            }
        }
        let distances = |level: usize| {
            let (location, own) =
                (at(&locations, level), samples.iter().filter(move |sample| sample.level() == level));
            own.map(move |sample| (sample.value - location).abs()).filter(|&distance| distance > 0.0)
        };
        let (base, scales, distances) = if anchor == Anchor::Best {
            let base = (0..MOST_LEVELS).rev().max_by_key(|&level| distances(level).count()).unwrap_or(0);
            (base, evident_steps(distances), sorted(distances(base), scratch))
        } else {
            (0, [1.0; MOST_LEVELS], sorted((0..MOST_LEVELS).flat_map(distances), scratch))
        };
        let spread =
            distances.get((distances.len() as f64 * SPREAD_QUANTILE) as usize).copied().unwrap_or(0.0);
        Self { origin, unit, locations, spread, base: base as u64, scales, softness: 1.0 }
    }

    pub(super) fn base(&self) -> usize {
        self.base as usize
    }

    /// In the output's units. It is 0 if the values tell nothing of their size.
    pub fn spread(&self) -> f64 {
        self.spread * self.unit
    }

    /// Whether a third of the samples or more lie exactly at their location.
    pub(super) fn is_plateau(&self, samples: &[Sample]) -> bool {
        let ties =
            samples.iter().filter(|sample| sample.value == at(&self.locations, sample.level())).count();
        ties > MOST_LEVELS && 3 * ties >= samples.len()
    }

    /// A deviation of the noise in spreads, rounded like the samples.
    pub(super) fn in_spreads(&self, deviation: f64) -> f64 {
        libm::round(deviation / self.unit).at_most(FARTHEST) / self.spread
    }

    fn scale(&self, level: usize) -> f64 {
        self.spread * at(&self.scales, level)
    }

    /// A value's distance from its location, in softnesses.
    fn stretch(&self, value: f64, level: usize) -> f64 {
        let distance = value - at(&self.locations, level);
        if distance == 0.0 {
            0.0
        } else {
            (distance / self.scale(level)).within(-FARTHEST, FARTHEST) / self.softness
        }
    }

    pub fn height(&self, value: f64, level: usize) -> f64 {
        self.softness * libm::asinh(self.stretch((value - self.origin) / self.unit, level))
    }

    /// The value at a height, and its derivative in the height.
    pub fn value(&self, height: f64, level: usize) -> (f64, f64) {
        let stretch = libm::sinh(height / self.softness).within(-FARTHEST, FARTHEST);
        let value = at(&self.locations, level) + self.scale(level) * self.softness * stretch;
        (
            self.origin + self.unit * value,
            self.unit * self.scale(level) * Maths::sqrt(1.0 + stretch * stretch),
        )
    }

    /// The median of a belief about a height, in the output's units, and half the width of its central 95% over 1.96.
    pub fn belief(&self, height: Normal, level: usize) -> [f64; 2] {
        const QUANTILE: f64 = 1.96;
        let [low, middle, high] = [-QUANTILE, 0.0, QUANTILE]
            .map(|steps| self.value(height.mean + steps * height.deviation(), level).0);
        [middle, (high - low) / (2.0 * QUANTILE)]
    }

    pub(super) fn warp(&self, sample: &Sample) -> Warped {
        let stretch = self.stretch(sample.value, sample.level());
        if stretch == 0.0 {
            // The value that sets a location has that height whatever the scale, so it is no evidence of one.
            return Warped { height: 0.0, log_slope: 0.0, by_scale: [0.0; 2], by_softness: [0.0; 2] };
        }
        let (height, slope) =
            (self.softness * libm::asinh(stretch), 1.0 / Maths::sqrt(1.0 + stretch * stretch));
        let (linear, bend) = (self.softness * stretch * slope, (stretch * slope) * (stretch * slope));
        Warped {
            height,
            log_slope: Maths::ln(slope / at(&self.scales, sample.level())),
            by_scale: [-linear, bend - 1.0],
            by_softness: [height - linear, bend],
        }
    }

    /// The height one scale above the location, and the derivative of its logarithm in that of the softness.
    pub fn unit_height(&self) -> (f64, f64) {
        let height = self.softness * libm::asinh(1.0 / self.softness);
        (height, 1.0 - self.softness / Maths::sqrt(1.0 + self.softness * self.softness) / height)
    }
}

/// Each level's scale over that of the level below, where their ranges plainly show it, and else 1. A smaller range shows
/// nothing, since dear evaluations gather near the optimum.
fn evident_steps<I: Iterator<Item = f64>>(distances: impl Fn(usize) -> I) -> [f64; MOST_LEVELS] {
    let mut below = f64::NAN;
    core::array::from_fn(|level| {
        let (range, former) = (distances(level).fold(0.0, Maths::at_least), below);
        let is_steep = range > STEEP * former;
        if is_steep || distances(level).count() >= 4 {
            below = libm::fmax(range, former);
        }
        if is_steep { range / former } else { 1.0 }
    })
}
