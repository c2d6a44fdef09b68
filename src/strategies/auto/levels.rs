//! The few rungs of the ladder that the model tells apart and the search uses.

use bytemuck::{Pod, Zeroable};

use crate::base::real::{Maths, Real};
use crate::base::slices::{at, head, put};
use crate::model::gp::MOST_LEVELS;
use crate::problem::fidelity::{Ladder, Rung};

/// A ladder of up to this many rungs is used whole.
const FEW_RUNGS: usize = 4;

/// Rungs in rising order, of which the last is full fidelity. A level is an index into them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Levels {
    rungs: [u32; MOST_LEVELS],
    count: u32,
    /// The rung that costs about the geometric mean of the cheapest and the full one, or the next above.
    middle: u32,
}

impl Levels {
    pub fn new<F: Real>(ladder: &Ladder<'_, F>) -> Self {
        let (cheapest, top) = (ladder.promote(0), ladder.top());
        let halfway = |from: Rung| {
            let rung = ladder.rung_costing(ladder.share(from).sqrt());
            ladder.promote(rung.max(from + 1).min(top))
        };
        let middle = halfway(cheapest);
        let mut levels = Self { middle: middle as u32, ..Self::zeroed() };
        [cheapest, middle, halfway(middle), top].into_iter().for_each(|rung| levels.add(rung));
        (0..top).filter(|_| top < FEW_RUNGS).for_each(|rung| levels.add(ladder.promote(rung)));
        levels
    }

    /// Makes a rung a level, if there is room. Earlier evaluations may have been made on any.
    pub fn add(&mut self, rung: Rung) {
        if self.len() < MOST_LEVELS && self.rungs().all(|known| known != rung) {
            let place = self.rungs().filter(|&known| known < rung).count();
            for level in (place..self.len()).rev() {
                let moved = at(&self.rungs, level);
                put(&mut self.rungs, level + 1, moved);
            }
            put(&mut self.rungs, place, rung as u32);
            self.count += 1;
        }
    }

    pub fn len(&self) -> usize {
        self.count as usize
    }

    pub fn top(&self) -> usize {
        self.len().saturating_sub(1)
    }

    pub fn middle(&self) -> usize {
        self.of(self.middle as Rung)
    }

    pub fn rung(&self, level: usize) -> Rung {
        at(&self.rungs, level) as Rung
    }

    pub fn rungs(&self) -> impl DoubleEndedIterator<Item = Rung> + ExactSizeIterator {
        head(&self.rungs, self.len()).iter().map(|&rung| rung as Rung)
    }

    /// The nearest level. Only full fidelity belongs to the top one.
    pub fn of(&self, rung: Rung) -> usize {
        let cheap = self.rungs().take(self.top()).enumerate().filter(|_| rung < self.rung(self.top()));
        cheap.min_by_key(|&(_, known)| known.abs_diff(rung)).map_or(self.top(), |(level, _)| level)
    }

    /// From 0 at the cheapest rung to 1.
    pub fn fidelity(&self, level: usize) -> f64 {
        (self.rung(level) as f64 / self.rung(self.top()) as f64).at_most(1.0)
    }
}
