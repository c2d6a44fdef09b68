//! Brings the model and the answers up to date with the sites.

use super::answers::{Belief, Role};
use super::climb::Climber;
use super::engine::Engine;
use super::fit::Fit;
use super::moment::Moment;
use super::site::{Mark, Site};
use super::sites::{Sites, highest};
use super::span;
use crate::base::real::Maths;
use crate::base::slices::{carve, copy};
use crate::model::process::{Grade, NoiseHint, Place, Span};

/// A fit takes as many steps of tuning as this buys, where one costs the cube of the number of sites.
const TUNING_WORK: f64 = 1.0e6;
const MOST_STEPS: f64 = 8.0;

/// The first fit takes this many more.
const FIRST_STEPS: usize = 8;

/// The steps of the climb to the peak.
const LONG_CLIMB: usize = 30;

/// The model's standard errors are widened by this, since its settings are estimates too, and the
/// answer was chosen for looking good.
const CAUTION: f64 = 1.4;

/// Cheap repeats share their seeds too, so all of them may show a few draws of the noise. The hidden noise is taken to
/// be at most this many times what they show. More widens the standard error where a real gap passes for noise.
const SHARED_SEED_DOUBT: f64 = 3.0;

/// The full evaluations that the best one's margin is taken over. More counts real differences as noise.
const RUNNERS_UP: usize = 2;

/// The cheapest level is distrusted once it leaves this share unexplained, and wholly at twice that.
const SOME_GAP: f64 = 0.12;

/// The best sites of each band that are weighed as answers.
const FINALISTS: usize = 6;

/// Up to this many dear sites, each half as many again earns the gap this many more steps.
const FEW_DEAR_SITES: u32 = 24;
const GAP_STEPS: usize = 3;

impl Engine<'_> {
    pub(super) fn refresh(&mut self, now: &Moment<'_>) {
        self.state.stale = 0;
        self.state.fits = self.state.fits.saturating_add(1);
        let Some(span) = span::measure(
            self.sites.all_mut(),
            !matches!(self.hint, NoiseHint::Absent),
            &mut self.state.foothold,
            self.scratch,
        ) else {
            self.state.modelled = 0;
            return self.answer_from_sites();
        };
        for site in self.sites.all_mut().iter_mut().filter(|site| site.is(Mark::Suspect)) {
            site.owed += u32::from(site.is_idle() && site.failures == 0);
        }
        let steps = self.prepare_tuning(now, span);
        let keep = self.keep();
        self.state.saturated |= u32::from(self.sites.all().len() > keep);
        Fit {
            sites: &mut self.sites,
            process: &mut self.process,
            axes: now.axes,
            span,
            hint: self.hint,
            trust: now.progress() * now.progress(),
        }
        .run(steps, keep, self.answers.peak(), self.scratch);
        self.state.schedule.distrust = (self.process.unexplained() / SOME_GAP - 1.0).within(0.0, 1.0);
        self.find_peak(now);
        self.prices.fit(&self.sites);
        self.state.schedule.peak_markup = self.prices.markups(&self.sites)(self.answers.peak(), now.top());
        self.answer_from_model(now);
    }

    /// Returns how many steps the settings should take.
    fn prepare_tuning(&mut self, now: &Moment<'_>, span: Span) -> usize {
        let count = self.sites.all().len() as f64;
        let mut steps = (TUNING_WORK / (count * count * count)).within(1.0, MOST_STEPS).to_count() as usize;
        if self.state.modelled == 0 {
            self.process.forget(now.axes, span);
            steps += FIRST_STEPS;
        }
        self.state.modelled = 1;
        let dear = self.sites.such_that(Site::tests_gap).count() as u32;
        if dear > self.state.dear_sites * 3 / 2 && dear <= FEW_DEAR_SITES {
            self.state.dear_sites = dear;
            self.process.loosen_gap();
            steps += GAP_STEPS;
        }
        steps
    }

    /// Climbs from the last peak, or from a site that is better.
    fn find_peak(&mut self, now: &Moment<'_>) {
        let mut climber = Climber::new(&mut self.process, &self.sites, now);
        let mut height = climber.height(self.answers.peak(), &mut []);
        for band in 0..Grade::BANDS {
            for index in finalists(&self.sites, band) {
                let there = climber.height(self.sites.point(index), &mut []);
                if there > height {
                    height = there;
                    copy(self.answers.peak_mut(), self.sites.point(index));
                }
            }
        }
        climber.climb(self.answers.peak_mut(), LONG_CLIMB, self.scratch);
    }

    fn belief(&mut self, now: &Moment<'_>, point: &[f64]) -> Belief {
        let site = self.sites.find(point, now.top()).map(|index| self.sites.get(index)).filter(Site::is_good);
        if let (Some(site), NoiseHint::Absent) = (site, self.hint) {
            return Belief { value: site.sample.mean, std_error: 0.0, standing: Belief::CONFIRMED };
        }
        let (value, deviation) = self.process.estimate(Place { point, fidelity: now.top().grade.fidelity });
        let standing = if site.is_some() { Belief::CONFIRMED } else { 1 };
        let hidden = self.hidden_noise(now) / Maths::sqrt(site.map_or(1.0, |site| site.sample.count));
        Belief { value, std_error: (CAUTION * deviation).at_least(hidden), standing }
    }

    /// The noise that repeats show and the model does not. Noise that comes from the seed cancels between
    /// cheap sites, so the model takes it for less than it is in the answer's value.
    fn hidden_noise(&mut self, now: &Moment<'_>) -> f64 {
        let excess_in = |band| {
            let (mut freedom, mut squares) = (0.0, 0.0);
            for (_, site) in self.sites.such_that(|site| site.is_good() && site.sample.grade.band() == band) {
                let scatter = Maths::sqrt(site.sample.squares)
                    / self.process.noise_at(site.sample.grade, site.sample.mean);
                freedom += site.sample.count - 1.0;
                squares += scatter * scatter;
            }
            let (_, site) = self.sites.such_that(|site| site.sample.grade.band() == band).next()?;
            (freedom >= 2.0).then(|| {
                self.process.noise(site.sample.grade) * Maths::sqrt((squares / freedom - 1.0).at_least(0.0))
            })
        };
        let cheap = (0..Grade::BANDS - 1).rev().find_map(excess_in);
        let (least, most) = cheap
            .map_or_else(|| (self.winning_margin(), f64::MAX), |excess| (excess, SHARED_SEED_DOUBT * excess));
        excess_in(Grade::BANDS - 1).unwrap_or_else(|| self.unexplained_gap(now).within(least, most))
    }

    /// The root mean square lead of the best full evaluation over the next few. Without repeats, all of it may be luck.
    fn winning_margin(&self) -> f64 {
        let mut values =
            finalists(&self.sites, Grade::BANDS - 1).map(|index| self.sites.get(index).sample.mean);
        let (Some(best), NoiseHint::Unknown) = (values.next(), self.hint) else { return 0.0 };
        let leads = values.take(RUNNERS_UP).map(|value| best - value);
        Maths::sqrt(leads.map(|lead| lead * lead).sum::<f64>() / RUNNERS_UP as f64)
    }

    /// How much more the best full evaluations scatter about the cheap model than its noise explains. Their seeds
    /// are fresh, so without repeats any of it may be noise.
    fn unexplained_gap(&mut self, now: &Moment<'_>) -> f64 {
        if now.levels().len() < 2 || !matches!(self.hint, NoiseHint::Unknown) {
            return 0.0;
        }
        let (mut count, mut mean, mut squares) = (0.0, 0.0, 0.0);
        for index in finalists(&self.sites, Grade::BANDS - 1) {
            let below = Place { point: self.sites.point(index), fidelity: now.cheapest().grade.fidelity };
            let surprise = self.sites.get(index).sample.mean - self.process.value(below) - mean;
            count += 1.0;
            mean += surprise / count;
            squares += surprise * surprise * (1.0 - 1.0 / count);
        }
        let variance = if count < 2.0 { mean * mean } else { squares / (count - 1.0) };
        let noise = self.process.noise(now.top().grade);
        CAUTION * Maths::sqrt((variance - noise * noise).at_least(0.0))
    }

    fn answer_from_model(&mut self, now: &Moment<'_>) {
        let memory = core::mem::take(&mut self.scratch);
        let point = carve(&mut &mut *memory, now.axes.len());
        copy(point, self.answers.peak());
        let belief = self.belief(now, point);
        self.answers.set(Role::Answer, point, belief);

        let (sites, process) = (&self.sites, &mut self.process);
        let heights = sites.such_that(|site| site.is_good() && site.rung as usize == now.top().rung);
        let least = finalists(sites, Grade::BANDS - 1)
            .map(|index| sites.get(index).fitted)
            .fold(f64::MAX, Maths::at_most);
        let heights = heights.filter(|(_, site)| site.fitted >= least).map(|(index, site)| {
            (
                index,
                process
                    .mean(Place { point: sites.point(index), fidelity: site.sample.grade.fidelity }, &mut []),
            )
        });
        if let Some((index, _)) = highest(heights) {
            copy(point, self.sites.point(index));
            let belief = self.belief(now, point);
            self.answers.set(Role::Confirmed, point, belief);
        }
        self.scratch = memory;
        if self.state.confirmations > 0
            && now.is_short_of_top()
            && self.answers.belief(Role::Confirmed).is_some()
        {
            self.answers.sign_off();
        }
    }

    /// With too little for a model, the best site of the highest band is the answer.
    pub(super) fn answer_from_sites(&mut self) {
        let best_of = |band| {
            let sites = self.sites.such_that(move |site| site.is_good() && site.sample.grade.band() == band);
            highest(sites.map(|(index, site)| (index, site.sample.mean)))
                .map(|(index, value)| (band, index, value))
        };
        let Some((band, index, value)) = (0..Grade::BANDS).rev().find_map(best_of) else { return };
        let (standing, sample) = (band as u64 + 1, self.sites.get(index).sample);
        let std_error = match self.hint {
            _ if standing < Belief::CONFIRMED => f64::INFINITY,
            NoiseHint::Absent => 0.0,
            NoiseHint::Known(noise) => noise / Maths::sqrt(sample.count),
            NoiseHint::Unknown if sample.count < 2.0 => f64::INFINITY,
            NoiseHint::Unknown => Maths::sqrt(sample.squares / (sample.count * (sample.count - 1.0))),
        };
        let (point, belief) = (self.sites.point(index), Belief { value, std_error, standing });
        copy(self.answers.peak_mut(), point);
        self.answers.set(Role::Answer, point, belief);
        if standing == Belief::CONFIRMED {
            self.answers.set(Role::Confirmed, point, belief);
        }
    }
}

/// The sites of a band that the model fits highest, best first.
fn finalists<'s>(sites: &'s Sites<'_>, band: usize) -> impl Iterator<Item = usize> + 's {
    let below = move |ceiling: f64| {
        let lower = sites.such_that(move |site| {
            site.is_good() && site.sample.grade.band() == band && site.fitted < ceiling
        });
        highest(lower.map(|(index, site)| (index, site.fitted)))
    };
    core::iter::successors(below(f64::INFINITY), move |&(_, height)| below(height))
        .take(FINALISTS)
        .map(|(index, _)| index)
}
