//! Plans a round: a few picks from one fit, each of which counts as observed while the next is chosen.

use super::acquisition::Acquisition;
use super::budget::Budget;
use super::context::{Context, vector};
use super::evidence::{Evidence, OBJECTIVE};
use super::feasibility::Candidate;
use super::fidelity;
use super::queue::{Pick, Queue};
use super::surrogate::{Scope, Surrogate};
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::model::gp::Sample;
use crate::problem::fidelity::Rung;

pub(super) struct Round<'r, 'a> {
    pub now: &'r Context<'r>,
    pub evidence: &'r Evidence<'a>,
    pub surrogate: &'r mut Surrogate<'a>,
    pub budget: &'r Budget,
    /// Whether a point may be evaluated on a rung.
    pub is_open: &'r dyn Fn(&[f64], Rung) -> bool,
    /// The best point of the region, and the best that was evaluated at full fidelity.
    pub leader: Candidate,
    pub confirmed: Option<Candidate>,
    /// Whether its picks may go towards full fidelity's share.
    pub scope: Scope,
    /// The expected improvement of the first pick, in the objective's units.
    pub gain: f64,
}

impl Round<'_, '_> {
    /// Fills the queue until `quota` is planned.
    pub fn plan(&mut self, quota: f64, queue: &mut Queue<'_>, random: &mut Random) {
        let (now, levels) = (self.now, &self.evidence.levels);
        self.allow_for_failures();
        self.allow_for_pending();
        let (mut planned, mut planned_full) = (0.0, 0.0);
        let is_closing = self.budget.is_closing(now, levels.rung(0));
        while planned < quota && !queue.is_full() {
            let is_due = self.scope != Scope::Rival
                && levels.len() > 1
                && self.budget.is_full_due(now, planned, planned_full, self.evidence.is_exact(levels.top()));
            let Some(pick) = self.pick(
                is_closing
                    || is_due
                        && (self.evidence.is_exact(levels.top()) || self.budget.is_answer_due(planned_full)),
                is_due,
                is_closing,
                planned,
                random,
            ) else {
                return;
            };
            queue.push(&pick);
            planned += (f64::from(pick.repeats) * now.cost(pick.rung)).at_least(Budget::quantum(now));
            planned_full += f64::from(pick.rung == now.top) * f64::from(pick.repeats);
            if is_closing || !self.budget.affords(now, levels.rung(0), planned) {
                return;
            }
            self.assume(&pick);
        }
    }

    /// A failure gives the objective's model nothing, so it would stay curious there. It is told that the point is no
    /// better than the leader.
    fn allow_for_failures(&mut self) {
        let (evidence, region) = (self.evidence, *self.surrogate.region());
        let Some(mut process) = self.surrogate.process(OBJECTIVE) else { return };
        let mut heights = [f64::NAN; crate::model::gp::MOST_LEVELS];
        let leader = region.embed(&self.leader.point);
        heights
            .iter_mut()
            .take(evidence.levels.len())
            .enumerate()
            .for_each(|(level, height)| *height = process.mean(&leader, level));
        for (index, observation) in
            evidence.dataset.iter().filter(|&(index, _)| evidence.success_rate(index) == 0.0)
        {
            let (point, level) = (evidence.dataset.point(index), evidence.levels.of(observation.rung()));
            if region.models(self.now.axes, point) {
                process.fantasize(
                    &region.embed(point),
                    Sample::at(level),
                    crate::base::slices::at(&heights, level),
                );
            }
        }
    }

    fn allow_for_pending(&mut self) {
        let now = self.now;
        for (index, (point, rung)) in now.pending().enumerate().take(128) {
            let is_first = now.pending().take(index).all(|other| other.1 != rung || other.0 != point);
            if is_first && self.surrogate.region().models(now.axes, &point) {
                self.assume(&Pick { repeats: now.pending_at(&point, rung) as u32, point, rung });
            }
        }
    }

    fn assume(&mut self, pick: &Pick) {
        let levels = &self.evidence.levels;
        let (level, top) = (levels.of(pick.rung), levels.top());
        self.surrogate.fantasize(
            &pick.point,
            Sample { count: pick.repeats.into(), shares_seeds: (level < top).into(), ..Sample::at(level) },
        );
        let candidate = Candidate::new(self.now, self.surrogate, &pick.point, top, 0.0);
        if level == top && candidate.beats(self.confirmed.as_ref()) {
            self.confirmed = Some(candidate.clone());
        }
        if candidate.beats(Some(&self.leader)) && self.surrogate.region().searches(&pick.point) {
            self.leader = candidate;
        }
    }

    /// A confirming pick is at full fidelity, and has only to beat what was evaluated there.
    fn pick(
        &mut self,
        is_confirming: bool,
        is_due: bool,
        is_closing: bool,
        planned: f64,
        random: &mut Random,
    ) -> Option<Pick> {
        let Self { now, evidence, budget, is_open, .. } = *self;
        let (top, dataset) = (evidence.levels.top(), &evidence.dataset);
        let confirmed = self.confirmed.as_ref().filter(|confirmed| is_confirming && confirmed.is_feasible());
        let handicap = match confirmed {
            None if !self.leader.is_feasible() => 3.0,
            None if is_confirming => 0.5,
            _ => 0.0,
        } * self.surrogate.process(OBJECTIVE)?.transform().unit_height().0;
        let is_noisy = !evidence.is_exact(top);
        let progress = now.used / Budget::horizon(now);
        let is_final = is_closing && (is_noisy || confirmed.is_none());
        let reference = &confirmed.unwrap_or(&self.leader).point;
        let focus = if is_noisy && self.scope != Scope::Global && !is_confirming { 0.3 } else { 1.0 };
        let searched = self.surrogate.region().searched(now.axes.len()).iter().zip(reference).zip(now.axes);
        let searched = vector(searched.map(|((bounds, centre), axis)| {
            if axis.steps() > 0 {
                *bounds
            } else {
                bounds.map(|bound| focus * bound + (1.0 - focus) * centre)
            }
        }));
        let mut acquisition = Acquisition {
            searched: &searched,
            now,
            surrogate: self.surrogate,
            top,
            reference,
            handicap,
            exploration: if is_final {
                0.03
            } else if is_noisy {
                2.0 + progress * 0.0
            } else {
                1.0 + progress * 0.0
            },
            margin: if is_closing {
                1.5
            } else if is_confirming {
                0.5
            } else {
                0.0
            },
            is_fresh: &|point| is_open(point, now.top),
        };
        let others = |random: &mut Random| {
            // The better of two observations on one rung.
            let [first, second] = [(); 2].map(|()| random.below(dataset.len() as u32) as usize);
            let is_better = dataset.get(first).rung() > dataset.get(second).rung()
                || dataset.value(first) > dataset.value(second);
            vector(dataset.point(if is_better { first } else { second }).iter().copied())
        };
        let (point, value) = acquisition.maximize(random, &others)?;
        if planned == 0.0 && !is_confirming {
            let slope =
                acquisition.surrogate.process(OBJECTIVE)?.transform().value(self.leader.height, top).1;
            self.gain = slope * Maths::exp(value);
        }
        if is_confirming {
            return Some(Pick { point, rung: now.top, repeats: 1 });
        }
        fidelity::choose(
            &mut acquisition,
            evidence,
            &point,
            &|rung| if is_due && rung < now.top { 0.0 } else { budget.spendable(now, rung, planned) },
            is_open,
        )
    }
}
