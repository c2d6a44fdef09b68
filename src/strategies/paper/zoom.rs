//! When a run has outgrown its pool, the trees begin again and again in a box round the best samples.
//!
//! A full pool forgets the branches that look worse, so a tree cannot take back an early choice
//! between two halves. Each planting has its cuts in other places and begins with another axis, so
//! the errors of many cancel in the centroid of their best samples.

use super::Paper;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::strategies::contract::{Guess, Situation};

/// The first zoom comes after this many values for each pair of nodes, and each further one after one. Lower
/// refines sooner, and gives up the rest of the box sooner.
const VALUES_PER_PAIR: u32 = 2;
/// The first box reaches this share of each range from its centre. Lower refines faster, and corrects less.
const FIRST_RADIUS: f64 = 0.2;
/// The box's side falls with this power of the values seen. Higher has less bias from a lopsided peak, and
/// more noise.
const NARROWING: f64 = 0.25;
/// A noiseless search zooms only if no axis was halved more often than this. More corrects deeper trees, and
/// risks a repeat.
const COARSE_HALVINGS: usize = 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Zoom<F> {
    /// nu is scaled by this: the side of the present box, or 1 before the first zoom.
    pub width: F,
    /// The side of the next box.
    next_width: F,
    /// In values seen.
    due_at: u32,
    /// Numbers the trees, so that a late result knows whether its cell still stands.
    pub planting: u8,
}

impl<F: Real> Zoom<F> {
    /// No box is wider than the one round a guess.
    pub fn new(pairs: u32, guess: Option<Guess<'_, F>>) -> Self {
        let radius = guess.and_then(|guess| guess.radius).unwrap_or(F::one()).at_most(F::of(FIRST_RADIUS));
        Self { width: F::one(), next_width: radius + radius, due_at: VALUES_PER_PAIR * pairs, planting: 0 }
    }
}

impl<F: Real> Paper<'_, F> {
    pub(super) fn zoom_if_due(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let values = self.scales.values();
        // Without noise, new trees must not meet points that the memo has dropped: on a lattice, among the
        // last bits, or by the sheer number of plantings.
        if self.scales.noiseless()
            && (self.zoom.planting > 0
                || self.forest.depth() > COARSE_HALVINGS * now.axes.len()
                || now.axes.iter().any(|axis| axis.steps() > 0))
        {
            self.zoom.due_at = u32::MAX;
        }
        if values < self.zoom.due_at || !self.forest.saturated() {
            return;
        }
        let Some((centroid, sample)) = self.elites.centroid(0, now.axes.len()) else { return };

        let (width, pairs) = (self.zoom.next_width, self.forest.pairs());
        self.zoom = Zoom {
            width,
            next_width: width - width * F::of(NARROWING) * F::from_count(pairs) / F::from_count(values),
            due_at: values.saturating_add(pairs),
            planting: self.zoom.planting.wrapping_add(1),
        };
        let guess = Guess { point: centroid, radius: Some(width * F::of(0.5)) };
        self.forest.replant(self.instances.into(), now.axes, Some(guess));
        self.forest.anchor(sample.value);
        // In many dimensions a small tree never gets to the last axes.
        self.forest.region.turn_to(random.below(now.axes.len() as u32) as usize);
    }
}
