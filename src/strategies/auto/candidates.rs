//! The points that a round chooses among: the model's peaks, points round them at many scales, and
//! points anywhere.

use super::climb::{Climber, settle};
use super::moment::Moment;
use super::site::Site;
use super::sites::{Sites, highest, squared_distance};
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::{at, copy, put, row, row_mut};
use crate::model::process::Process;
use crate::model::process::linear::carve;

/// More choose better, and cost more time.
pub(super) const CANDIDATES: usize = 56;

/// The first candidates are peaks of the mean: the best, and others that stand apart from it.
const PEAKS: usize = 4;

/// The steps of the climb to each lesser peak.
const SHORT_CLIMB: usize = 8;

pub(super) struct Dealer<'d, 'a> {
    pub process: &'d mut Process<'a>,
    pub sites: &'d Sites<'a>,
    pub now: &'d Moment<'d>,
    pub random: &'d mut Random,
    /// The least distance from the peak that is worth a look, in lengths.
    pub finest: f64,
}

impl Dealer<'_, '_> {
    /// Fills a table of [`CANDIDATES`] rows.
    pub fn deal(&mut self, peak: &[f64], table: &mut [f64], mut scratch: &mut [f64]) {
        let dim = peak.len();
        let point = carve(&mut scratch, dim);
        copy(table, peak);
        for index in 1..CANDIDATES {
            copy(point, peak);
            let kind = index as f64 / CANDIDATES as f64;
            if index < PEAKS {
                self.lesser_peak(table, index, point, scratch);
            } else if kind < 0.45 {
                let radius = self.between(self.finest, 0.8);
                self.nudge(point, radius);
            } else if kind < 0.55 {
                self.follow_valley(point);
            } else if kind < 0.62 {
                copy(point, self.sites.point(self.good_site(3)));
            } else if kind < 0.85 {
                let lesser = row(table, 1 + index % (PEAKS - 1), dim);
                copy(point, if self.random.coin() { lesser } else { self.sites.point(self.good_site(2)) });
                let radius = self.between(0.15, 1.0);
                self.nudge(point, radius);
            } else {
                point.fill_with(|| 1.1 * self.random.uniform::<f64>() - 0.05);
            }
            settle(self.now.axes, point);
            copy(row_mut(table, index, dim), point);
        }
    }

    /// Uniform in the logarithm.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * Maths::pow(most / least, self.random.uniform())
    }

    /// The best of a few sites drawn at random.
    fn good_site(&mut self, draws: usize) -> usize {
        let count = self.sites.all().len() as u32;
        let drawn = (0..draws).map(|_| self.random.below(count) as usize);
        let merit = |site: Site| if site.is_good() { site.fitted } else { f64::MIN };
        highest(drawn.map(|index| (index, merit(self.sites.get(index))))).map_or(0, |(index, _)| index)
    }

    /// Climbs from the best site that lies some way from the peaks so far.
    fn lesser_peak(&mut self, table: &[f64], found: usize, point: &mut [f64], scratch: &mut [f64]) {
        let (axes, dim) = (self.now.axes, point.len());
        let apart = self.between(0.02, 0.15) * dim as f64 * if dim == 1 { 0.05 } else { 1.0 };
        let band = self.sites.get(self.good_site(1)).sample.grade.band();
        let sites = self.sites.such_that(|site| site.is_good() && site.sample.grade.band() == band);
        let distant = sites.filter(|&(index, _)| {
            (0..found)
                .all(|peak| squared_distance(axes, self.sites.point(index), row(table, peak, dim)) > apart)
        });
        match highest(distant.map(|(index, site)| (index, site.fitted))) {
            Some((index, _)) => copy(point, self.sites.point(index)),
            None => point.fill_with(|| self.random.uniform()),
        }
        settle(axes, point);
        Climber::new(self.process, self.sites, self.now).climb(point, SHORT_CLIMB, scratch);
    }

    /// Moves about `radius` lengths, along all axes or along a few.
    fn nudge(&mut self, point: &mut [f64], radius: f64) {
        let dim = point.len();
        let moving = if self.random.uniform::<f64>() < 0.5 { dim as f64 } else { 2.0.at_most(dim as f64) };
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
            } else {
                *unit += step;
            }
        }
    }

    /// Moves along the line between two good sites, which tends to be the way that a valley runs.
    fn follow_valley(&mut self, point: &mut [f64]) {
        let (from, to) = (self.sites.point(self.good_site(4)), self.sites.point(self.good_site(4)));
        let stride = self.between(0.1, 1.0);
        for (index, axis) in self.now.axes.iter().enumerate() {
            if !axis.is_categorical() {
                put(point, index, at(point, index) + stride * (at(to, index) - at(from, index)));
            }
        }
    }
}
