//! Limits on outputs, by an augmented Lagrangian (Powell, 1969) and a last step back inside.
//!
//! The stages maximise `value - s_0 R / 2 sum_i max(0, g_i / s_i + shift_i)^2`, where `g_i` is how far output `i` lies
//! beyond its limits, and each `s` is the spread of the first samples. When a climb has settled, each shift grows by
//! what is left of `g_i / s_i`, which moves the peak onto the limit. If the peak still breaks a limit at full
//! fidelity, the nominee moves towards the sample that lay deepest inside all limits, the anchor.

use super::Lean;
use super::stages::Stage;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy, put};
use crate::strategies::contract::{Observation, Reading, Situation};
use crate::strategies::incumbent::FEASIBLE_ERRORS;

/// R in the formula. More needs fewer shifts, and makes a ridge that a polynomial fits less well.
const STIFFNESS: f64 = 20.0;
/// The spreads are first trusted after this many samples. Until then a point that breaks a limit counts as failed.
const LEAST_SAMPLES: f64 = 4.0;
/// A climb aims this many spreads inside a limit, and a shift changes only by more than that.
const CLEARANCE: f64 = 0.003;
/// Under noise it aims this many standard deviations further inside than confidence demands.
const SPARE_ERRORS: f64 = 1.0;
/// A step back inside is this many times as long as a linear output would need, since the anchor's outputs may be
/// from a rung that understates them. The last one that the budget allows is twice as long again.
const OVERSHOOT: f64 = 1.25;
/// Without noise, a feasible nominee steps outwards by at most this share of its distance from the anchor.
const MOST_ADVANCE: f64 = 0.2;
/// The full evaluations that are set aside for such steps.
const SPARE_CHECKS: u8 = 2;
/// An estimate of the noise may be too low by this share of itself, over the number of repeats. With it, the
/// margin for a limit exceeds Student's 95% quantile.
const DOUBT: f64 = 1.5;

/// The code that only a search with outputs needs. It is reached through these pointers, which are set when the first
/// outputs arrive, so the linker drops it from firmware that never reports any.
pub(super) struct Code<F: 'static> {
    /// Learns from an observation, and returns the value that the stages should see.
    pub merit: fn(&mut Lean<'_, F>, &Situation<'_, F>, &Observation<'_, F>) -> Option<F>,
    /// Writes a better nominee, if the present one lies too far outside or inside the limits.
    pub correct: fn(&mut Lean<'_, F>, &Situation<'_, F>, &mut [F]) -> bool,
}

impl<F: Real> Code<F> {
    pub const LINKED: &'static Self = &Self { merit: merit::<F>, correct: correct::<F> };
}

/// What is kept of the value and of each output.
type Column<F> = [F; 6];
const MEAN: usize = 0;
/// The mean distance from the mean.
const SPREAD: usize = 1;
const SHIFT: usize = 2;
/// The mean size of the differences between repeats.
const DIFFERENCE: usize = 3;
/// At the reference, which is the sample that is most likely to be repeated.
const AT_REFERENCE: usize = 4;
const AT_ANCHOR: usize = 5;

/// One more column holds these.
const SAMPLES: usize = 0;
const REPEATS: usize = 1;
const REPEATED_RUNG: usize = 2;
/// One more than the reference's rung, or 0 if there is none.
const REFERENCE_RUNG: usize = 3;
const REFERENCE_MERIT: usize = 4;
/// How many spreads the anchor lies inside its nearest limit.
const ANCHOR_DEPTH: usize = 5;

/// It is empty if there are no outputs.
pub(super) struct Limits<'a, F> {
    numbers: &'a mut [F],
}

struct Parts<'p, F> {
    totals: &'p mut Column<F>,
    value: &'p mut Column<F>,
    outputs: &'p mut [Column<F>],
    reference: &'p mut [F],
    anchor: &'p mut [F],
}

impl<'a, F: Real> Limits<'a, F> {
    fn length(dim: usize, outputs: usize) -> usize {
        if outputs == 0 { 0 } else { 6 * (2 + outputs) + 2 * dim }
    }

    pub fn bytes(dim: usize, outputs: usize) -> usize {
        Arena::bytes_for::<F>(Self::length(dim, outputs))
    }

    /// `clear` comes next.
    pub fn new(dim: usize, outputs: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { numbers: arena.take(Self::length(dim, outputs))? })
    }

    pub fn clear(&mut self) {
        self.numbers.fill(F::zero());
    }

    fn parts(&mut self, now: &Situation<'_, F>) -> Option<Parts<'_, F>> {
        let (reference, rest) = self.numbers.split_at_mut_checked(now.axes.len())?;
        let (anchor, rest) = rest.split_at_mut_checked(now.axes.len())?;
        let [totals, value, outputs @ ..] = rest.as_chunks_mut().0 else { return None };
        Some(Parts { totals, value, outputs, reference, anchor })
    }
}

/// How far an output lies beyond its nearer limit. It is minus infinity if there is none.
fn excess<F: Real>(output: F, [lower, upper]: [F; 2]) -> F {
    (lower - output).at_least((output - upper).at_least(F::neg_infinity()))
}

fn spread<F: Real>(column: &Column<F>) -> F {
    if column[SPREAD] > F::zero() { column[SPREAD] } else { column[MEAN].abs().at_least(F::epsilon()) }
}

impl<F: Real> Parts<'_, F> {
    /// Each column with its number in an observation. An output that is missing is passed over.
    fn with<'s>(&'s mut self, value: F, outputs: &'s [F]) -> impl Iterator<Item = (&'s mut Column<F>, F)> {
        let columns = core::iter::once(&mut *self.value).chain(self.outputs.iter_mut());
        columns
            .zip(core::iter::once(value).chain(outputs.iter().copied()))
            .filter(|(_, number)| !number.is_nan())
    }

    fn learn_spreads(&mut self, value: F, outputs: &[F]) {
        self.totals[SAMPLES] += F::one();
        let samples = self.totals[SAMPLES];
        for (column, number) in self.with(value, outputs) {
            column[MEAN] += (number - column[MEAN]) / samples;
            column[SPREAD] += ((number - column[MEAN]).abs() - column[SPREAD]) / samples;
        }
    }

    /// Takes a repeat of the reference. What other rungs showed counts as one repeat.
    fn learn_noise(&mut self, value: F, outputs: &[F], rung: F) {
        let is_new_rung = core::mem::replace(&mut self.totals[REPEATED_RUNG], rung) != rung;
        let repeats =
            self.totals[REPEATS].at_most(if is_new_rung { F::one() } else { F::of(100.0) }) + F::one();
        self.totals[REPEATS] = repeats;
        for (column, number) in self.with(value, outputs) {
            column[DIFFERENCE] += ((number - column[AT_REFERENCE]).abs() - column[DIFFERENCE]) / repeats;
        }
    }

    /// A standard deviation that a column's noise seldom exceeds, or infinity before the first repeat.
    fn noise(&self, column: &Column<F>, is_declared_absent: bool) -> F {
        const ROOT_PI_OVER_TWO: f64 = 0.886;
        let estimate =
            column[DIFFERENCE] * F::of(ROOT_PI_OVER_TWO) * (F::one() + F::of(DOUBT) / self.totals[REPEATS]);
        if is_declared_absent { F::zero() } else { estimate.at_most(F::infinity()) }
    }

    /// How far inside its limits an output should lie. It is never more than half way between them.
    fn margin(&self, column: &Column<F>, [lower, upper]: [F; 2]) -> F {
        let noise = if self.totals[REPEATS] > F::zero() { self.noise(column, false) } else { F::zero() };
        (noise * F::of(FEASIBLE_ERRORS + SPARE_ERRORS) + spread(column) * F::of(CLEARANCE))
            .at_most((upper - lower) * F::of(0.5))
    }

    /// Moves the shifts by what the outputs at a peak lack, and returns whether any moved.
    fn shift(&mut self, limits: &[[F; 2]], outputs: &[F]) -> bool {
        let mut has_moved = false;
        for (index, (&limits, &output)) in limits.iter().zip(outputs).enumerate() {
            let mut column = at(self.outputs, index);
            let margin = self.margin(&column, limits) / spread(&column);
            let shift =
                (column[SHIFT] + excess(output, limits) / spread(&column) + margin).at_least(F::zero());
            has_moved |= (shift - column[SHIFT]).abs() > margin * F::of(0.5);
            column[SHIFT] = if has_moved { shift } else { column[SHIFT] };
            put(self.outputs, index, column);
        }
        has_moved
    }

    /// The penalty in the objective's units, and how many spreads the outputs lie inside their nearest limit.
    fn weigh(&self, limits: &[[F; 2]], outputs: &[F]) -> (F, F) {
        let (mut squares, mut depth) = (F::zero(), F::infinity());
        for ((column, &limits), &output) in self.outputs.iter().zip(limits).zip(outputs) {
            let excess = excess(output, limits) / spread(column);
            squares += (excess + column[SHIFT]).within(F::zero(), F::of(1e6)).powi(2);
            depth = depth.at_most(-excess);
        }
        ((spread(self.value) * F::of(0.5 * STIFFNESS) * squares).at_most(F::of(1e29)), depth)
    }
}

fn merit<F: Real>(
    lean: &mut Lean<'_, F>,
    now: &Situation<'_, F>,
    observation: &Observation<'_, F>,
) -> Option<F> {
    let Observation { point, outputs, reading: Reading::Value(value), .. } = *observation else {
        return None;
    };
    let (mut parts, rung) = (lean.limits.parts(now)?, F::from_count(observation.rung as u32 + 1));
    let (samples, is_sweep) = (parts.totals[SAMPLES], lean.stage == Stage::Sweep);
    if samples < F::of(LEAST_SAMPLES) || is_sweep && lean.progress.is_first_round && lean.peaks.len() == 0 {
        parts.learn_spreads(value, outputs);
    }
    if parts.totals[REFERENCE_RUNG] == rung && parts.reference == point {
        parts.learn_noise(value, outputs, rung);
    }
    let is_centre = point == lean.climb.centre();
    let is_settled = matches!(lean.stage, Stage::Refine | Stage::Finish) && lean.climb.arrivals > 0;
    if is_centre && is_settled && parts.shift(now.limits, outputs) {
        // The merit changes mostly in its slope, as it does between rungs.
        lean.climb.change_rung();
        (lean.climb.arrivals, lean.least_value) = (0, F::neg_infinity());
    }

    let (penalty, depth) = parts.weigh(now.limits, outputs);
    let is_best = samples == F::zero() || value - penalty > parts.totals[REFERENCE_MERIT];
    if is_centre
        || is_sweep && is_best
        || matches!(lean.stage, Stage::Replicate | Stage::Race | Stage::Confirm)
    {
        (parts.totals[REFERENCE_RUNG], parts.totals[REFERENCE_MERIT]) = (rung, value - penalty);
        copy(parts.reference, point);
        parts.with(value, outputs).for_each(|(column, number)| column[AT_REFERENCE] = number);
    }
    if samples < F::of(LEAST_SAMPLES) && parts.totals[ANCHOR_DEPTH] <= F::zero()
        || depth > parts.totals[ANCHOR_DEPTH]
    {
        parts.totals[ANCHOR_DEPTH] = depth;
        copy(parts.anchor, point);
        parts.with(value, outputs).for_each(|(column, number)| column[AT_ANCHOR] = number);
    }

    // With limits the stages' own estimate is that of the merit, which is noisy if any output is.
    let declared = lean.noise.declared();
    let is_limited = depth.is_finite();
    let noise = |quantity: usize| match quantity.checked_sub(1) {
        Some(output) => parts.noise(&at(parts.outputs, output), declared == F::zero()),
        None if is_limited && declared.is_infinite() => parts.noise(parts.value, false),
        None => lean.noise.at_top(),
    };
    lean.incumbent.set_noise(now, &noise);
    lean.progress.spare_checks = lean.progress.spare_checks.max(if is_limited { SPARE_CHECKS } else { 0 });
    (depth >= F::zero() || samples >= F::of(LEAST_SAMPLES)).then_some(value - penalty)
}

fn correct<F: Real>(lean: &mut Lean<'_, F>, now: &Situation<'_, F>, point: &mut [F]) -> bool {
    let (Some(parts), Some(nominee)) = (lean.limits.parts(now), lean.incumbent.nominee()) else {
        return false;
    };
    // The share of the way to the anchor at which every output would clear its limits.
    let (mut share, mut is_safe) = (F::neg_infinity(), true);
    for (index, (column, &limits)) in parts.outputs.iter().zip(now.limits).enumerate() {
        let [output, error] = lean.incumbent.nominee_output(index);
        let (here, there) = (excess(output, limits), excess(column[AT_ANCHOR], limits));
        is_safe &=
            here <= F::zero() && !(error.is_finite() && here + error * F::of(FEASIBLE_ERRORS) > F::zero());
        if here > there {
            share = ((here + parts.margin(column, limits)) / (here - there)).at_least(share);
        }
    }
    if is_safe && !(lean.noise.is_exact() && share.is_finite() && share < F::zero()) || share.is_infinite() {
        return false;
    }
    let overshoot = F::of(OVERSHOOT) * if now.left < F::of(2.0) { F::of(2.0) } else { F::one() };
    let share = if is_safe { share / F::of(OVERSHOOT) } else { share * overshoot };
    super::confirm::blend(now, [nominee, parts.anchor], share.within(F::of(-MOST_ADVANCE), F::one()), point);
    true
}
