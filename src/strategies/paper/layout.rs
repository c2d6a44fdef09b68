//! How the memory is divided between the trees, the memo and the race.

use super::elite::Elites;
use super::forest::Forest;
use super::memo::Memo;
use super::probes::Probes;
use super::race::Race;
use super::region::Region;
use super::scales::Scales;
use super::schedule;
use crate::base::real::Real;
use crate::strategies::contract::{Noise, Setup};

/// A root and four pairs of children.
const LEAST_NODES: usize = 9;
/// Beyond this many, recycling nodes serves as well as adding more.
const MOST_AMPLE_NODES: usize = 1 << 20;
/// An instance runs only if it gets this many nodes for each axis. Fewer run more instances in
/// little memory, each of which forgets more.
const NODES_PER_AXIS: usize = 64;

/// A lone instance needs the memo only to pair a probe with the evaluation that it repeats. A larger
/// one does so with more queries in flight, and leaves fewer nodes.
const LEAST_MEMO: usize = 4;
const MOST_PAIRING_MEMO: usize = 256;
const NODES_PER_PAIRING: usize = 16;
/// A larger memo shares older evaluations, and no longer fits in a processor's cache.
const MOST_SHARING_MEMO: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub instances: usize,
    pub nodes: usize,
}

impl Layout {
    pub const LEAST: Self = Self { instances: 1, nodes: LEAST_NODES };

    /// Room for every step that the budget could pay for.
    pub fn ample<F: Real>(setup: &Setup<'_, F>) -> Self {
        let instances = schedule::instances(setup);
        let each = (setup.most_evaluations as usize).saturating_mul(2).max(NODES_PER_AXIS * setup.dim);
        let nodes = each.saturating_add(1).saturating_mul(instances).min(MOST_AMPLE_NODES);
        Self { instances, nodes: nodes.min(setup.capacity as usize).max(LEAST_NODES) }
    }

    /// The most instances, and then the most nodes, that fit. The budget may yet be raised, so it
    /// does not limit the nodes.
    pub fn within<F: Real>(setup: &Setup<'_, F>, bytes: usize) -> Self {
        // Low enough that no size overflows 32 bits.
        const NODE_BITS: u32 = 25;
        let most = (setup.capacity as usize).max(LEAST_NODES);
        let mut layout = Self { instances: schedule::instances(setup), nodes: 0 };
        loop {
            for bit in (0..NODE_BITS).rev() {
                let larger = Self { nodes: layout.nodes | 1 << bit, ..layout };
                if larger.nodes <= most && larger.bytes(setup) <= bytes {
                    layout = larger;
                }
            }
            if layout.instances == 1 || layout.nodes >= layout.instances * NODES_PER_AXIS * setup.dim {
                return Self { nodes: layout.nodes.max(LEAST_NODES), ..layout };
            }
            layout = Self { instances: layout.instances - 1, nodes: 0 };
        }
    }

    /// The number of evaluations that the memo holds.
    pub fn memo<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        let wanted = match (setup.noise, self.instances) {
            (Noise::Absent, _) => self.nodes,
            (_, 1) => (self.nodes / NODES_PER_PAIRING).min(MOST_PAIRING_MEMO),
            _ => (self.nodes / 2).min(MOST_SHARING_MEMO),
        };
        wanted.max(LEAST_MEMO)
    }

    #[inline(never)]
    pub fn bytes<F: Real>(self, setup: &Setup<'_, F>) -> usize {
        Forest::<F>::bytes(setup.dim, self.nodes)
            + Memo::<F>::bytes(self.memo(setup))
            + Elites::<F>::bytes(setup.dim, self.instances)
            + Race::<F>::bytes(setup.dim, self.instances)
            + Probes::<F>::bytes(setup.dim)
            + Region::<F>::bytes(setup.dim)
            + Scales::bytes(setup)
    }
}
