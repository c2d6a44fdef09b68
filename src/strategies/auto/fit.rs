//! Fits the process to the sites: screens outliers, tunes the settings, and thins a table that is full.

use super::site::{Mark, Site};
use super::sites::{Sites, highest, squared_distance};
use crate::base::real::Maths;
use crate::base::slices::at;
use crate::model::process::{Grade, Inverse, NoiseHint, Place, Process, Span};
use crate::problem::axis::Axis;

/// A lone value is distrusted beyond this many standard deviations from what the others predict.
/// Less is slower to believe a narrow peak.
const SUSPICIOUS: f64 = 4.5;

/// Failures are supposed to lie this many standard deviations below the mean, which turns the search
/// away from them and bends the model little where it is sure.
const FAILURE_SURPRISE: f64 = -0.7;

/// One site in this many may be distrusted. Fewer lets the screen hide that the settings are wrong.
const SITES_PER_OUTLIER: usize = 20;

/// A band is screened from this many sites on. Before that, a surprise is news of the gap.
const LEAST_COMPANY: usize = 15;

/// How much more variance a distrusted value gets than would just make it plausible.
const DOUBT: f64 = 4.0;

/// The sites that the process holds, in its order: those without a gap first.
pub(super) fn modelled<'s>(sites: &'s Sites<'_>) -> impl Iterator<Item = usize> + 's {
    let with_gap =
        |wanted| sites.such_that(move |site| site.is_good() && (site.sample.grade.fidelity > 0.0) == wanted);
    with_gap(false).chain(with_gap(true)).map(|(index, _)| index)
}

pub(super) struct Fit<'f, 'a> {
    pub sites: &'f mut Sites<'a>,
    pub process: &'f mut Process<'a>,
    pub axes: &'f [Axis],
    pub span: Span,
    pub hint: NoiseHint,
    /// From 0 to 1: how far the cheap levels get the benefit of the doubt.
    pub trust: f64,
}

impl Fit<'_, '_> {
    /// Takes at least one step of tuning, and leaves at most `keep` sites if enough of them are idle.
    pub fn run(&mut self, steps: usize, keep: usize, peak: &[f64], scratch: &mut [f64]) {
        self.sites.all_mut().iter_mut().for_each(|site| site.sample.doubt = 0.0);
        let mut outdated = steps > 1 || self.sites.any_bad() || !self.sites.all().iter().all(Site::is_idle);
        for step in 0..steps.max(1) {
            self.load();
            let mut inverse = self.process.invert(scratch);
            if step == 0 {
                self.screen(&mut inverse);
                outdated |= self.sites.all().iter().any(|site| site.sample.doubt > 0.0);
            }
            self.process.tune(&mut inverse, self.trust);
            if !self.sites.all().iter().any(Site::tests_gap) {
                self.process.hold_gap();
            }
            if step + 1 >= steps {
                let excess = self.sites.all().len().saturating_sub(keep);
                let excess = excess - self.thin_failures(excess, keep / 3, peak);
                self.thin(&mut inverse, excess, peak);
            }
        }
        // One small step of tuning can wait for the next fit, which saves factoring the matrix again.
        if outdated {
            self.sites.sweep();
            self.load();
        }
        self.each_modelled(|process, row, site| site.fitted = process.fitted(row));
        self.sites.sweep();
        for (index, site) in self.sites.such_that(|site| site.is_bad(self.sites.flaky)) {
            self.process.suppose(self.sites.point(index), site.sample.grade, 1.0, FAILURE_SURPRISE);
        }
        self.process.solve();
    }

    fn load(&mut self) {
        self.process.clear(self.span, self.hint);
        for index in modelled(self.sites) {
            let site = self.sites.get(index);
            self.process.add(self.sites.point(index), site.sample, !site.is(Mark::Guest));
        }
        self.process.condition();
    }

    /// Visits the sites in the order of [`modelled`].
    fn each_modelled(&mut self, mut visit: impl FnMut(&Process<'_>, usize, &mut Site)) {
        let mut rows = 0..;
        for with_gap in [false, true] {
            let wanted = |site: &&mut Site| site.is_good() && (site.sample.grade.fidelity > 0.0) == with_gap;
            for (site, row) in self.sites.all_mut().iter_mut().filter(wanted).zip(&mut rows) {
                visit(self.process, row, site);
            }
        }
    }

    /// Distrusts the lone values that the others contradict, worst first. One that would be the best is
    /// evaluated again, and then believed.
    fn screen(&mut self, inverse: &mut Inverse<'_>) {
        let company = [0, 1, 2].map(|band| {
            self.sites.such_that(|site| site.is_typical() && site.sample.grade.band() == band).count()
        });
        for _ in 0..=self.process.len() / SITES_PER_OUTLIER {
            let lone = modelled(self.sites).enumerate().filter(|&(_, index)| {
                let sample = self.sites.get(index).sample;
                let judged = at(&company, sample.grade.band()) >= LEAST_COMPANY;
                judged && sample.count < 2.0 && sample.doubt == 0.0
            });
            let scores = lone.map(|(row, index)| {
                let (surprise, variance) = inverse.surprise(row);
                ((row, index, surprise), surprise * surprise / variance)
            });
            let limit = SUSPICIOUS * SUSPICIOUS;
            let Some(((row, index, surprise), score)) = highest(scores).filter(|&(_, score)| score > limit)
            else {
                return;
            };
            let doubt = surprise * surprise * (1.0 / limit - 1.0 / score) * DOUBT;
            self.process.distrust(inverse, row, doubt);
            let retest = surprise > 0.0 && !matches!(self.hint, NoiseHint::Absent);
            let good = self.span.top - 0.1 * self.span.reach;
            self.sites.change(index, |site| {
                site.sample.doubt = doubt;
                site.owed +=
                    u32::from(retest && site.is_idle() && site.failures == 0 && site.sample.mean > good);
            });
        }
    }

    /// Evicts up to `excess` failures beyond the first `allowed`, and returns how many. Those go first
    /// that lie near another failure and far from the peak.
    fn thin_failures(&mut self, excess: usize, allowed: usize, peak: &[f64]) -> usize {
        let flaky = self.sites.flaky;
        let is_bad = move |site: &Site| site.is_bad(flaky) && site.is_idle() && !site.is(Mark::Evicted);
        let count = self.sites.such_that(is_bad).count().saturating_sub(allowed).min(excess);
        for _ in 0..count {
            let scores = self.sites.such_that(is_bad).map(|(index, _)| {
                let point = self.sites.point(index);
                let neighbour =
                    self.sites.nearest(self.axes, point, |other, site| other != index && is_bad(site));
                let apart = neighbour.map_or(1.0, |(_, distance)| distance).at_least(1e-30);
                (index, Maths::sqrt(squared_distance(self.axes, point, peak)) / apart)
            });
            if let Some((index, _)) = highest(scores) {
                self.sites.change(index, |site| site.set(Mark::Evicted, true));
            }
        }
        count
    }

    /// Evicts the least useful sites, one at a time, since each makes its neighbours more useful.
    fn thin(&mut self, inverse: &mut Inverse<'_>, excess: usize, peak: &[f64]) {
        let mut bests = [f64::MIN; Grade::BANDS];
        self.each_modelled(|process, row, site| {
            if let Some(best) = bests.get_mut(site.sample.grade.band()) {
                *best = best.at_least(process.fitted(row));
            }
        });
        let top = self.sites.all().iter().find(|site| site.sample.grade.band() == Grade::BANDS - 1);
        let summit = top.map_or(f64::MIN, |site| {
            self.process.mean(Place { point: peak, fidelity: site.sample.grade.fidelity }, &mut [])
        });
        for _ in 0..excess {
            let scores = modelled(self.sites).enumerate().filter_map(|(row, index)| {
                let site = self.sites.get(index);
                let best = *bests.get(site.sample.grade.band())?;
                let spare = site.is_idle() && !site.is(Mark::Evicted) && self.process.fitted(row) < best;
                let best =
                    if site.sample.grade.band() == Grade::BANDS - 1 { best.at_least(summit) } else { best };
                spare.then(|| ((row, index), -self.process.usefulness(inverse, row, best)))
            });
            let Some(((row, index), _)) = highest(scores) else { return };
            inverse.distrust(row, f64::INFINITY);
            self.sites.change(index, |site| site.set(Mark::Evicted, true));
        }
    }
}
