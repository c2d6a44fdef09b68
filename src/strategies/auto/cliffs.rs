//! Checks whether the cheapest level's cliffs are real. A coarse model tends to break down before the true one does,
//! and the model alone would never pay for a point that looks so bad.

use super::climb::settle;
use super::engine::Engine;
use super::moment::Moment;
use super::sites::{highest, squared_distance};
use crate::base::real::Maths;
use crate::base::slices::{copy, part};

/// The checks wait for this many rounds to settle on a peak.
const FIRST_ROUNDS: u32 = 2;

/// Every second check lies this far back from the cliff's foot, since the next level may break down only a little
/// later. Those at the foot find a basin that the cheapest level hides.
const STEP_BACK: f64 = 0.4;

/// The most checks, and the share of the budget that they may take. More wastes more where cliffs are real.
const MOST_CHECKS: u32 = 10;
const CHECK_SHARE: f64 = 0.08;

/// In heights: the least drop that makes a cliff, and the most that counts towards its steepness.
const LEAST_DROP: f64 = 0.7;
const MOST_DROP: f64 = 2.0;

/// The least steepness, in heights over the width of the cube. Less checks ordinary slopes too.
const STEEP: f64 = 4.0;

impl Engine<'_> {
    /// Orders a point on the steepest drop from the peak, on the next level up.
    pub(super) fn check_cliff(&mut self, now: &Moment<'_>) {
        let (Some(&level), checks) = (now.levels().get(1), self.state.cliff_checks) else { return };
        let affordable =
            checks < MOST_CHECKS && f64::from(checks + 1) * level.cost <= CHECK_SHARE * now.total();
        if self.state.schedule.rounds < FIRST_ROUNDS || !affordable || !now.allows(level) {
            return;
        }
        let cheap = self.sites.such_that(|site| site.is_good() && site.rung as usize == now.cheapest().rung);
        let best = cheap.clone().map(|(_, site)| site.fitted).fold(f64::MIN, Maths::at_least);
        let slopes = cheap.filter_map(|(index, site)| {
            let (point, drop) = (self.sites.point(index), best - site.fitted);
            let apart = Maths::sqrt(squared_distance(now.axes, point, self.answers.peak()));
            (drop > LEAST_DROP && self.sites.find(point, level).is_none())
                .then_some((index, drop.at_most(MOST_DROP) / apart))
        });
        if let Some((index, _)) = highest(slopes).filter(|&(_, slope)| slope > STEEP) {
            let point = part(self.scratch, 0..now.axes.len());
            copy(point, self.sites.point(index));
            if checks % 2 == 1 {
                point
                    .iter_mut()
                    .zip(self.answers.peak())
                    .for_each(|(unit, peak)| *unit += STEP_BACK * (peak - *unit));
                settle(now.axes, point);
                self.sites.order(point, now.cheapest(), 1);
            }
            self.sites.order(point, level, 1);
            self.state.cliff_checks += 1;
        }
    }
}
