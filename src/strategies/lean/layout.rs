//! Shares out the memory: the richest model that fits, and then lists and leaves.

use super::climb::Climb;
use super::limits::Limits;
use super::noise::NoiseEstimator;
use super::shortlist::Shortlist;
use super::visited::Visited;
use crate::base::CONSTRAINED;
use crate::base::real::Real;
use crate::model::polynomial::Basis;
use crate::model::symmetric::Symmetric;
use crate::strategies::contract::{Noise, Setup};
use crate::strategies::incumbent::Incumbent;
use crate::tree::sweep::Sweep;

/// The most terms of a model. Each sample costs their square in time.
const MOST_TERMS: usize = 130;
/// The most axes that get every term of degree 3.
const MOST_AXES_WITH_MIXED_CUBES: usize = 4;
/// How many models of `ranked_basis` are richer than plain squares.
const WHOLE_MODELS: usize = 4;
/// The least, the modest and the ample number of starts, and of peaks.
const LISTED: [u8; 3] = [2, 4, 6];
/// The same for the sweep's leaves.
const LEAVES: [usize; 3] = [8, 24, 512];
/// The least and the most fingerprints.
const FINGERPRINTS: [usize; 2] = [16, 1 << 16];
/// The most fingerprints unless the user rules out repeats, and if so, those added for imported points.
const SPARE_FINGERPRINTS: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    dim: usize,
    pub outputs: usize,
    pub basis: Basis,
    pub listed: u8,
    pub leaves: usize,
    pub fingerprints: usize,
}

impl Layout {
    pub fn least<F>(setup: &Setup<'_, F>) -> Self {
        let (dim, outputs) = (setup.dim, if CONSTRAINED { setup.outputs } else { 0 });
        let matrix = Symmetric { dim: dim.min(2) as u8, coupled: false };
        let basis = Basis { matrix, cubes: false, mixed_cubes: false };
        Self { dim, outputs, basis, listed: LISTED[0], leaves: LEAVES[0], fingerprints: FINGERPRINTS[0] }
    }

    pub fn bytes<F: Real>(&self) -> usize {
        let dim = self.dim;
        let lists = 2 * Shortlist::<F>::bytes(dim, self.listed)
            + Incumbent::<F>::bytes(dim, self.outputs)
            + Limits::<F>::bytes(dim, self.outputs);
        let searches = Climb::<F>::bytes(dim, self.basis) + Sweep::<F>::bytes(dim, self.leaves);
        lists + searches + NoiseEstimator::<F>::BYTES + Visited::bytes(self.fingerprints)
    }

    /// The best layout within `bytes`, or else the least.
    pub fn within<F: Real>(setup: &Setup<'_, F>, bytes: usize) -> Self {
        let (dim, mut layout) = (setup.dim, Self::least(setup));
        let most_leaves = (setup.capacity as usize).clamp(LEAVES[0], LEAVES[2]);
        layout.grow::<F>(Self { listed: LISTED[1], leaves: LEAVES[1].min(most_leaves), ..layout }, bytes);
        for basis in (0..dim + WHOLE_MODELS).filter_map(|rank| ranked_basis(dim, rank)) {
            if layout.grow::<F>(Self { basis, ..layout }, bytes) {
                break;
            }
        }
        layout.grow::<F>(Self { listed: LISTED[2], ..layout }, bytes);
        let wanted = (setup.most_evaluations as usize).saturating_mul(2);
        let most_fingerprints = match setup.noise {
            Noise::Absent => wanted.saturating_add(SPARE_FINGERPRINTS).min(FINGERPRINTS[1]),
            _ => wanted.min(SPARE_FINGERPRINTS),
        };
        for _ in 0..FINGERPRINTS[1].ilog2() {
            let leaves = (layout.leaves + layout.leaves / 2).min(most_leaves);
            layout.grow::<F>(Self { leaves, ..layout }, bytes);
            if layout.fingerprints < most_fingerprints {
                layout.grow::<F>(Self { fingerprints: 2 * layout.fingerprints, ..layout }, bytes);
            }
        }
        layout
    }

    /// Becomes the larger layout if that fits.
    #[inline(never)]
    fn grow<F: Real>(&mut self, larger: Self, bytes: usize) -> bool {
        let fits = larger.basis.terms() <= MOST_TERMS && larger.bytes::<F>() <= bytes;
        if fits {
            *self = larger;
        }
        fits
    }
}

/// The models from the richest down: all cubes, the cubes of single axes, a quadratic, and single axes' cubes
/// with no products. Then come squares with no products, on all axes and on ever more blocks of them.
fn ranked_basis(dim: usize, rank: usize) -> Option<Basis> {
    let size = dim.div_ceil(rank.saturating_sub(WHOLE_MODELS).saturating_add(1));
    let matrix = Symmetric { dim: u8::try_from(size).ok()?, coupled: rank <= 2 };
    let mixed_cubes = rank == 0 && dim <= MOST_AXES_WITH_MIXED_CUBES;
    Some(Basis { matrix, cubes: matches!(rank, 0 | 1 | 3), mixed_cubes })
}
