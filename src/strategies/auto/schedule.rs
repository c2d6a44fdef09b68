//! How the budget is shared out. Shares refer to what is spent so far, so the budget may change.

use bytemuck::{Pod, Zeroable};

use super::moment::{Level, Moment};
use super::worth::MOST_PICKS;
use crate::base::real::Maths;
use crate::base::slices::{at, put};
use crate::model::process::Grade;

/// The opening survey takes at most this share of the budget.
const SURVEY_SHARE: f64 = 0.135;

/// It has at most this many points, and this many more for each axis. More hands over to the model later.
const SURVEY_BASE: f64 = 20.0;
const SURVEY_PER_AXIS: f64 = 11.0;

/// A small budget may give it this share, to reach two points more than there are axes.
const SHORT_SURVEY_SHARE: f64 = 0.4;

/// Later, the tree keeps this share. More finds other basins, and leaves less to refine the best.
const SCOUT_SHARE: f64 = 0.075;

/// A round adds this share to what is spent. Less adapts sooner, and takes more time.
const GROWTH: f64 = 0.11;

/// Full fidelity gets at least `TOP_SHARE` of what is spent beyond `TOP_DELAY` of the budget, whatever
/// the model believes of the cheaper levels.
const TOP_SHARE: f64 = 0.23;
const TOP_DELAY: f64 = 0.4;

/// Those two move by up to this much where the cheapest level saves little: from `DEAR_CHEAPEST` of a
/// full evaluation to twice that. More loses where the cheapest level is honest.
const WARY_SHARE: f64 = 0.45;
const WARY_DELAY: f64 = 0.25;
const DEAR_CHEAPEST: f64 = 0.095;

/// After this many rounds, each must also add a growing share to the number of queries. That bounds the
/// time for each where evaluations cost next to nothing.
const FREE_ROUNDS: u32 = 50;

/// A level is given up once this many evaluations have failed there, and none has given a value.
const HOPELESS: u32 = 12;

/// Cheap evaluations leave this much more than the reserve, since costs are rounded or measured.
const MARGIN: f64 = 0.02;

/// The tree runs this far ahead of its share, since a late find is of little use.
const SCOUT_LEAD: f64 = 1.5;

/// A larger budget than this confirms its answer twice.
const AMPLE_BUDGET: f64 = 99.0;

/// A dear peak has at most this share of the budget kept back for each confirmation.
const MOST_CLOSING_SHARE: f64 = 0.2;

/// Early rounds grow as if this share of the budget were spent. More saves time on large budgets.
const EARLY_ROUNDS: f64 = 0.1;

/// The tree fills a round up to this share of its quota, which bounds the number of rounds.
const LEAST_FILL: f64 = 0.4;

/// After this many rounds, the dearer levels get at least this share. More finds a misleading cheap level
/// sooner, and wastes more on an honest one.
const CHEAP_ROUNDS: u32 = 2;
const DEAR_SHARE: f64 = 0.2;

/// They get up to this much more where the cheapest level explains little, or saves little.
const DISTRUST_SHARE: f64 = 0.25;
const WARY_DEAR_SHARE: f64 = 0.6;

/// Costs are in full evaluations.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Schedule {
    scouting: f64,
    /// For each band, what was spent.
    spent: [f64; Grade::BANDS],
    /// The tree takes what a round leaves of its quota, until this much is spent.
    round_end: f64,
    largest_budget: f64,
    /// From 0 to 1: how little the model thinks of the cheapest level.
    pub distrust: f64,
    /// How many times a usual full evaluation one at the model's peak costs.
    pub peak_markup: f64,
    /// For each band: queries, and results with a value and without.
    asked: [u32; Grade::BANDS],
    values: [u32; Grade::BANDS],
    failures: [u32; Grade::BANDS],
    pub scouts: u32,
    /// Those since the last round began.
    recent_scouts: u32,
    pub rounds: u32,
    /// The tree also goes on until there were this many queries.
    round_end_count: u32,
    padding: u32,
}

fn count(counts: &mut [u32], level: Level) {
    let band = level.grade.band();
    put(counts, band, at(counts, band).saturating_add(1));
}

fn total(counts: &[u32]) -> u32 {
    counts.iter().fold(0, |sum, &count| sum.saturating_add(count))
}

impl Schedule {
    pub fn asked(&mut self, now: &Moment<'_>, level: Level, scouted: bool) {
        let band = level.grade.band();
        let spent = at(&self.spent, band) + level.cost;
        put(&mut self.spent, band, spent);
        count(&mut self.asked, level);
        // Before any result, measured costs are unknown, and so is what the budget buys.
        if self.results() > 0 {
            self.largest_budget = self.largest_budget.at_least(now.total());
        }
        if scouted {
            self.scouting += level.cost;
            self.scouts = self.scouts.saturating_add(1);
            self.recent_scouts = self.recent_scouts.saturating_add(1);
        }
    }

    pub fn told(&mut self, level: Level, failed: bool) {
        count(if failed { &mut self.failures } else { &mut self.values }, level);
    }

    /// How many results have arrived.
    pub fn results(&self) -> u32 {
        total(&self.values).saturating_add(total(&self.failures))
    }

    /// Whether nothing but failures comes from a level, and more of them than from the levels above.
    pub fn is_hopeless(&self, level: Level) -> bool {
        let band = level.grade.band();
        let above = self.failures.iter().skip(band + 1).min();
        at(&self.values, band) == 0 && above.is_some_and(|above| at(&self.failures, band) / HOPELESS > *above)
    }

    pub fn scout_level(&self, now: &Moment<'_>) -> Level {
        let mut levels = now.levels().iter().copied();
        levels.find(|&level| now.allows(level) && !self.is_hopeless(level)).unwrap_or(now.cheapest())
    }

    /// The number of evaluations before the model takes over.
    pub fn survey(now: &Moment<'_>) -> u32 {
        let (dim, affordable) = (now.axes.len() as f64, now.total() / now.cheapest().cost);
        let least = (2.0 + dim).at_most(SHORT_SURVEY_SHARE * affordable).at_least(3.0);
        (SURVEY_SHARE * affordable).within(least, SURVEY_BASE + SURVEY_PER_AXIS * dim).to_count()
    }

    /// What the queries were expected to cost. Unlike `used`, it stays put when measured costs change what
    /// a full evaluation is taken to cost.
    fn expected(&self) -> f64 {
        self.spent.iter().sum()
    }

    /// From 0 to 1: how little the cheapest of several levels saves.
    fn wariness(now: &Moment<'_>) -> f64 {
        if now.levels().len() > 1 {
            (now.cheapest().cost / DEAR_CHEAPEST - 1.0).within(0.0, 1.0)
        } else {
            0.0
        }
    }

    /// Whether the tree is next. It gets at most `most` queries between two rounds.
    pub fn wants_scout(&self, now: &Moment<'_>, most: u32) -> bool {
        let cost = self.scout_level(now).cost;
        let share = SCOUT_SHARE * (self.expected() * SCOUT_LEAD).at_most(now.horizon());
        let due = self.scouting + cost < share || self.expected() + cost < self.round_end;
        self.scouts < Self::survey(now)
            || total(&self.asked) < self.round_end_count
            || (due && self.recent_scouts < most)
    }

    /// The full evaluations that are kept back to confirm the answer.
    pub fn reserve(&self, now: &Moment<'_>) -> f64 {
        let (total, failing) = (now.total(), self.failures.iter().any(|&count| count > 0));
        let was_cut = total < 0.8 * self.largest_budget;
        let reasons = [total > 1.9, total > AMPLE_BUDGET, total > 7.9 && failing, total > 2.9 && was_cut];
        let markup = self.peak_markup.at_most(MOST_CLOSING_SHARE * total).at_least(1.0);
        markup * reasons.into_iter().map(f64::from).sum::<f64>()
    }

    /// What the model may spend on a level.
    pub fn spendable(&self, now: &Moment<'_>, level: Level) -> f64 {
        let reserve = if now.allows(now.top()) { self.reserve(now) } else { 0.0 };
        now.left - reserve
            + if level.rung == now.top().rung || reserve == 0.0 { 1e-3 * level.cost } else { -MARGIN }
    }

    /// Whether only the reserve is left.
    pub fn is_closing(&self, now: &Moment<'_>) -> bool {
        now.allows(now.top()) && self.spendable(now, now.cheapest()) < now.cheapest().cost
    }

    /// Begins a round, and returns what it should cost.
    pub fn begin_round(&mut self, now: &Moment<'_>) -> f64 {
        let quota = GROWTH * now.used.at_least(EARLY_ROUNDS * now.horizon());
        (self.round_end, self.recent_scouts) = (self.expected() + LEAST_FILL * quota, 0);
        self.rounds = self.rounds.saturating_add(1);
        let growth = (f64::from(self.rounds.saturating_sub(FREE_ROUNDS)) * 0.002).at_most(GROWTH);
        self.round_end_count = (f64::from(total(&self.asked)) * (1.0 + growth)).to_count();
        quota
    }

    /// The cost of a pick that would just fill the round.
    pub fn quantum(quota: f64) -> f64 {
        quota / MOST_PICKS as f64
    }

    /// The lowest band that the next pick may be in, once `planned` is added to each band's spending.
    pub fn lowest_band(&self, now: &Moment<'_>, planned: &[f64; Grade::BANDS]) -> usize {
        let (scale, wariness) = (now.used / self.expected().at_least(1e-30), Self::wariness(now));
        let [_, middle, top] = [0, 1, 2].map(|band| scale * at(&self.spent, band) + at(planned, band));
        let dear_share = DEAR_SHARE + (DISTRUST_SHARE * self.distrust).at_least(WARY_DEAR_SHARE * wariness);
        let (share, delay) = (TOP_SHARE + WARY_SHARE * wariness, TOP_DELAY - WARY_DELAY * wariness);
        let (used, horizon) = (now.used + planned.iter().sum::<f64>(), now.horizon());
        if top + 0.5 < share * (used - delay * horizon) {
            2
        } else {
            usize::from(self.rounds > CHEAP_ROUNDS && middle + top < dear_share * used)
        }
    }
}
