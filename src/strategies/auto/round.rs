//! Plans one round: the probes that are worth most for their cost, and how often to repeat each.

use super::candidates::{CANDIDATES, Dealer};
use super::engine::Engine;
use super::moment::Moment;
use super::schedule::Schedule;
use super::sites::highest;
use super::worth::{MOST_PICKS, Outlook};
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, put};
use crate::model::process::{Grade, NoiseHint};

/// A pick costs at most this many even shares of its round, and counts as costing at least this many. A
/// wider range saves sites, and explores more finely.
const LARGEST_PICK: f64 = 2.0;
const SMALLEST_PICK: f64 = 0.4;

/// A pick is repeated until its noise is this many times smaller than what is unknown there, in variance.
const THOROUGHNESS: f64 = 2.0;

impl Engine<'_> {
    /// Orders evaluations at sites, unless nothing that is allowed has room or is affordable.
    pub(super) fn plan_round(&mut self, now: &Moment<'_>, random: &mut Random) {
        let (fitted, schedule) = (self.process.len(), &mut self.state.schedule);
        for (index, site) in self.sites.such_that(|site| !site.is_idle()) {
            let count = f64::from(site.owed) + f64::from(site.flying);
            self.process.suppose(self.sites.point(index), site.sample.grade, count, 0.0);
        }
        let mut scratch = &mut *self.scratch;
        let candidates = carve(&mut scratch, CANDIDATES * now.axes.len());
        Dealer { process: &mut self.process, sites: &self.sites, now, random }.deal(
            self.answers.peak(),
            candidates,
            scratch,
        );
        let mut outlook = Outlook::new(&mut self.process, &self.sites, now, candidates, scratch);
        outlook.price(self.prices.markups(&self.sites));
        copy(self.answers.peak_mut(), outlook.point(outlook.leader()));

        let (quota, mut planned) = (schedule.begin_round(now), [0.0; Grade::BANDS]);
        let repeatable = !matches!(self.hint, NoiseHint::Absent);
        for probe in 0..outlook.probes() {
            let level = outlook.level(probe);
            if !now.allows(level)
                || schedule.is_hopeless(level)
                || self.seen.has(outlook.point(probe), level.rung)
            {
                outlook.bar(probe);
            }
        }
        for _ in 0..MOST_PICKS {
            let Some((probe, repeats)) = choose(&outlook, schedule, now, &planned, quota, repeatable) else {
                break;
            };
            let level = outlook.level(probe);
            if !self.sites.order(outlook.point(probe), level, repeats.to_count()) {
                break;
            }
            let spent = at(&planned, level.grade.band()) + repeats * outlook.cost(probe);
            put(&mut planned, level.grade.band(), spent);
            if planned.iter().sum::<f64>() + 0.5 * level.cost > quota {
                break;
            }
            outlook.pick(probe, repeats);
        }
        self.process.retract(fitted);
    }
}

/// The best probe and its repeats, given what the round has planned in each band so far.
fn choose(
    outlook: &Outlook<'_, '_>,
    schedule: &Schedule,
    now: &Moment<'_>,
    planned: &[f64; Grade::BANDS],
    quota: f64,
    repeatable: bool,
) -> Option<(usize, f64)> {
    let (quantum, committed) = (Schedule::quantum(quota), planned.iter().sum::<f64>());
    let offer = |probe: usize| {
        let (level, cost) = (outlook.level(probe), outlook.cost(probe));
        let affordable = (schedule.spendable(now, level) - committed) / cost.at_least(level.cost);
        (affordable >= 1.0).then(|| {
            let most =
                if repeatable { (LARGEST_PICK * quantum / cost + 0.5).at_most(affordable) } else { 1.0 };
            let repeats =
                f64::from((THOROUGHNESS * outlook.useful_repeats(probe)).at_most(most).to_count().max(1));
            (
                (probe, repeats),
                outlook.worth(probe, repeats) / (repeats * cost).at_least(SMALLEST_PICK * quantum),
            )
        })
    };
    let best_from = |lowest: usize| {
        let is_open =
            |&probe: &usize| outlook.level(probe).grade.band() >= lowest && !outlook.is_barred(probe);
        highest((0..outlook.probes()).filter(is_open).filter_map(offer)).map(|(offer, _)| offer)
    };
    (0..=schedule.lowest_band(now, planned)).rev().find_map(best_from)
}
