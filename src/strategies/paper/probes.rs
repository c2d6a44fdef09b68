//! The few evaluations that are made to learn the noise and the bias, not to grow a tree.

use super::scales::Scales;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;
use crate::tree::cell::Cell;

/// The paper's two fidelities for the first estimate of c.
const HIGH_CALIBRATION: f64 = 0.8;
const LOW_CALIBRATION: f64 = 0.2;
/// Calibration waits for a budget of this many times its dearer evaluation. Lower learns c in
/// smaller runs, and leaves their trees less.
const CALIBRATION_BUDGET: f64 = 8.0;
/// With unknown noise, this value is the first to be repeated, and then each time their number doubles.
const FIRST_REPEAT: u32 = 4;
/// The leading nominee is checked at full fidelity once this many full evaluations are used, and then
/// each time that grows by [`AUDIT_GROWTH`]. More audits expose a misleading fidelity sooner.
const FIRST_AUDIT: f64 = 2.0;
const AUDIT_GROWTH: f64 = 3.0;

pub(super) struct Probes<'a, F> {
    /// The point to evaluate again, if `follow_up` holds a rung.
    point: &'a mut [F],
    /// In full evaluations used.
    next_audit: F,
    /// In values seen.
    next_repeat: u32,
    follow_up: Option<u16>,
    wants_calibration: bool,
}

impl<'a, F: Real> Probes<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<F>(dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let point = arena.take(dim)?;
        Some(Self { point, next_audit: F::zero(), next_repeat: 0, follow_up: None, wants_calibration: false })
    }

    pub fn reset(&mut self, scales: &Scales<'_, F>) {
        self.next_audit = if scales.learns_bias() { F::of(FIRST_AUDIT) } else { F::infinity() };
        self.next_repeat = if scales.learns_noise() { FIRST_REPEAT } else { u32::MAX };
        (self.follow_up, self.wants_calibration) = (None, scales.learns_bias());
    }

    /// Writes the point of a probe that is due, and returns its rung. Calibration is at a random point of `region`.
    pub fn propose(
        &mut self,
        now: &Situation<'_, F>,
        ceiling: Rung,
        random: &mut Random,
        region: &Cell<'_, F>,
        point: &mut [F],
    ) -> Option<Rung> {
        let rung = match self.follow_up.take() {
            Some(rung) => Some(Rung::from(rung)).filter(|&rung| rung <= ceiling)?,
            None if self.wants_calibration => {
                let high = now.ladder.rung_nearest(F::of(HIGH_CALIBRATION));
                let low = now.ladder.promote(now.ladder.rung_nearest(F::of(LOW_CALIBRATION)));
                let high = high.max(low + 1);
                if high > ceiling || now.left < F::of(CALIBRATION_BUDGET) * now.ladder.share(high) {
                    return None;
                }
                region.draw(now.axes, random, self.point);
                (self.follow_up, self.wants_calibration) = (Some(low as u16), false);
                high
            }
            None => return None,
        };
        copy(point, self.point);
        Some(rung)
    }

    /// Whether an audit is due. It is then taken as made.
    pub fn take_audit(&mut self, used: F) -> bool {
        let due = used >= self.next_audit;
        if due {
            self.next_audit = used * F::of(AUDIT_GROWTH);
        }
        due
    }

    /// Offers a tree's latest evaluation for a repeat, and returns whether it will get one.
    pub fn offer(&mut self, point: &[F], rung: Rung, values: u32) -> bool {
        let due = values >= self.next_repeat && self.follow_up.is_none();
        if due {
            self.next_repeat = values.saturating_mul(2);
            self.follow_up = Some(rung as u16);
            copy(self.point, point);
        }
        due
    }
}
