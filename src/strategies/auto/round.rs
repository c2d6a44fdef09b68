//! Plans a round: a few picks from one fit, each of which counts as observed while the next is chosen.

use super::MOST_OBSERVATIONS;
use super::acquisition::Acquisition;
use super::budget::Budget;
use super::context::Context;
use super::evidence::{Evidence, OBJECTIVE};
use super::feasibility::Candidate;
use super::fidelity;
use super::queue::{Pick, Queue};
use super::surrogate::{Scope, Surrogate};
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::at;
use crate::model::gp::{MOST_LEVELS, Sample};
use crate::problem::fidelity::Rung;

/// The factor on the objective's standard deviation at the start, which falls to 1, and for the final answer.
/// Expected improvement looks one evaluation ahead, and so explores too little while many are left.
const EXPLORATION: f64 = 2.0;
const GREEDY: f64 = 0.03;

/// With fewer full evaluations left than this and no answer yet, a confirmation is chosen like the final one.
const FEW_LEFT: f64 = 3.0;

/// By how many heights of one spread a leader is taken to fall short, if it is not confirmed or likely not feasible.
/// More puts feasibility before value.
const UNCONFIRMED: f64 = 0.5;
const INFEASIBLE: f64 = 3.0;

/// A point that is to be confirmed keeps this many standard deviations inside noisy limits, and more while
/// little is known of the noise.
const MARGIN: f64 = 1.5;

/// Sampling noise hides weak effects, and the model's doubt is greatest at the edges of the box, so picks would go there.
/// They lose this much of their log value for each axis at an edge, and less as the run goes on.
const AVERSION: f64 = 2.0;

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
    pub scope: Scope,
    pub is_closing: bool,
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
        while planned < quota && !queue.is_full() {
            let is_confirming = self.is_closing || self.is_full_due(planned, planned_full);
            let Some(pick) = self.pick(is_confirming, planned, random) else { return };
            queue.push(&pick);
            planned += (f64::from(pick.repeats) * now.cost(pick.rung)).at_least(self.quantum());
            planned_full += f64::from(pick.rung == now.top) * f64::from(pick.repeats);
            if self.is_closing || !self.budget.affords(now, levels.rung(0), planned) {
                return;
            }
            self.assume(&pick);
        }
    }

    fn is_full_due(&self, planned: f64, planned_full: f64) -> bool {
        let levels = &self.evidence.levels;
        let is_exact = self.evidence.is_exact(levels.top());
        self.scope != Scope::Rival
            && levels.len() > 1
            && self.budget.is_full_due(self.now, planned, planned_full, is_exact)
    }

    /// A failure gives the objective's model nothing, so it would stay curious there. It is told that the point is no
    /// better than the leader.
    fn allow_for_failures(&mut self) {
        let (evidence, region) = (self.evidence, *self.surrogate.region());
        let Some(mut process) = self.surrogate.process(OBJECTIVE) else { return };
        let mut heights = [f64::NAN; MOST_LEVELS];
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
                process.fantasize(&region.embed(point), Sample::at(level), at(&heights, level));
            }
        }
    }

    fn quantum(&self) -> f64 {
        Budget::quantum(self.now, self.evidence.is_exact(0))
    }

    fn allow_for_pending(&mut self) {
        let now = self.now;
        for (index, (point, rung)) in now.pending().enumerate().take(MOST_OBSERVATIONS) {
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
            Sample {
                count: pick.repeats.into(),
                shares_seeds: self.evidence.shares_seeds(level).into(),
                ..Sample::at(level)
            },
        );
        let candidate = Candidate::new(self.now, self.surrogate, &pick.point, top);
        if level == top && candidate.beats(self.confirmed.as_ref()) {
            self.confirmed = Some(candidate.clone());
        }
        if candidate.beats(Some(&self.leader)) && self.surrogate.region().searches(&pick.point) {
            self.leader = candidate;
        }
    }

    /// By how many standard deviations a point that is to be confirmed keeps inside exact limits, and noisy ones.
    fn margins(&self, has_answer: bool) -> [f64; 2] {
        // Points that close in on a limit may all miss it narrowly, so caution grows until one has met it.
        let caution = if has_answer { 0.0 } else { 2.0 * MARGIN * Budget::progress(self.now) };
        let doubts =
            (1..self.evidence.dataset.quantities()).filter_map(|output| self.evidence.student(output));
        [caution, MARGIN * doubts.fold(1.0, Maths::at_least)]
    }

    /// The evaluation that tells most of the challenger for its cost. A confirmation is the challenger itself at full
    /// fidelity, and has only to beat what was evaluated there.
    fn pick(&mut self, is_confirming: bool, planned: f64, random: &mut Random) -> Option<Pick> {
        let Self { now, evidence, budget, is_open, is_closing, .. } = *self;
        let (top, dataset, quantum) = (evidence.levels.top(), &evidence.dataset, self.quantum());
        let confirmed = self.confirmed.as_ref().filter(|confirmed| is_confirming && confirmed.is_feasible());
        // Where evaluations fail, the model may doubt even a point that has succeeded, and gamble instead.
        let is_owed = is_closing
            && budget.has_failures()
            && self.leader.is_feasible()
            && self.leader.beats(self.confirmed.as_ref())
            && dataset.find(&self.leader.point, now.top, 0.0).is_none()
            && now.pending_at(&self.leader.point, now.top) == 0;
        if is_owed && is_open(&self.leader.point, now.top) {
            return Some(Pick { point: self.leader.point.clone(), rung: now.top, repeats: 1 });
        }
        let handicap = match confirmed {
            None if !self.leader.is_feasible() => INFEASIBLE,
            None if is_confirming => UNCONFIRMED,
            _ => 0.0,
        } * self.surrogate.process(OBJECTIVE)?.transform().unit_height().0;
        // Where costs are measured, the first confirmation may leave no budget for another.
        let is_short = is_closing || budget.has_prices() || now.left < FEW_LEFT;
        let is_first = is_confirming && confirmed.is_none() && is_short;
        let is_final = is_first || is_closing && !evidence.is_exact(top);
        let reference = &confirmed.unwrap_or(&self.leader).point;
        let mut acquisition = Acquisition {
            margins: if is_confirming { self.margins(confirmed.is_some()) } else { [0.0; 2] },
            now,
            surrogate: self.surrogate,
            top,
            reference,
            handicap,
            exploration: if is_final {
                GREEDY
            } else {
                EXPLORATION + (1.0 - EXPLORATION) * Budget::progress(now)
            },
            // A cheap point is of use only while there is budget left to spend the saving.
            thrift: if is_first { 0.0 } else { now.left / now.total() },
            aversion: if evidence.twin.is_seeded() { AVERSION * (1.0 - Budget::progress(now)) } else { 0.0 },
            is_fresh: &|point| is_open(point, now.top),
        };
        let (point, value) = acquisition.maximize(random)?;
        if planned == 0.0 && !is_confirming {
            let slope =
                acquisition.surrogate.process(OBJECTIVE)?.transform().value(self.leader.height, top).1;
            self.gain = slope * Maths::exp(value);
        }
        if is_confirming {
            return Some(Pick { point, rung: now.top, repeats: 1 });
        }
        let spendable = |rung| budget.spendable(now, rung, planned);
        fidelity::choose(&mut acquisition, evidence, &point, quantum, &spendable, is_open)
    }
}
