//! The tracker: follows an optimum that moves a little between runs, with memory and work linear in the dimension.
//!
//! A run is a series of line searches from the guess, along random directions. It spends a share of its budget on a
//! cheap rung, checks the result at full fidelity, and goes on there. That share, the step and the scale of each
//! axis are learnt, and outlive a restart that keeps the noise.
//!
//! Under noise, with few full evaluations and very many cheap ones, the cloud takes the place of the lines.

mod directions;
mod leader;
mod line;

use self::directions::Directions;
use self::leader::{Leader, Score};
use self::line::{Line, Verdict};
use super::cloud::{Cloud, MOST_ELITES};
use super::contract::{Estimate, Observation, Proposal, Reading, Searcher, Setup, Situation, Start, Step};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{copy, same};
use crate::problem::fidelity::Rung;

/// The radius of a guess that comes with none.
const DEFAULT_RADIUS: f64 = 0.25;
/// The cheap rung is the dearest that affords this many evaluations for each axis and one more...
const CHEAP_EVALUATIONS: f64 = 8.0;
/// ...and costs at most this share of a full evaluation.
const DEAREST_CHEAP_SHARE: f64 = 0.5;
/// A run makes at most this many cheap evaluations for each axis and one more, which bounds what a bad rung wastes.
const MOST_CHEAP_EVALUATIONS: f64 = 20.0;
/// The least and the most of a run's budget that goes to the cheap rung. The least keeps trying a rung that misled.
const CHEAP_SHARES: [f64; 2] = [0.03, 0.9];
/// A smaller share is saved up over several runs, since a check costs a full evaluation.
const LEAST_CHEAP_BURST: f64 = 0.25;
/// The share doubles if the check finds this part of the gain that the cheap rung promised, and otherwise halves.
const KEPT_PROMISE: f64 = 0.4;
/// Under noise the centre is evaluated again after this many lines, with a new seed. Fewer cost evaluations, and more
/// fit the plan to one seed's luck.
const LINES_PER_SEED: u8 = 8;
/// The cloud needs this many of the cheapest evaluations for each axis and one more. With fewer, lines do as well.
const CLOUD_SAMPLES: f64 = 30.0;
/// It leaves this many full evaluations for its check, which allows for rounding.
const CLOUD_RESERVE: f64 = 1.01;
/// After this many runs in a row that it did not improve, it is tried only once in this many. Fewer waste less on
/// rungs that mislead, and give up sooner on a guess that was merely good.
const CLOUD_PATIENCE: u8 = 6;
const RUNS_PER_CLOUD_RETRY: u8 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The guess is evaluated, and shows whether there is noise.
    Opening,
    Cloud,
    /// The cloud's centre is evaluated at full fidelity.
    Check,
    Lines,
}

pub(crate) struct Track<'a, F> {
    centre: &'a mut [F],
    directions: Directions<'a, F>,
    leader: Leader<'a, F>,
    line: Line<F>,
    cloud: Cloud<F>,
    elites: [[F; 2]; MOST_ELITES],
    cheap: Allowance<F>,
    /// The rung of the present line, and the cheap one.
    rung: Rung,
    cheap_rung: Rung,
    /// The note of the query that the line waits for.
    trial: u32,
    /// The comparison of the present line, and the one in which the leader was last evaluated at full fidelity.
    seed: u32,
    full_seed: u32,
    lines: u8,
    stage: Stage,
    /// The runs that suited the cloud since it last improved on a guess.
    fruitless: u8,
}

/// How much a run may spend on the cheap rung.
#[derive(Default)]
struct Allowance<F> {
    share: F,
    saved: F,
    /// Cheap queries go on while this much is left, in full evaluations.
    floor: F,
    /// What the cheap rung's moves have gained there since the last check.
    promise: Option<F>,
}

impl<'a, F: Real> Searcher<'a, F> for Track<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        Arena::bytes_for::<F>(setup.dim) + Directions::<F>::bytes(setup.dim) + Leader::bytes(setup)
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        Self::least_bytes(setup)
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            centre: arena.take(setup.dim)?,
            directions: Directions::new(setup.dim, arena)?,
            leader: Leader::new(setup, arena)?,
            line: Line::default(),
            cloud: Cloud::default(),
            elites: Default::default(),
            cheap: Allowance::default(),
            rung: 0,
            cheap_rung: 0,
            trial: 0,
            seed: 0,
            full_seed: 0,
            lines: 0,
            stage: Stage::Opening,
            fruitless: 0,
        })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        if !start.keep_noise {
            self.directions.forget();
            self.fruitless = 0;
            (self.cheap.share, self.cheap.saved) = (F::of(CHEAP_SHARES[1]), F::zero());
        }
        let radius = start.guess.and_then(|guess| guess.radius).unwrap_or(F::of(DEFAULT_RADIUS));
        // A caller who keeps what is learnt has more runs to come, so one with no plan yet can afford to explore.
        self.directions.start(radius, start.keep_noise && self.leader.estimate().is_none());
        self.cloud.start(radius);
        self.leader.clear(start.keep_noise);
        match start.guess {
            Some(guess) => copy(self.centre, guess.point),
            None => self.centre.fill(F::of(0.5)),
        }
        (self.stage, self.line, self.rung) = (Stage::Opening, Line::default(), now.ladder.top());
        (self.seed, self.full_seed, self.lines) = (0, 0, 0);
        self.plan_cheap_queries(now);
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let top = now.ladder.top();
        if !now.pending.is_empty() {
            return Step::Wait;
        }
        if now.ceiling < top && now.left < F::one() && self.leader.confirmed().is_some() {
            return Step::Finished;
        }
        if self.stage != Stage::Lines {
            self.advance_cloud(now, point);
        }
        let comparison = match self.stage {
            Stage::Cloud => self.cloud.sample(self.cloud.results(), self.centre, random, point),
            _ => self.sample_line(now, random, point),
        };
        now.domain.pull(self.centre, point);
        Step::Evaluate(Proposal { rung: self.rung, note: self.trial, comparison: Some(comparison) })
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        if observation.reading == Reading::Cancelled {
            return;
        }
        let is_own = observation.note == Some(self.trial);
        let (score, leads) = self.leader.offer(now, observation, is_own && !self.line.is_new());
        let is_full = observation.rung == now.ladder.top();
        if !is_own {
            if leads && is_full {
                self.trial = self.trial.wrapping_add(1);
                (self.rung, self.cheap.promise) = (observation.rung, None);
                if self.stage != Stage::Opening {
                    self.stage = Stage::Lines;
                }
                copy(self.centre, observation.point);
                // It met another seed, so under noise it cannot be compared with this run's values.
                self.line = if self.leader.is_exact() { Line::from(score) } else { Line::default() };
            }
        } else if self.stage == Stage::Cloud {
            self.cloud.observe(&mut self.elites, self.cloud.results(), score.value);
        } else if !self.line.is_new() {
            self.follow_line(observation.point, score, is_full);
        } else if is_full {
            self.check_centre(score, leads);
        } else {
            self.line = Line::from(score);
        }
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.leader.estimate()
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.leader.confirmed()
    }

    fn saturated(&self) -> bool {
        false
    }
}

impl<F: Real> Track<'_, F> {
    /// Whether the answer may have changed since the last call.
    pub fn take_news(&mut self) -> bool {
        self.leader.take_news()
    }

    fn plan_cheap_queries(&mut self, now: &Situation<'_, F>) {
        let (cheap, axes) = (&mut self.cheap, F::from_count(self.centre.len() as u32 + 1));
        let affordable = now.left / (axes * F::of(CHEAP_EVALUATIONS));
        self.cheap_rung = now.ladder.rung_costing(affordable.at_most(F::of(DEAREST_CHEAP_SHARE)));
        let cost = now.ladder.share(self.cheap_rung);
        (cheap.floor, cheap.promise) = (F::infinity(), None);
        cheap.saved += cheap.share;
        if cheap.saved >= F::of(LEAST_CHEAP_BURST) && cost <= F::of(DEAREST_CHEAP_SHARE) {
            let share = core::mem::take(&mut cheap.saved).at_most(F::of(CHEAP_SHARES[1]));
            let amount = (now.left * share).at_most(cost * axes * F::of(MOST_CHEAP_EVALUATIONS));
            cheap.floor = (now.left - amount).at_least(F::one()) + cost;
        }
    }

    /// Whether this run is the cloud's. It ranks by value alone, so it takes no limits on outputs.
    fn takes_cloud(&mut self, now: &Situation<'_, F>) -> bool {
        let budget = now.left / F::from_count(self.centre.len() as u32 + 1);
        let is_short = budget < F::of(CHEAP_EVALUATIONS);
        let has_samples = budget >= now.ladder.share(0) * F::of(CLOUD_SAMPLES);
        if !(is_short && has_samples && self.leader.is_noisy() && now.limits.is_empty()) {
            return false;
        }
        self.fruitless += 1;
        if self.fruitless == CLOUD_PATIENCE + RUNS_PER_CLOUD_RETRY {
            self.fruitless = CLOUD_PATIENCE;
        }
        self.fruitless <= CLOUD_PATIENCE
    }

    /// Begins or ends a generation, if that is due. The last one ends with the budget.
    fn advance_cloud(&mut self, now: &Situation<'_, F>, scratch: &mut [F]) {
        match self.stage {
            Stage::Opening if !self.line.is_new() => {
                if !self.takes_cloud(now) {
                    self.stage = Stage::Lines;
                    return;
                }
                self.rung = 0;
            }
            Stage::Cloud => {}
            _ => return,
        }
        let (top, budget) = (now.ladder.top(), now.left - F::of(CLOUD_RESERVE));
        let affords_sample = now.ceiling == top && budget >= now.ladder.share(self.rung);
        if self.stage == Stage::Cloud {
            if affords_sample && !self.cloud.is_complete() {
                return;
            }
            copy(scratch, self.centre);
            self.cloud.recombine(&self.elites, self.centre);
            now.domain.pull(scratch, self.centre);
        }
        if affords_sample {
            (self.stage, self.rung) =
                (Stage::Cloud, self.cloud.begin_generation(now, budget, &mut self.elites));
        } else {
            let has_stayed = self.leader.full_value().is_some_and(|(point, _)| same(point, self.centre));
            self.stage = if has_stayed { Stage::Lines } else { Stage::Check };
            (self.rung, self.line, self.cheap.floor) = (top, Line::default(), F::infinity());
        }
    }

    /// Chooses the rung, writes the line's next point, and returns its comparison.
    fn sample_line(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> u32 {
        let top = now.ladder.top();
        let needs_full_value = self.rung == top && self.line.is_new();
        let is_cheap = now.ceiling < top || (now.left >= self.cheap.floor && !needs_full_value);
        let rung = if is_cheap { self.cheap_rung.min(now.ceiling) } else { top };
        if rung != self.rung {
            self.change_rung(rung, rung == top);
        }
        if self.line.needs_direction() {
            self.directions.draw(random);
        }
        self.directions.place(self.centre, self.line.stride(), point);
        self.seed
    }

    /// The centre needs a value on the new rung, unless it is still the leader.
    fn change_rung(&mut self, rung: Rung, is_full: bool) {
        (self.rung, self.line, self.lines) = (rung, Line::default(), 0);
        if is_full {
            self.seed = self.full_seed;
            if let Some((_, score)) = self.leader.full_value().filter(|_| self.cheap.promise.is_none()) {
                self.line = Line::from(score);
            }
        }
    }

    /// Takes the centre's value at full fidelity. If the cheap rung moved it for the worse, it goes back.
    fn check_centre(&mut self, score: Score<F>, leads: bool) {
        if self.stage == Stage::Check {
            (self.stage, self.fruitless) = (Stage::Lines, if leads { 0 } else { self.fruitless });
        }
        if let Some(promise) = self.cheap.promise.take() {
            let is_kept = leads && self.leader.last_gain() >= promise * F::of(KEPT_PROMISE);
            let share = self.cheap.share * F::of(if is_kept { 2.0 } else { 0.5 });
            self.cheap.share = share.within(F::of(CHEAP_SHARES[0]), F::of(CHEAP_SHARES[1]));
            self.directions.widen();
        }
        let (point, score) = self.leader.full_value().unwrap_or((&[], score));
        copy(self.centre, point);
        (self.line, self.full_seed) = (Line::from(score), self.seed);
    }

    fn follow_line(&mut self, point: &[F], score: Score<F>, is_full: bool) {
        let before = self.line.centre();
        let moves = score.beats(before);
        if self.directions.end_leap() {
            self.line = Line::from(if moves { score } else { before });
        } else {
            let Verdict::Ends { widens } = self.line.observe(score) else { return };
            self.directions.adapt_step(widens);
            if moves {
                self.directions.learn(self.centre, point);
            }
        }
        if moves {
            copy(self.centre, point);
            if !is_full {
                *self.cheap.promise.get_or_insert_default() +=
                    score.gain_over(before).at_most(F::max_value());
            }
        }
        self.lines = (self.lines + 1) % LINES_PER_SEED;
        if self.lines == 0 && !self.leader.is_exact() {
            (self.line, self.seed) = (Line::default(), self.seed.wrapping_add(1));
        }
    }
}
