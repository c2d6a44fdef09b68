//! Tries the first point at full fidelity too, and gives the cheaper levels up if they are both dear and far off.
//! A small budget cannot pay to learn how such a level relates to the full one.

use super::engine::Engine;
use super::moment::Moment;
use super::schedule::Schedule;
use super::site::Mark;
use super::span::ranked;
use crate::base::real::Maths;
use crate::base::slices::at;

/// The cheapest level is audited if it costs this share of a full evaluation. Lower pays for more audits of
/// honest levels.
const DEAR: f64 = 0.15;

/// A level that costs less than this share is kept whatever the audit shows.
const BARGAIN: f64 = 0.07;

/// The budgets, in full evaluations, at which a level may be given up. A larger one can learn what it is worth.
const BUDGETS: core::ops::RangeInclusive<f64> = 4.0..=60.0;

/// Where the costs are a guess, a budget that seems this small may be far larger, and the audit tells.
const SEEMINGLY_SMALL: core::ops::RangeInclusive<f64> = 2.1..=12.0;

/// A verdict needs this many cheap values, and as many as cost one full evaluation. More judge better, and are
/// wasted if it goes against them.
const LEAST_JURY: f64 = 4.0;

/// The level is given up if the full value lies outside the range of the cheap ones by this many times the spread of
/// their best three quarters. Less takes noise for a gap.
const FAR_OFF: f64 = 0.6;

/// A level that costs less than this share must be further off, in proportion, since it repays the learning sooner.
const INDULGENCE: f64 = 0.25;

impl Engine<'_> {
    /// Call it after each value, with its point.
    pub(super) fn audit(&mut self, now: &Moment<'_>, point: &[f64]) {
        if now.levels().len() < 2 || self.state.schedule.rounds > 0 {
            return;
        }
        let is_dearer_than = |share| now.cheapest().cost >= share && BUDGETS.contains(&now.total());
        let is_due =
            is_dearer_than(DEAR) || (self.state.costs_guessed != 0 && SEEMINGLY_SMALL.contains(&now.total()));
        if is_due && self.state.audited == 0 && self.state.guests == 0 {
            self.state.audited = self.sites.order(point, now.top(), 1).into();
        }
        if self.state.audited != 0 && is_dearer_than(BARGAIN) && self.is_far_off(now) {
            self.keep_to_top(&now.top_alone());
        }
    }

    fn is_far_off(&mut self, now: &Moment<'_>) -> bool {
        let sites = self.sites.all();
        let on = |rung| sites.iter().filter(move |site| site.values > 0 && site.rung as usize == rung);
        let cheap = ranked(on(now.cheapest().rung), self.scratch);
        let (Some(full), &[best, .., worst]) = (on(now.top().rung).next(), cheap) else { return false };
        let outside = (full.sample.mean - best).at_least(worst - full.sample.mean);
        let (share, spread) = (now.cheapest().cost, best - at(cheap, cheap.len() * 3 / 4));
        cheap.len() as f64 >= LEAST_JURY.at_least(1.0 / share)
            && outside > FAR_OFF * spread * (INDULGENCE / share).at_least(1.0)
    }

    /// Begins again with one level, and with what was evaluated there.
    fn keep_to_top(&mut self, now: &Moment<'_>) {
        for site in self.sites.all_mut() {
            site.set(Mark::Evicted, site.rung as usize != now.top().rung);
            site.set(Mark::Scouted, true);
            site.sample.grade = now.top().grade;
        }
        self.sites.sweep();
        (self.state.top_alone, self.state.modelled, self.state.dear_sites) = (1, 0, 0);
        self.state.schedule = Schedule::default();
        self.state.schedule.asked(now, now.top(), true);
        self.scout.restart(Schedule::survey(now));
        self.answer_from_sites();
    }
}
