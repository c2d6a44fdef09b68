//! The lean strategy: the tree finds starts, local polynomials climb from them, and the best peak is
//! corrected at a higher fidelity. It keeps no samples, so its memory and its time for a step do not grow.

mod climb;
mod confirm;
mod explore;
mod judge;
mod layout;
mod limits;
mod noise;
mod note;
mod plan;
mod queries;
mod replan;
mod shortlist;
mod stages;
mod tally;
mod visited;
mod window;

use self::climb::Climb;
use self::layout::Layout;
use self::limits::{Code, Limits};
use self::noise::NoiseEstimator;
use self::note::Note;
use self::plan::Round;
use self::replan::Replan;
use self::shortlist::{Entry, Shortlist};
use self::stages::Stage;
use self::visited::Visited;
use super::contract::{Estimate, Observation, Reading, Searcher, Setup, Situation, Start, Step};
use super::incumbent::Incumbent;
use crate::base::CONSTRAINED;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::tree::sweep::Sweep;

/// With a guess and a radius, the climb runs on a rung that buys this many cycles.
const LOCAL_CYCLES: f64 = 5.0;
/// Its samples spread this share of the radius along each axis.
const LOCAL_SPREAD: f64 = 0.4;

/// The small facts of a run.
#[derive(Clone, Copy, Default)]
struct Progress {
    is_first_round: bool,
    /// Whether the sweep should begin with the answer so far, or else with the guess.
    has_hint: bool,
    /// Full evaluations to spare, because one confirmation may not do: after a failure or an outlier, or with limits.
    spare_checks: u8,
    /// Whether the first sweep was taken up again, for want of noise.
    has_swept_on: bool,
    /// Whether the cheap rung needs no check, or has had it.
    is_probed: bool,
    /// Whether that check found it to be off.
    is_biased: bool,
    /// Whether the budget, not the climb, ended the round.
    was_short: bool,
    /// Random points still to try for a poor start, so that the probes span the range of values.
    contrasts: u8,
    /// Scouts in a row that found nothing better.
    fruitless: u8,
}

/// The small fields come first, where a microcontroller's short instructions reach them.
#[repr(C)]
pub(crate) struct Lean<'a, F: 'static> {
    stage: Stage,
    progress: Progress,
    /// The numbers of the present sweep and climb.
    sweeps: u8,
    climbs: u8,
    /// The rung of the sweep and the climb.
    rung: u16,
    /// The rung of the probes or the race.
    dear_rung: u16,
    /// The queries that the stage has left.
    quota: u32,
    /// Turns the sweep's points round the cube, so that each sweep sees others. The first has 0.
    shift: u32,
    /// The least value of a promising start; later, of a climb that is still on its peak.
    least_value: F,
    /// The value at the climb's centre.
    height: F,
    largest_doubt: F,
    round: Round<F>,
    /// The best points of the sweep that stand apart. A mark is the value on the dearer rung: NaN until it
    /// is asked for, and infinite until it comes.
    starts: Shortlist<'a, F>,
    /// Where scouts ended. A mark is the spread of the scout's last samples.
    peaks: Shortlist<'a, F>,
    incumbent: Incumbent<'a, F>,
    noise: NoiseEstimator<'a, F>,
    limit_code: Option<&'static Code<F>>,
    limits: Limits<'a, F>,
    visited: Visited<'a>,
    replan: Replan<F>,
    climb: Climb<'a, F>,
    sweep: Sweep<'a, F>,
}

impl<'a, F: Real> Searcher<'a, F> for Lean<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::least(setup).bytes::<F>()
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::within(setup, usize::MAX).bytes::<F>()
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let (dim, layout) = (setup.dim, Layout::within(setup, arena.remaining()));
        Some(Self {
            sweep: Sweep::new(dim, layout.leaves, arena)?,
            climb: Climb::new(dim, layout.basis, arena)?,
            replan: Replan::default(),
            starts: Shortlist::new(dim, layout.listed, arena)?,
            peaks: Shortlist::new(dim, layout.listed, arena)?,
            incumbent: Incumbent::new(dim, layout.outputs, arena)?,
            limits: Limits::new(dim, layout.outputs, arena)?,
            limit_code: None,
            noise: NoiseEstimator::new(setup.noise, arena)?,
            visited: Visited::new(layout.fingerprints, arena)?,
            round: Round::default(),
            least_value: F::zero(),
            height: F::zero(),
            largest_doubt: F::zero(),
            quota: 0,
            shift: 0,
            rung: 0,
            dear_rung: 0,
            sweeps: 0,
            climbs: 0,
            stage: Stage::Sweep,
            progress: Progress::default(),
        })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        let has_failed = start.keep_noise && self.was_overruled();
        self.incumbent.clear();
        self.limits.clear();
        self.visited.clear();
        if !start.keep_noise {
            self.noise.clear();
        }
        (self.height, self.least_value, self.largest_doubt) = (F::nan(), F::neg_infinity(), F::zero());
        self.progress =
            Progress { is_first_round: true, has_hint: start.guess.is_some(), ..Progress::default() };
        self.climb.end_turn(now.axes.len());
        self.begin_round(now);
        let Some(guess) = start.guess else { return };
        self.climb.start(guess.point, guess.radius.unwrap_or(F::one()) * F::of(LOCAL_SPREAD));
        if let Some(radius) = guess.radius {
            let evaluations = F::of(LOCAL_CYCLES) * F::from_count(self.climb.cycle());
            self.rung = now.ladder.rung_costing(self.round.size(now) / evaluations) as u16;
            self.begin_climb(Stage::Refine);
            self.try_to_track(now, radius, has_failed);
        }
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        match self.should_rest(now, point) {
            false => self.next_query(now, random, point),
            true if now.pending.is_empty() => Step::Finished,
            true => Step::Wait,
        }
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let (Observation { point, rung, .. }, note) = (*observation, Note::unpack(observation.note));
        let value = match (observation.reading, self.limit_code()) {
            (Reading::Value(_), Some(code)) => (code.merit)(self, now, observation),
            (Reading::Value(value), None) => Some(value),
            (Reading::Failed, _) => None,
            (Reading::Cancelled, _) => return self.abandon(note),
        };
        if observation.note.is_none() {
            self.visit(now, point, rung);
            self.progress.has_hint |= value.is_some() && self.stage == Stage::Sweep && rung != self.rung();
        }
        let (mut is_believed, tolerance) = (true, self.noise.tolerance());
        if note == Note::Climb(self.climbs) && self.is_climbing() {
            is_believed = self.climb.observe(now.axes, point, value, &mut self.noise);
        } else if let Note::Sample(generation, number) = note
            && generation == self.climbs
            && self.stage == Stage::Track
        {
            self.track_result(now, number, point, value);
        } else {
            self.list(now, note, point, rung, value);
        }
        self.progress.spare_checks = self.progress.spare_checks.max((value.is_none() || !is_believed).into());
        self.record(now, observation, is_believed, tolerance);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.estimate()
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.incumbent.best_confirmed()
    }

    fn saturated(&self) -> bool {
        self.sweep.saturated() || self.climb.is_tiny()
    }
}

impl<F: Real> Lean<'_, F> {
    /// Must be called before an observation with outputs. Firmware that never calls it has no code for them.
    pub fn expect_outputs(&mut self) {
        self.limit_code = Some(Code::LINKED);
    }

    fn limit_code(&self) -> Option<&'static Code<F>> {
        self.limit_code.filter(|_| CONSTRAINED)
    }

    fn rung(&self) -> Rung {
        self.rung.into()
    }

    /// Lets go of a query that will give no result.
    #[inline(never)]
    fn abandon(&mut self, note: Note) {
        match note {
            Note::Sweep(number, slot) if number == self.sweeps => self.sweep.cancel(slot),
            Note::Climb(number) if number == self.climbs => self.climb.skip(),
            _ => {}
        }
    }

    /// Gives a result to the sweep, the starts or the peaks.
    fn list(&mut self, now: &Situation<'_, F>, note: Note, point: &[F], rung: Rung, value: Option<F>) {
        if let Note::Sweep(number, slot) = note
            && number == self.sweeps
        {
            self.sweep.observe(slot, value);
        }
        match note {
            Note::Race if self.stage == Stage::Race => _ = self.peaks.repeat(point, value, &mut self.noise),
            Note::Probe => {
                if let Some((start, value)) = self.starts.find(point).zip(value) {
                    self.starts.set_mark(start, value);
                }
            }
            Note::Race | Note::Climb(_) | Note::Sample(..) => {}
            _ if rung != self.rung() || self.stage > Stage::Scout => {}
            _ if self.starts.repeat(point, value, &mut self.noise) => {}
            // The starts stay as they are while they are probed.
            _ => match value.filter(|_| self.stage != Stage::Probe) {
                Some(value) if note == Note::Contrast && value < self.starts.mean(self.starts.worst()) => {
                    self.starts.force(point, Entry::of(value));
                }
                Some(value) if note != Note::Contrast => {
                    self.starts.offer(now.axes, point, Entry::of(value), Self::apart(now))
                }
                _ => {}
            },
        }
    }
}
