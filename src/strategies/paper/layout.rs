//! How the memory is divided between the trees, the memo and the race.

use super::elite::Elites;
use super::forest::Forest;
use super::memo::Memo;
use super::probes::Probes;
use super::race::Race;
use super::scales::Scales;
use super::schedule;
use crate::base::real::Real;
use crate::strategies::contract::{Noise, Setup};

/// The root's pair of nodes, and four of children.
const LEAST_PAIRS: usize = 5;
/// Beyond this many, recycling pairs serves as well as adding more.
const MOST_AMPLE_PAIRS: usize = 1 << 19;
/// An instance runs only if it gets this many pairs for each axis. Fewer run more instances in little
/// memory, each of which forgets more.
const PAIRS_PER_AXIS: usize = 32;

/// A lone instance needs the memo only to match each probe with the evaluation that it repeats.
const LONE_MEMO: usize = 6;
/// A larger memo shares older evaluations, and no longer fits in a processor's cache.
const MOST_SHARING_MEMO: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub instances: usize,
    /// Of sibling nodes.
    pub pairs: usize,
}

impl Layout {
    pub const LEAST: Self = Self { instances: 1, pairs: LEAST_PAIRS };

    /// Room for every step that the budget could pay for.
    pub fn ample<F: Real>(setup: &Setup<'_, F>) -> Self {
        let instances = schedule::instances(setup);
        let steps = (setup.most_evaluations as usize).max(PAIRS_PER_AXIS * setup.dim).min(MOST_AMPLE_PAIRS);
        Self { instances, pairs: ((steps + 1) * instances).min(MOST_AMPLE_PAIRS).min(most_pairs(setup)) }
    }

    /// The most instances, and then the most pairs, that fit. The budget may yet be raised, so it does
    /// not limit the pairs.
    pub fn within<F: Real>(setup: &Setup<'_, F>, bytes: usize) -> Self {
        // Low enough that no size overflows 32 bits.
        const HIGHEST_BIT: usize = 1 << 23;
        let mut instances = schedule::instances(setup);
        loop {
            let (mut pairs, mut bit) = (0, HIGHEST_BIT);
            while bit > 0 {
                if pairs | bit <= most_pairs(setup)
                    && (Self { instances, pairs: pairs | bit }).bytes(setup) <= bytes
                {
                    pairs |= bit;
                }
                bit /= 2;
            }
            if instances <= 1 || pairs >= instances * PAIRS_PER_AXIS * setup.dim {
                return Self { instances, pairs: pairs.max(LEAST_PAIRS) };
            }
            instances -= 1;
        }
    }

    /// The number of evaluations that the memo holds.
    pub fn memo<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        match (setup.noise, self.instances) {
            (Noise::Absent, _) => 2 * self.pairs,
            (_, 1) => LONE_MEMO,
            _ => self.pairs.min(MOST_SHARING_MEMO),
        }
    }

    #[inline(never)]
    pub fn bytes<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        Forest::<F>::bytes(setup.dim, self.pairs)
            + Memo::<F>::bytes(self.memo(setup))
            + Elites::<F>::bytes(setup.dim, self.instances)
            + Race::<F>::bytes(setup.dim, self.instances)
            + Probes::<F>::bytes(setup.dim)
            + Scales::bytes(setup)
    }
}

fn most_pairs<F>(setup: &Setup<'_, F>) -> usize {
    (setup.capacity as usize / 2).max(LEAST_PAIRS)
}
