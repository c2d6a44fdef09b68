//! Takes results in: finds each a site, and decides when the model must see them.

use super::answers::Role;
use super::engine::{Engine, Errand};
use super::moment::{Level, Moment};
use super::site::{Mark, Site};
use crate::base::real::Maths;
use crate::model::process::{NoiseHint, Place};
use crate::strategies::contract::Reading;

/// This many failures are evaluated again, to learn whether failures come at random.
const RETRIES: u32 = 3;

/// Besides one for each round, there are this many fits for each doubling of the results. More keeps the
/// answer fresher among earlier evaluations.
const FITS_PER_DOUBLING: u32 = 6;

/// A scout is news if it lies within this many reaches of the top, and above the model by this many
/// deviations of the noise and this share of its depth. Laxer crowds out the model's own sites.
const NEWS_DEPTH: f64 = 0.8;
const NEWS_DEVIATIONS: f64 = 3.0;
const NEWS_SHARE: f64 = 0.2;

impl Engine<'_> {
    /// `errand` is `None` for a point that came from elsewhere.
    pub(super) fn observe(
        &mut self,
        now: &Moment<'_>,
        point: &[f64],
        level: Level,
        errand: Option<Errand>,
        reading: Reading<f64>,
        price: Option<f64>,
    ) {
        let found = self.sites.find(point, level);
        if let (Some(index), Some(_)) = (found, errand) {
            self.sites.change(index, |site| site.flying = site.flying.saturating_sub(1));
        }
        let value = match reading {
            Reading::Value(value) => Some(value),
            Reading::Failed => None,
            Reading::Cancelled => {
                if let Some(Errand::Leaf(slot)) = errand {
                    self.scout.tree.cancel(slot);
                }
                return self.seen.remove(point, level.rung);
            }
        };
        if let Some(Errand::Leaf(slot)) = errand {
            self.scout.tree.observe(slot, value);
        }
        self.seen.insert(point, level.rung);
        self.state.schedule.told(level, value.is_none());
        self.state.stale = self.state.stale.saturating_add(1);
        self.state.guests = self.state.guests.saturating_add(errand.is_none().into());
        self.state.confirmations += u32::from(
            errand == Some(Errand::Confirmation) && value.is_some() && self.state.confirmations == 0,
        );
        let index = found.or_else(|| {
            let wanted = errand.is_none() || self.is_news(point, level, value);
            wanted.then(|| {
                self.open_site(point, level, true).or_else(|| self.crowd(now, point, level, value))
            })?
        });
        match (index, value) {
            (Some(index), Some(value)) => self.add_value(index, level, value),
            (Some(index), None) => self.add_failure(now, index, level, errand),
            (None, _) => {}
        }
        if let Some(index) = index {
            self.sites.change(index, |site| site.note_source(errand.is_none(), price));
        }
        if self.is_due(now, level, errand, value) {
            self.refresh(now);
        } else if self.state.modelled == 0 {
            self.answer_from_sites();
        }
        if value.is_some() {
            self.audit(now, point);
        }
    }

    /// Once the table is full, a scout enters it only with a good value that the model did not expect.
    fn is_news(&mut self, point: &[f64], level: Level, value: Option<f64>) -> bool {
        if self.state.modelled == 0 || !self.is_full() {
            return true;
        }
        let span = self.process.span();
        value.filter(|&value| value > span.top - NEWS_DEPTH * span.reach).is_some_and(|value| {
            let expected = self.process.value(Place { point, fidelity: level.grade.fidelity });
            value - expected
                > (NEWS_DEVIATIONS * self.process.noise(level.grade))
                    .at_least(NEWS_SHARE * (span.top - value))
        })
    }

    /// In a full table, a result takes the place of the nearest lone scout of its band if it is better.
    /// That keeps the sites apart and lets each drift uphill, at a cost that 100,000 results can bear.
    fn crowd(&mut self, now: &Moment<'_>, point: &[f64], level: Level, value: Option<f64>) -> Option<usize> {
        let (value, band) = (value?, level.grade.band());
        let is_rival = |site: &Site| site.sample.grade.band() == band && site.is_good();
        let is_record = self.sites.such_that(is_rival).all(|(_, site)| site.sample.mean < value);
        let yields = |_, site: &Site| {
            site.is_idle()
                && site.is(Mark::Scouted)
                && site.values < 2
                && (is_record || !site.is_good() || is_rival(site))
        };
        let nearest =
            self.sites.nearest(now.axes, point, yields).map(|(index, _)| (index, self.sites.get(index)));
        let index = match nearest {
            _ if is_record && self.sites.room() > 1 => self.sites.push(point, level)?,
            Some((index, site)) if is_record || !site.is_good() || site.sample.mean < value => {
                self.sites.replace(index, point, level)
            }
            _ => return None,
        };
        self.sites.change(index, |site| site.set(Mark::Scouted, true));
        self.state.saturated = 1;
        Some(index)
    }

    fn add_value(&mut self, index: usize, level: Level, value: f64) {
        let (modelled, site, span) = (self.state.modelled != 0, self.sites.get(index), self.process.span());
        let (lower, upper) = (value.at_most(site.sample.mean), value.at_least(site.sample.mean));
        let noise = if modelled {
            self.process.noise_at(level.grade, lower.at_least(span.top - span.reach))
        } else {
            0.0
        };
        let repeatable =
            !matches!(self.hint, NoiseHint::Absent) && modelled && upper > span.top - 0.3 * span.reach;
        self.sites.flaky |= self.sites.get(index).failures > 0;
        self.sites.change(index, |site| {
            site.fold(value, noise);
            site.owed += u32::from(repeatable && site.is_disputed() && site.is_idle());
        });
    }

    fn add_failure(&mut self, now: &Moment<'_>, index: usize, level: Level, errand: Option<Errand>) {
        let site = self.sites.get(index);
        self.sites.flaky |= site.values > 0;
        let testing = self.state.retries < RETRIES
            && f64::from(self.state.retries + 1) * level.cost < 0.05 * now.total();
        let wanted = errand.is_some() && (testing || (self.sites.flaky && errand == Some(Errand::Planned)));
        let retry =
            wanted && site.failures == 0 && site.values == 0 && !matches!(self.hint, NoiseHint::Absent);
        self.state.retries += u32::from(retry && testing);
        let patience = u32::from(self.sites.flaky);
        self.sites.change(index, |site| {
            site.failures = site.failures.saturating_add(1);
            if retry {
                site.owed = site.owed.max(1);
            } else if site.values == 0 && site.failures > patience {
                site.owed = 0;
            }
        });
    }

    /// Whether a fit outside the rounds keeps the time for each evaluation bounded.
    pub(super) fn may_fit(&self) -> bool {
        let results = self.state.schedule.results();
        self.state.fits
            < self.state.schedule.rounds.saturating_add(FITS_PER_DOUBLING * (1 + results.max(1).ilog2()))
            || self.state.stale > results / 16
    }

    /// Rounds fit the model when they begin. Between them it is fitted only if the answer is at stake.
    fn is_due(&self, now: &Moment<'_>, level: Level, errand: Option<Errand>, value: Option<f64>) -> bool {
        let (results, confirmed) = (self.state.schedule.results(), self.answers.belief(Role::Confirmed));
        let on_top = value.filter(|_| level.rung == now.top().rung);
        let is_record = |value: f64| {
            confirmed.is_none_or(|best| value > best.value + 2.0 * self.process.noise(level.grade))
        };
        let has_credit = self.may_fit();
        let is_last = errand.is_some()
            && now.in_flight == 0
            && now.is_short_of_top()
            && (now.left < 1.1 * now.cheapest().cost || self.state.confirmations > 0);
        is_last
            || (has_credit && errand == Some(Errand::Confirmation))
            || (has_credit && on_top.is_some() && confirmed.is_none())
            || (errand.is_none() && has_credit && on_top.is_some_and(is_record))
            || (self.state.stale >= 8 && self.state.stale > results / 3)
    }
}
