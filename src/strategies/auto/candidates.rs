//! The points that a round chooses among: the model's peaks, points round them at many scales, and
//! points anywhere.

use super::climb::{Climber, settle};
use super::moment::Moment;
use super::site::Site;
use super::sites::{Sites, highest};
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, put, row, row_mut};
use crate::model::process::{Grade, Process};

/// More choose better, and cost more time.
pub(super) const CANDIDATES: usize = 48;

/// The first candidates are peaks of the mean: the best, and others that stand apart from it. Three
/// points round each follow.
const PEAKS: usize = 4;

/// These candidates lie so near the best peak that they show its slopes and curvature.
pub(super) const BESIDE: core::ops::Range<usize> = 4 * PEAKS..4 * PEAKS + 8;

/// Ranges of distance, in the model's lengths: beside the best peak, round it, and round other points.
const TINY: [f64; 2] = [0.02, 0.1];
const NEAR: [f64; 2] = [0.04, 0.7];
const WIDE: [f64; 2] = [0.2, 1.2];

/// The steps of the climb to each lesser peak.
const SHORT_CLIMB: usize = 8;

/// Where the later kinds end: round the best peak, across the cube from it, along valleys, at good sites, and
/// round those. The rest lie anywhere.
const AROUND_END: usize = 32;
const CROSSING_END: usize = 35;
const VALLEY_END: usize = 38;
const REPEAT_END: usize = 41;
const NEIGHBOUR_END: usize = 43;

/// Half of the moves go along only about this many axes.
const FEW_AXES: f64 = 2.0;

/// The share of moves past a bound that stop short of it. Less reaches an optimum on the bound sooner.
const RECOIL: f64 = 0.6;

/// A climb starts no lower than this far from a band's mean height towards its least.
const LOWEST_START: f64 = 0.7;

/// The peak that a candidate belongs to.
pub(super) fn home(candidate: usize) -> usize {
    if candidate < BESIDE.start { candidate % PEAKS } else { 0 }
}

pub(super) struct Dealer<'d, 'a> {
    pub process: &'d mut Process<'a>,
    pub sites: &'d Sites<'a>,
    pub now: &'d Moment<'d>,
    pub random: &'d mut Random,
}

impl Dealer<'_, '_> {
    /// Fills a table of [`CANDIDATES`] rows.
    pub fn deal(&mut self, peak: &[f64], table: &mut [f64], mut scratch: &mut [f64]) {
        let dim = peak.len();
        let point = carve(&mut scratch, dim);
        let ratings = carve(&mut scratch, self.sites.all().len());
        self.rate_starts(ratings);
        copy(table, peak);
        for index in 1..CANDIDATES {
            copy(point, row(table, if index < PEAKS { 0 } else { home(index) }, dim));
            if index < PEAKS {
                self.lesser_peak(ratings, point, scratch);
            } else if index < BESIDE.start {
                let radius = self.between(WIDE);
                self.nudge(point, radius);
            } else if BESIDE.contains(&index) {
                self.step_aside(point);
            } else if index < AROUND_END {
                let radius = self.between(NEAR);
                self.nudge(point, radius);
            } else if index < CROSSING_END {
                self.cross_over(point);
            } else if index < VALLEY_END {
                self.follow_valley(point);
            } else if index < REPEAT_END {
                copy(point, self.sites.point(self.good_site(3)));
            } else if index < NEIGHBOUR_END {
                copy(point, self.sites.point(self.good_site(2)));
                let radius = self.between(WIDE);
                self.nudge(point, radius);
            } else {
                point.fill_with(|| self.random.uniform());
            }
            settle(self.now.axes, point);
            copy(row_mut(table, index, dim), point);
        }
    }

    /// Uniform in the logarithm.
    fn between(&mut self, [least, most]: [f64; 2]) -> f64 {
        least * Maths::pow(most / least, self.random.uniform())
    }

    /// The best of a few sites drawn at random.
    fn good_site(&mut self, draws: usize) -> usize {
        let count = self.sites.all().len() as u32;
        let drawn = (0..draws).map(|_| self.random.below(count) as usize);
        let merit = |site: Site| if site.is_good() { site.fitted } else { f64::MIN };
        highest(drawn.map(|index| (index, merit(self.sites.get(index))))).map_or(0, |(index, _)| index)
    }

    /// Rates each good site as the start of a climb: high in its band, and far from any that is higher.
    fn rate_starts(&mut self, ratings: &mut [f64]) {
        ratings.fill(0.0);
        for band in 0..Grade::BANDS {
            let peers = self.sites.such_that(|site| site.is_typical() && site.sample.grade.band() == band);
            let count = peers.clone().count() as f64;
            let mean = peers.clone().map(|(_, site)| site.fitted).sum::<f64>() / count;
            let least = peers.clone().map(|(_, site)| site.fitted).fold(mean, Maths::at_most);
            let floor = mean + LOWEST_START * (least - mean);
            for (index, site) in peers.clone().filter(|(_, site)| site.fitted > floor) {
                let higher = |_, other: &Site| {
                    other.is_good() && other.sample.grade.band() == band && other.fitted > site.fitted
                };
                let apart = self
                    .sites
                    .nearest(self.now.axes, self.sites.point(index), higher)
                    .map_or(0.0, |(_, distance)| distance);
                let luck = self.between([0.3, 1.0]);
                put(
                    ratings,
                    index,
                    luck * count * Maths::sqrt(apart) * (site.fitted - floor) * (site.fitted - floor),
                );
            }
        }
    }

    /// Climbs from the best start that is left.
    fn lesser_peak(&mut self, ratings: &mut [f64], point: &mut [f64], scratch: &mut [f64]) {
        match highest(ratings.iter().copied().enumerate()).filter(|&(_, rating)| rating > 0.0) {
            Some((index, _)) => {
                put(ratings, index, 0.0);
                copy(point, self.sites.point(index));
            }
            None => point.fill_with(|| self.random.uniform()),
        }
        settle(self.now.axes, point);
        Climber::new(self.process, self.sites, self.now).climb(point, SHORT_CLIMB, scratch);
    }

    fn step_aside(&mut self, point: &mut [f64]) {
        let radius = self.between(TINY) / Maths::sqrt(point.len() as f64);
        for (index, (unit, axis)) in point.iter_mut().zip(self.now.axes).enumerate() {
            if !axis.is_categorical() {
                *unit +=
                    radius * self.process.kernel.length(index).at_most(1.0) * self.random.normal::<f64>();
            }
        }
    }

    /// Moves about `radius` lengths, along all axes or along a few.
    fn nudge(&mut self, point: &mut [f64], radius: f64) {
        let dim = point.len();
        let moving =
            if self.random.uniform::<f64>() < 0.5 { dim as f64 } else { FEW_AXES.at_most(dim as f64) };
        let certain = self.random.below(dim as u32) as usize;
        for (index, (unit, axis)) in point.iter_mut().zip(self.now.axes).enumerate() {
            if index != certain && self.random.uniform::<f64>() * (dim as f64 - 1.0) > moving - 1.0 {
                continue;
            }
            let length = self.process.kernel.length(index).at_most(1.0);
            let step = radius * length * self.random.normal::<f64>() / Maths::sqrt(moving);
            if axis.is_categorical() {
                if self.random.uniform::<f64>() * moving < 0.5 {
                    *unit = self.random.uniform();
                }
            } else if index == certain && axis.steps() > 0 {
                *unit += step + if step < 0.0 { -0.5 } else { 0.5 } / f64::from(axis.steps());
            } else if !(0.0..=1.0).contains(&(*unit + step)) && self.random.uniform::<f64>() < RECOIL {
                // A model is least sure at the bounds, and would spend too much there.
                *unit += self.random.uniform::<f64>() * (f64::from(step > 0.0) - *unit);
            } else {
                *unit += step;
            }
        }
    }

    /// Moves to the far bound of an axis whose length exceeds the cube, or else nearby. Only so long a step shows
    /// which way a weak slope runs.
    fn cross_over(&mut self, point: &mut [f64]) {
        let drawn = [(); 2].map(|()| self.random.below(point.len() as u32) as usize);
        let lengths = drawn.into_iter().map(|axis| (axis, self.process.kernel.length(axis)));
        if let Some((axis, _)) = highest(lengths).filter(|&(_, length)| length > 1.0) {
            put(point, axis, f64::from(at(point, axis) < 0.5));
        } else {
            let radius = self.between(NEAR);
            self.nudge(point, radius);
        }
    }

    /// Moves along the line between two good sites, which tends to be the way that a valley runs.
    fn follow_valley(&mut self, point: &mut [f64]) {
        let (from, to) = (self.sites.point(self.good_site(4)), self.sites.point(self.good_site(4)));
        let stride = self.between([0.1, 1.0]);
        for (index, axis) in self.now.axes.iter().enumerate() {
            if !axis.is_categorical() {
                put(point, index, at(point, index) + stride * (at(to, index) - at(from, index)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_peak_is_its_own_home_and_that_of_three_more_candidates() {
        for peak in 0..PEAKS {
            assert_eq!(home(peak), peak);
            assert_eq!((PEAKS..BESIDE.start).filter(|&candidate| home(candidate) == peak).count(), 3);
        }
    }
}
