//! The lean strategy: the tree finds seeds, local polynomials climb from them, and the best peak is
//! corrected at a higher fidelity. It keeps no samples, so its memory and its time for a step do not grow.

mod climb;
mod judge;
mod layout;
mod noise;
mod plan;
mod podium;
mod region;
mod roster;
mod screen;
mod stages;
mod tally;
mod track;
mod visited;
mod window;

use self::climb::{Climb, Role};
use self::layout::Layout;
use self::noise::Gauge;
use self::plan::Round;
use self::podium::Podium;
use self::roster::{Entry, Roster};
use self::stages::Stage;
use self::tally::Tally;
use self::track::Track;
use self::visited::Visited;
use super::contract::{Estimate, Observation, Proposal, Reading, Searcher, Setup, Situation, Start, Step};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::axis::snap;
use crate::problem::fidelity::Rung;
use crate::tree::sweep::{Slot, Sweep};

/// The most points that one call considers before it settles for a random one.
const MOST_ATTEMPTS: usize = 24;
/// With a guess and a radius, the climb runs on a rung that buys this many cycles.
const LOCAL_CYCLES: f64 = 5.0;
/// Its samples spread this share of the radius along each axis.
const LOCAL_SPREAD: f64 = 0.4;

/// Who waits for a result. Sweeps and climbs are numbered, so that a late result finds its own or none.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Note {
    Sweep(u8, Slot),
    Climb(u8),
    /// A seed on a dearer rung.
    Probe,
    Race,
    /// The lists find the point by themselves.
    Other,
}

impl Note {
    fn pack(self) -> u32 {
        match self {
            Self::Sweep(number, slot) => u32::from(number) << 16 | u32::from(slot),
            Self::Climb(number) => 1 << 24 | u32::from(number) << 16,
            Self::Probe => 2 << 24,
            Self::Race => 3 << 24,
            Self::Other => 4 << 24,
        }
    }

    fn unpack(note: Option<u32>) -> Self {
        match note.map(u32::to_be_bytes) {
            Some([0, number, high, low]) => Self::Sweep(number, Slot::from_be_bytes([high, low])),
            Some([1, number, ..]) => Self::Climb(number),
            Some([2, ..]) => Self::Probe,
            Some([3, ..]) => Self::Race,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Progress {
    is_first_round: bool,
    /// Whether the cheap rung needs no check, or has had it.
    is_probed: bool,
    /// Whether the sweep should begin with the answer so far, or else the guess.
    has_hint: bool,
    has_failed: bool,
    /// Whether the check found the cheap rung to be off.
    is_biased: bool,
    /// Whether the budget, not the climb, ended the round.
    was_short: bool,
    /// Scouts in a row that found nothing better.
    fruitless: u8,
    /// Moves in a row that ended inside the region.
    moves_inside: u8,
}

pub(crate) struct Lean<'a, F> {
    sweep: Sweep<'a, F>,
    climb: Climb<'a, F>,
    track: Track<'a, F>,
    /// The best points of the sweep that stand apart. A mark is the value on the probe's rung: NaN until it
    /// is asked for, and infinite while it is awaited.
    seeds: Roster<'a, F>,
    /// Where scouts ended. A mark is the spread of the scout's last samples.
    peaks: Roster<'a, F>,
    podium: Podium<'a, F>,
    gauge: Gauge<'a, F>,
    visited: Visited<'a>,
    round: Round<F>,
    /// The least value of a promising seed.
    cutoff: F,
    /// The value at the climb's centre.
    scouted: F,
    largest_doubt: F,
    /// The queries that the stage has left.
    quota: u32,
    /// Turns the sweep's points round the cube, so that each sweep sees others. The first has 0.
    shift: u32,
    rung: u16,
    probe_rung: u16,
    sweeps: u8,
    climbs: u8,
    stage: Stage,
    progress: Progress,
}

impl<'a, F: Real> Searcher<'a, F> for Lean<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::least(setup.dim).bytes::<F>(setup.dim)
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::within(setup, usize::MAX).bytes::<F>(setup.dim)
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let (dim, layout) = (setup.dim, Layout::within(setup, arena.remaining()));
        Some(Self {
            sweep: Sweep::new(dim, layout.leaves, arena)?,
            climb: Climb::new(dim, layout.basis, arena)?,
            track: Track::new(dim, arena)?,
            seeds: Roster::new(dim, layout.listed, arena)?,
            peaks: Roster::new(dim, layout.listed, arena)?,
            podium: Podium::new(dim, arena)?,
            gauge: Gauge::new(setup.noise, arena)?,
            visited: Visited::new(layout.fingerprints, arena)?,
            round: Round::default(),
            cutoff: F::zero(),
            scouted: F::nan(),
            largest_doubt: F::zero(),
            quota: 0,
            shift: 0,
            rung: 0,
            probe_rung: 0,
            sweeps: 0,
            climbs: 0,
            stage: Stage::Sweep,
            progress: Progress::default(),
        })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        self.podium.clear();
        self.visited.clear();
        if !start.keep_noise {
            self.gauge.clear();
        }
        self.scouted = F::nan();
        self.progress =
            Progress { is_first_round: true, has_hint: start.guess.is_some(), ..Progress::default() };
        self.begin_round(now);
        let Some(guess) = start.guess else { return };
        self.climb.start(guess.point, guess.radius.unwrap_or(F::one()) * F::of(LOCAL_SPREAD), false);
        if let Some(radius) = guess.radius {
            let evaluations = F::of(LOCAL_CYCLES) * F::from_count(self.climb.cycle());
            self.rung = now.ladder.rung_costing(self.round.size(now) / evaluations) as u16;
            self.begin_climb(Stage::Refine);
            self.try_to_track(now, radius);
        }
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        if let Some(step) = self.reason_to_rest(now) {
            return step;
        }
        for _ in 0..MOST_ATTEMPTS {
            if self.is_climbing() && self.climb.is_due(now.axes) {
                self.advance_climb(now, random);
            }
            self.advance(now, random);
            let Some((rung, note, comparison)) = self.query(now, random, point) else { continue };
            let may_repeat =
                !self.gauge.is_silent() || self.stage == Stage::Confirm && !self.gauge.forbids_repeats();
            if rung > now.ceiling {
                self.abandon(note, point);
                break;
            }
            if self.visit(now, point, rung) || may_repeat {
                return Step::Evaluate(Proposal { rung, note: note.pack(), comparison });
            }
            self.abandon(note, point);
        }
        let rung = self.stray(now, random, point);
        Step::Evaluate(Proposal { rung, note: Note::Other.pack(), comparison: None })
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let (Observation { point, rung, .. }, note) = (*observation, Note::unpack(observation.note));
        let value = match observation.reading {
            Reading::Value(value) => Some(value),
            Reading::Failed => None,
            Reading::Cancelled => return self.abandon(note, point),
        };
        self.progress.has_failed |= value.is_none();
        if observation.note.is_none() {
            self.visit(now, point, rung);
            self.progress.has_hint |= self.stage == Stage::Sweep && rung != self.rung();
        }
        let mut is_believed = true;
        match note {
            Note::Sweep(number, slot) if number == self.sweeps => self.sweep.observe(slot, value),
            Note::Climb(number) if number == self.climbs && self.is_climbing() => {
                is_believed = self.climb.observe(now.axes, point, value, &mut self.gauge);
            }
            Note::Climb(number) if number == self.climbs && self.stage == Stage::Track => {
                self.track_result(now, point, value);
            }
            Note::Probe => self.mark_seed(point, value.unwrap_or(F::neg_infinity())),
            Note::Race if self.stage == Stage::Race => drop(self.peaks.repeat(point, value, &mut self.gauge)),
            _ => {}
        }
        if rung == self.rung() && matches!(note, Note::Sweep(..) | Note::Other) {
            self.list(now, point, value);
        }
        if rung == now.ladder.top() && is_believed {
            let is_last = now.left < F::one() && now.pending.is_empty();
            self.podium.record(point, value, &mut self.gauge, is_last);
        }
        if let Some(value) = value {
            self.podium.notice(point, rung, value, &self.gauge);
        }
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.podium.answer(&self.gauge)
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.podium.best_confirmed(&self.gauge)
    }

    fn saturated(&self) -> bool {
        self.sweep.saturated() || self.climb.is_tiny()
    }
}

impl<F: Real> Lean<'_, F> {
    fn rung(&self) -> Rung {
        self.rung.into()
    }

    /// Notes a point, and returns whether it is new.
    fn visit(&mut self, now: &Situation<'_, F>, point: &[F], rung: Rung) -> bool {
        let is_worth_noting = self.gauge.deviation() == F::zero() || self.gauge.deviation().is_infinite();
        !is_worth_noting || self.visited.insert(point, rung, rung == now.ladder.top())
    }

    fn reason_to_rest(&self, now: &Situation<'_, F>) -> Option<Step> {
        let rest = if now.pending.is_empty() { Step::Finished } else { Step::Wait };
        let is_spent = self.stage == Stage::Confirm && now.left < F::one() && now.ceiling < now.ladder.top();
        if is_spent && (rest == Step::Wait || !self.podium.tally().is_empty()) {
            return Some(rest);
        }
        let is_checked = self.gauge.forbids_repeats() || self.podium.tally().count > F::one();
        if self.gauge.is_silent() && is_checked && self.visited.covers(now.axes) {
            return Some(rest);
        }
        // The last batch decides what is confirmed. One straggler is not waited for.
        let is_closing = self.is_climbing() && self.must_confirm(now) && now.left <= self.round.left(now);
        (is_closing && now.pending.len() > 1).then_some(Step::Wait)
    }

    /// The stage's next query: its rung, its note, and the comparison that it belongs to.
    fn query(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
    ) -> Option<(Rung, Note, Option<u32>)> {
        let (had_quota, rung) = (self.quota > 0, self.rung());
        self.quota = self.quota.saturating_sub(1);
        let chosen = match self.stage {
            Stage::Sweep if core::mem::take(&mut self.progress.has_hint) => {
                self.podium.point().unwrap_or(self.climb.centre())
            }
            Stage::Probe if had_quota => {
                let unasked = |_, seed: Entry<F>| if seed.mark.is_nan() { seed.tally.mean } else { F::nan() };
                copy(point, self.seeds.point(self.seeds.best_by(&unasked)?));
                self.mark_seed(point, F::infinity());
                return Some((self.probe_rung.into(), Note::Probe, None));
            }
            Stage::Sweep | Stage::Probe => return Some((rung, self.sweep_query(now, point)?, None)),
            Stage::Track => {
                let (note, comparison) = self.track_query(now, random, point);
                return Some((rung, note, Some(comparison)));
            }
            Stage::Gauge => self.seeds.point(self.seeds.best()?),
            Stage::Race => {
                let peak = judge::next_in_race(&self.peaks, self.gauge.deviation())?;
                let mut entry = self.peaks.entry(peak);
                // Until its first value, a peak counts each query as a failure, so that others get theirs.
                entry.tally.dissent += F::from_count(entry.tally.is_empty().into());
                self.peaks.set_entry(peak, entry);
                copy(point, self.peaks.point(peak));
                return Some((self.probe_rung.into(), Note::Race, None));
            }
            Stage::Confirm => self.podium.doubtful(&self.gauge)?,
            Stage::Scout | Stage::Refine | Stage::Finish => {
                let comparison = match self.climb.propose(now.axes, random, point) {
                    Role::Around(pair) => Some(pair),
                    Role::Centre | Role::Hop => None,
                };
                return Some((rung, Note::Climb(self.climbs), comparison));
            }
        };
        copy(point, chosen);
        Some((rung, Note::Other, None))
    }

    fn sweep_query(&mut self, now: &Situation<'_, F>, point: &mut [F]) -> Option<Note> {
        let Some(slot) = self.sweep.propose(now.axes, point) else {
            self.quota = 0;
            return None;
        };
        let mut shift = self.shift;
        for unit in point.iter_mut().filter(|_| self.shift != 0) {
            shift = (shift ^ shift >> 15).wrapping_mul(0x2c1b_3c6d);
            *unit += F::from_count(shift >> 16) * F::of(1.0 / 65_536.0);
            *unit -= F::from_count(unit.to_count());
        }
        snap(now.axes, point);
        Some(Note::Sweep(self.sweeps, slot))
    }

    /// Writes a random point, near the answer if there is one, for when the stage has none that fits.
    fn stray(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Rung {
        let rung = self.rung().min(now.ceiling);
        for attempt in 0..MOST_ATTEMPTS {
            point.fill_with(|| random.uniform());
            let reach = self.climb.spread() * F::from_count(attempt as u32 + 1);
            for (unit, &best) in
                point.iter_mut().zip(self.podium.point().filter(|_| attempt < 8).unwrap_or_default())
            {
                *unit = best + (*unit - F::of(0.5)) * reach.at_least(F::of(0.01));
            }
            snap(now.axes, point);
            if self.visit(now, point, rung) || !self.gauge.is_silent() {
                return rung;
            }
        }
        self.visited.first_gap(now.axes, now.ceiling, point);
        self.visit(now, point, now.ceiling);
        now.ceiling
    }

    /// Lets go of a query that will give no result.
    fn abandon(&mut self, note: Note, point: &[F]) {
        match note {
            Note::Sweep(number, slot) if number == self.sweeps => self.sweep.cancel(slot),
            Note::Climb(number) if number == self.climbs => self.climb.skip(),
            Note::Probe => self.mark_seed(point, F::neg_infinity()),
            _ => {}
        }
    }

    fn mark_seed(&mut self, point: &[F], mark: F) {
        if let Some(seed) = self.seeds.find(point) {
            self.seeds.set_entry(seed, Entry { mark, ..self.seeds.entry(seed) });
        }
    }

    /// Takes a result on the stage's rung as a repeat of a seed, or as a new one.
    fn list(&mut self, now: &Situation<'_, F>, point: &[F], value: Option<F>) {
        if matches!(self.stage, Stage::Sweep | Stage::Gauge | Stage::Scout)
            && !self.seeds.repeat(point, value, &mut self.gauge)
            && let Some(value) = value
        {
            self.seeds.offer(
                now.axes,
                point,
                Entry { tally: Tally::of(value), mark: F::nan() },
                Self::apart(now),
            );
        }
    }
}
