//! What each stage asks for.

use super::Lean;
use super::judge::{next_in_race, untried};
use super::note::Note;
use super::shortlist::Entry;
use super::stages::Stage;
use crate::base::MINIMAL;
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
    /// Whether no query is worth making now. It changes nothing but `scratch`.
    pub(super) fn should_rest(&self, now: &Situation<'_, F>, scratch: &mut [F]) -> bool {
        let is_spent = self.stage == Stage::Confirm && now.left < F::one() && now.ceiling < now.ladder.top();
        // The last batch decides what is confirmed. One straggler is not waited for.
        let is_closing = now.pending.len() > 1 && self.is_climbing() && now.left <= self.round.left(now);
        is_spent && (self.incumbent.best_confirmed().is_some() || !now.pending.is_empty())
            || self.noise.is_exact() && self.visited.covers(now, scratch) && !self.has_suspect()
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
        // The search makes queries of its own: the guess, and checks of the target.
        for (slip, point) in now.pending.iter().filter(|(slip, _)| !MINIMAL && slip.note().is_none()) {
            self.visit(now, point, slip.rung());
        }
        if self.limit_code().is_some_and(|code| (code.calibrate)(self, now, point))
            && self.visit(now, point, now.ceiling)
        {
            return Step::Evaluate(Proposal {
                rung: now.ceiling,
                note: Note::Calibration.pack(),
                comparison: None,
            });
        }
        for _ in 0..MOST_ATTEMPTS {
            self.advance(now, random);
            let mut comparison = None;
            let Some(note) = self.choose(now, random, point, &mut comparison) else { continue };
            self.confine(now, random, point);
            let rung =
                if matches!(note, Note::Probe | Note::Race) { self.dear_rung.into() } else { self.rung() };
            if rung > now.ceiling {
                self.abandon(note);
                break;
            }
            if self.visit(now, point, rung) || self.stage == Stage::Confirm && self.needs_repeat() {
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

    /// Replaces a point that is not allowed. A climb needs one nearby, and other stages one that is unlike the rest.
    fn confine(&self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) {
        if self.is_climbing() || self.stage == Stage::Track {
            now.domain.pull(self.climb.centre(), point);
        } else if !now.domain.allows(point) {
            now.domain.draw(random, point);
        }
    }

    /// Notes a point, and returns false if evaluating it can show nothing new.
    pub(super) fn visit(&mut self, now: &Situation<'_, F>, point: &[F], rung: Rung) -> bool {
        let is_noisy = self.noise.deviation() > F::zero() && self.noise.deviation().is_finite();
        let is_needless =
            self.noise.is_exact() || self.stage == Stage::Sweep && self.noise.deviation() == F::zero();
        is_noisy || self.visited.insert(point, rung, rung == now.ladder.top()) || !is_needless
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
        if self.stage == Stage::Replicate && self.progress.contrasts > 0 {
            self.progress.contrasts -= 1;
            self.scatter(now, random, point, None);
            return Some(Note::Contrast);
        }
        let had_quota = self.quota > 0;
        self.quota = self.quota.saturating_sub(1);
        let (chosen, note) = match self.stage {
            Stage::Sweep if core::mem::take(&mut self.progress.has_hint) => {
                (self.favourite().unwrap_or(self.climb.centre()), Note::Other)
            }
            // The tree has found nothing that works, and its cells' centres may all lie on one edge of what does.
            Stage::Sweep if self.quota == 0 && self.starts.len() + self.peaks.len() == 0 => {
                self.scatter(now, random, point, None);
                return Some(Note::Other);
            }
            Stage::Probe if had_quota => (self.next_probe()?, Note::Probe),
            Stage::Sweep | Stage::Probe => return self.next_cell(now, point),
            Stage::Replicate => (self.starts.point(self.starts.best()?), Note::Other),
            Stage::Race => (self.next_runner()?, Note::Race),
            Stage::Confirm => return self.next_check(now, point).map(|()| Note::Other),
            Stage::Track => {
                let (note, shared) = self.track_query(now, random, point);
                *comparison = Some(shared);
                return Some(note);
            }
            Stage::Scout | Stage::Refine | Stage::Finish => {
                *comparison = self.climb.propose(now.axes, random, point);
                return Some(Note::Climb(self.climbs));
            }
        };
        copy(point, chosen);
        Some(note)
    }

    /// The best starts go first, and the worst goes last.
    fn next_probe(&mut self) -> Option<&[F]> {
        let sign = if self.quota == 0 { -F::one() } else { F::one() };
        let unasked =
            |_, start: Entry<F>| if start.mark.is_nan() { sign * start.tally.mean } else { F::nan() };
        let start = self.starts.best_by(&unasked)?;
        self.starts.set_mark(start, F::infinity());
        Some(self.starts.point(start))
    }

    fn next_runner(&mut self) -> Option<&[F]> {
        let peak = next_in_race(&self.peaks, self.noise.deviation())?;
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
        let mut answer = self.favourite().unwrap_or_default().iter();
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
            if !now.domain.allows(point) {
                now.domain.draw(random, point);
            }
            if self.visit(now, point, rung) {
                return rung;
            }
        }
        self.visited.find_gap(now, point);
        self.visit(now, point, now.ceiling);
        now.ceiling
    }
}
