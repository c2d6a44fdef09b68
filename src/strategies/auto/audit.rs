//! Tries the first point at full fidelity too, and gives the cheaper levels up if they are dear, far off and noisy.
//! A small budget cannot pay to learn how such a level relates to the full one.

use super::engine::Engine;
use super::moment::Moment;
use super::schedule::Schedule;
use super::site::Mark;
use super::span::ranked;
use crate::base::real::Maths;
use crate::base::slices::at;
use crate::model::process::NoiseHint;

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

/// The level is far off if the full value lies outside the range of the cheap ones by this many times the spread of
/// their best three quarters. Less takes noise for a gap.
const FAR_OFF: f64 = 0.6;

/// A level that costs less than this share must be further off, in proportion, since it repays the learning sooner.
const INDULGENCE: f64 = 0.25;

/// Its repeats must also scatter by this share of that spread. A quiet level that is far off may only be offset or
/// scaled, which the model soon learns, or the full value may be an outlier.
const NOISY: f64 = 0.12;

/// The levels are taken up again once the budget is raised to this. Measured costs alone seldom move it so far.
const AMPLE_BUDGET: f64 = 150.0;

/// The values of [`State::audit`](super::engine::State), in their order.
mod stage {
    pub const UNTRIED: u32 = 0;
    pub const COMPARING: u32 = 1;
    pub const REPEATING: u32 = 2;
    pub const TOP_ALONE: u32 = 3;
    pub const CLOSED: u32 = 4;
}

impl Engine<'_> {
    pub(super) fn is_top_alone(&self) -> bool {
        self.state.audit == stage::TOP_ALONE
    }

    /// Call it after each value, with its point. Parallel runs go without, since their verdict would come too late.
    pub(super) fn audit(&mut self, now: &Moment<'_>, point: &[f64]) {
        let is_open = now.levels().len() > 1 && self.state.schedule.rounds == 0 && self.state.guests == 0;
        if !is_open || now.in_flight > 0 {
            return;
        }
        let is_dearer_than = |share| now.cheapest().cost >= share && BUDGETS.contains(&now.total());
        let is_unsure = self.state.costs_guessed != 0 && SEEMINGLY_SMALL.contains(&now.total());
        let reached = self.state.audit;
        match reached {
            stage::UNTRIED if is_dearer_than(DEAR) || is_unsure => {
                self.sites.order(point, now.top(), 1);
                self.state.audit = stage::COMPARING;
            }
            stage::COMPARING if is_dearer_than(BARGAIN) && self.far_off_spread(now).is_some() => {
                // The first site is on the cheapest level, since the survey begins there.
                self.sites.change(0, |site| site.owed = 1);
                self.state.audit = stage::REPEATING;
            }
            stage::REPEATING if self.sites.get(0).is_idle() => {
                let site = self.sites.get(0);
                if self.far_off_spread(now).is_some_and(|spread| site.scatter() > NOISY * spread) {
                    self.keep_to_top(&now.top_alone());
                } else if site.values == 2 && site.failures == 0 {
                    // Two values may agree by chance.
                    self.sites.change(0, |site| site.owed = 1);
                } else {
                    self.state.audit = stage::CLOSED;
                }
            }
            _ => {}
        }
    }

    /// The spread of the cheap values, if the full one lies far outside them.
    fn far_off_spread(&mut self, now: &Moment<'_>) -> Option<f64> {
        let sites = self.sites.all();
        let on = |rung| sites.iter().filter(move |site| site.values > 0 && site.rung as usize == rung);
        let cheap = ranked(on(now.cheapest().rung), self.scratch);
        let (full, &[best, .., worst]) = (on(now.top().rung).next()?.sample.mean, cheap) else { return None };
        let (share, spread) = (now.cheapest().cost, best - at(cheap, cheap.len() * 3 / 4));
        let is_judged =
            cheap.len() as f64 >= LEAST_JURY.at_least(1.0 / share) && !matches!(self.hint, NoiseHint::Absent);
        let limit = FAR_OFF * spread * (INDULGENCE / share).at_least(1.0);
        (is_judged && (full - best).at_least(worst - full) > limit).then_some(spread)
    }

    /// Begins again with one level, and with what was evaluated there.
    fn keep_to_top(&mut self, now: &Moment<'_>) {
        self.prices.fit(&self.sites);
        for site in self.sites.all_mut() {
            site.set(Mark::Evicted, site.rung as usize != now.top().rung);
            site.set(Mark::Scouted, true);
        }
        self.sites.sweep();
        self.regrade(now, stage::TOP_ALONE);
        self.state.schedule = Schedule::default();
        self.state.schedule.asked(now, now.top(), true);
        self.scout.restart(Schedule::survey(now));
        self.answer_from_sites();
    }

    /// Takes the cheaper levels up again if the caller brings a result from one, allows no full evaluation although
    /// the budget does, or has raised the budget far. `now` has all levels.
    pub(super) fn reconsider(&mut self, now: &Moment<'_>, is_cheap_wanted: bool) {
        if self.is_top_alone() && (is_cheap_wanted || now.total() >= AMPLE_BUDGET) {
            self.regrade(now, stage::CLOSED);
        }
    }

    /// All sites are on the top rung.
    fn regrade(&mut self, now: &Moment<'_>, stage: u32) {
        self.sites.all_mut().iter_mut().for_each(|site| site.sample.grade = now.top().grade);
        (self.state.audit, self.state.modelled, self.state.dear_sites) = (stage, 0, 0);
        self.state.stale = self.state.stale.max(1);
    }
}
