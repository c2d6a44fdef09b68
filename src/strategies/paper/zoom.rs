//! When a run has far outgrown its pool, the trees begin again in a box round the best samples.
//!
//! A full pool forgets the branches that look worse, so a tree cannot take back an early choice
//! between two halves. A new root has its cuts in other places, and needs fewer levels.

use super::Paper;
use crate::base::real::Real;

use crate::strategies::contract::{Guess, Situation};

/// The first zoom comes after this many values for each pair of nodes, and then one each time the
/// values double. Lower refines sooner, and gives up the rest of the box sooner.
const VALUES_PER_PAIR: f64 = 2.0;
/// The first box reaches this share of each range from its centre. Lower refines faster, and corrects less.
const FIRST_RADIUS: f64 = 0.2;
/// Each further box is this much as wide. Twice the samples resolve only a little more of a noisy peak.
const NARROWING: f64 = 0.85;

#[derive(Clone, Copy, Default)]
pub(super) struct Zoom<F> {
    /// nu is scaled by this: the side of the present box, or 1 before the first zoom.
    pub width: F,
    /// The side of the next box.
    next_width: F,
    /// In values seen.
    due_at: u32,
}

impl<F: Real> Zoom<F> {
    /// No box is wider than the one round a guess.
    pub fn new(pairs: usize, guess: Option<Guess<'_, F>>) -> Self {
        let radius = guess.and_then(|guess| guess.radius).unwrap_or(F::one()).at_most(F::of(FIRST_RADIUS));
        Self {
            width: F::one(),
            next_width: radius + radius,
            due_at: (F::of(VALUES_PER_PAIR) * F::from_count(pairs as u32)).to_count(),
        }
    }
}

impl<F: Real> Paper<'_, F> {
    pub(super) fn zoom_if_due(&mut self, now: &Situation<'_, F>) {
        // Without noise, new trees could ask again for points that the memo has dropped.
        if self.scales.values() < self.zoom.due_at || !self.forest.saturated() || self.scales.noiseless() {
            return;
        }
        let Some((centroid, sample)) = self.elites.centroid(0, now.axes.len()) else { return };

        let width = self.zoom.next_width;
        self.zoom = Zoom {
            width,
            next_width: width * F::of(NARROWING),
            due_at: self.scales.values().saturating_mul(2),
        };
        self.forest.replant(
            self.instances.into(),
            now.axes,
            Some(Guess { point: centroid, radius: Some(width * F::of(0.5)) }),
        );
        self.forest.anchor(sample.value);
    }
}
