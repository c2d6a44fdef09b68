//! What each stage asks for.

use super::Lean;
use super::judge::{next_in_race, untried};
use super::note::Note;
use super::roster::Entry;
use super::stages::Stage;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::axis::snap;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::{Proposal, Situation, Step};

/// The most points that one call takes from the stages, and then at random, in search of a new one.
const MOST_ATTEMPTS: u32 = 24;
/// The first of those random points lie this near the answer, times the attempt's number.
const STRAY_REACH: f64 = 0.02;
const NEAR_ATTEMPTS: u32 = 8;

impl<F: Real> Lean<'_, F> {
    /// Whether no query is worth making now. It changes nothing.
    pub(super) fn should_rest(&self, now: &Situation<'_, F>) -> bool {
        let confirmations = self.podium.tally().count;
        let is_spent = self.stage == Stage::Confirm && now.left < F::one() && now.ceiling < now.ladder.top();
        let is_checked = self.gauge.forbids_repeats() || confirmations > F::one();
        // The last batch decides what is confirmed. One straggler is not waited for.
        let is_closing = now.pending.len() > 1 && self.is_climbing() && now.left <= self.round.left(now);
        is_spent && (confirmations > F::zero() || !now.pending.is_empty())
            || self.gauge.is_silent() && is_checked && self.visited.covers(now.axes)
            || is_closing && self.must_confirm(now)
            || self.stage == Stage::Race && self.awaits_a_runner(now)
    }

    /// Whether all peaks were asked for and the first value of one is in flight, so that no leader is known.
    fn awaits_a_runner(&self, now: &Situation<'_, F>) -> bool {
        let is_unknown = |peak| self.peaks.entry(peak).tally.is_empty();
        (self.quota == 0 || untried(&self.peaks).is_none())
            && now.pending.iter().any(|(slip, point)| {
                slip.note() == Some(Note::Race.pack()) && self.peaks.find(point).is_some_and(is_unknown)
            })
    }

    /// Writes the next point that fits the budget and is no needless repeat.
    pub(super) fn next_query(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
    ) -> Step {
        for _ in 0..MOST_ATTEMPTS {
            self.advance(now, random);
            let mut comparison = None;
            let Some(note) = self.choose(now, random, point, &mut comparison) else { continue };
            let rung =
                if matches!(note, Note::Probe | Note::Race) { self.dear_rung.into() } else { self.rung() };
            if rung > now.ceiling {
                self.abandon(note);
                break;
            }
            let is_check = self.stage == Stage::Confirm && !self.gauge.forbids_repeats();
            if self.visit(now, point, rung) || is_check {
                return Step::Evaluate(Proposal { rung, note: note.pack(), comparison });
            }
            self.abandon(note);
        }
        Step::Evaluate(Proposal {
            rung: self.stray(now, random, point),
            note: Note::Other.pack(),
            comparison: None,
        })
    }

    /// Notes a point, and returns false if evaluating it can show nothing new.
    pub(super) fn visit(&mut self, now: &Situation<'_, F>, point: &[F], rung: Rung) -> bool {
        let is_noisy = self.gauge.deviation() > F::zero() && self.gauge.deviation().is_finite();
        is_noisy || self.visited.insert(point, rung, rung == now.ladder.top()) || !self.gauge.is_silent()
    }

    /// Writes the stage's next point, if it has one.
    #[inline(never)]
    fn choose(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
        comparison: &mut Option<u32>,
    ) -> Option<Note> {
        if self.stage == Stage::Gauge && self.progress.foils > 0 {
            self.progress.foils -= 1;
            self.scatter(now, random, point, None);
            return Some(Note::Foil);
        }
        let had_quota = self.quota > 0;
        self.quota = self.quota.saturating_sub(1);
        let (chosen, note) = match self.stage {
            Stage::Sweep if core::mem::take(&mut self.progress.has_hint) => {
                (self.podium.point().unwrap_or(self.climb.centre()), Note::Other)
            }
            Stage::Probe if had_quota => (self.next_probe()?, Note::Probe),
            Stage::Sweep | Stage::Probe => return self.next_cell(now, point),
            Stage::Gauge => (self.seeds.point(self.seeds.best()?), Note::Other),
            Stage::Race => (self.next_runner()?, Note::Race),
            Stage::Confirm => (self.podium.doubtful(&self.gauge)?, Note::Other),
            Stage::Track => {
                *comparison = Some(self.track_query(now, random, point));
                return Some(Note::Climb(self.climbs));
            }
            Stage::Scout | Stage::Refine | Stage::Finish => {
                *comparison = self.climb.propose(now.axes, random, point);
                return Some(Note::Climb(self.climbs));
            }
        };
        copy(point, chosen);
        Some(note)
    }

    /// The best seeds go first, and the worst goes last.
    fn next_probe(&mut self) -> Option<&[F]> {
        let sign = if self.quota == 0 { -F::one() } else { F::one() };
        let unasked = |_, seed: Entry<F>| if seed.mark.is_nan() { sign * seed.tally.mean } else { F::nan() };
        let seed = self.seeds.best_by(&unasked)?;
        self.seeds.set_mark(seed, F::infinity());
        Some(self.seeds.point(seed))
    }

    fn next_runner(&mut self) -> Option<&[F]> {
        let peak = next_in_race(&self.peaks, self.gauge.deviation())?;
        // Until its first value, a peak counts each query against itself, so that the others get theirs.
        self.peaks.doubt(peak);
        Some(self.peaks.point(peak))
    }

    fn next_cell(&mut self, now: &Situation<'_, F>, point: &mut [F]) -> Option<Note> {
        let Some(slot) = self.sweep.propose(now.axes, point) else {
            self.quota = 0;
            return None;
        };
        let mut shift = self.shift;
        for unit in point.iter_mut() {
            shift = (shift ^ shift >> 15).wrapping_mul(0x2c1b_3c6d);
            *unit += F::from_count(shift >> 16) * F::of(1.0 / 65_536.0);
            *unit -= F::from_count(unit.to_count());
        }
        snap(now.axes, point);
        Some(Note::Sweep(self.sweeps, slot))
    }

    /// Writes a random point: anywhere, or within `reach` of the answer.
    #[inline(never)]
    fn scatter(&self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F], reach: Option<F>) {
        let mut answer = self.podium.point().unwrap_or_default().iter();
        for unit in point.iter_mut() {
            let draw: F = random.uniform();
            *unit =
                answer.next().zip(reach).map_or(draw, |(&best, reach)| best + (draw - F::of(0.5)) * reach);
        }
        snap(now.axes, point);
    }

    /// Writes a point for when the stage has none, and returns its rung.
    fn stray(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Rung {
        let rung = self.rung().min(now.ceiling);
        for attempt in 1..=MOST_ATTEMPTS {
            let reach = (attempt <= NEAR_ATTEMPTS).then(|| F::of(STRAY_REACH) * F::from_count(attempt));
            self.scatter(now, random, point, reach);
            if self.visit(now, point, rung) {
                return rung;
            }
        }
        self.visited.first_gap(now.axes, now.ceiling, point);
        self.visit(now, point, now.ceiling);
        now.ceiling
    }
}
