//! Shares out the memory: the richest model that fits, and then lists and leaves.

use super::climb::Climb;
use super::noise::Gauge;
use super::podium::Podium;
use super::roster::Roster;
use super::track::Track;
use super::visited::Visited;
use crate::base::real::Real;
use crate::model::polynomial::Basis;
use crate::model::symmetric::Symmetric;
use crate::strategies::contract::{Noise, Setup};
use crate::tree::sweep::Sweep;

/// The most terms of a model. Each sample costs their square in time.
const MOST_TERMS: usize = 130;
/// The most axes that get every term of degree 3.
const MOST_AXES_WITH_MIXED_CUBES: usize = 4;
/// How many models of `ranked_basis` are richer than plain squares.
const WHOLE_MODELS: usize = 4;
/// The least, the modest and the ample number of seeds, and of peaks.
const LISTED: [u8; 3] = [2, 4, 6];
/// The same for the sweep's leaves.
const LEAVES: [usize; 3] = [8, 24, 512];
/// The least and the most fingerprints.
const FINGERPRINTS: [usize; 2] = [16, 1 << 16];
/// The most fingerprints unless the user rules out repeats.
const SPARE_FINGERPRINTS: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub basis: Basis,
    pub listed: u8,
    pub leaves: usize,
    pub fingerprints: usize,
}

impl Layout {
    pub fn least(dim: usize) -> Self {
        let matrix = Symmetric { dim: dim.min(2) as u8, coupled: false };
        let basis = Basis { matrix, cubes: false, mixed_cubes: false };
        Self { basis, listed: LISTED[0], leaves: LEAVES[0], fingerprints: FINGERPRINTS[0] }
    }

    pub fn bytes<F: Real>(&self, dim: usize) -> usize {
        let lists = 2 * Roster::<F>::bytes(dim, self.listed) + Podium::<F>::bytes(dim);
        let searches = Climb::<F>::bytes(dim, self.basis) + Sweep::<F>::bytes(dim, self.leaves);
        lists + searches + Track::<F>::bytes(dim) + Gauge::<F>::BYTES + Visited::bytes(self.fingerprints)
    }

    /// The best layout within `bytes`, or else the least.
    pub fn within<F: Real>(setup: &Setup<'_, F>, bytes: usize) -> Self {
        let (dim, mut layout) = (setup.dim, Self::least(setup.dim));
        let most_leaves = (setup.capacity as usize).clamp(LEAVES[0], LEAVES[2]);
        layout.grow::<F>(
            Self { listed: LISTED[1], leaves: LEAVES[1].min(most_leaves), ..layout },
            dim,
            bytes,
        );
        for basis in (0..dim + WHOLE_MODELS).filter_map(|rank| ranked_basis(dim, rank)) {
            if layout.grow::<F>(Self { basis, ..layout }, dim, bytes) {
                break;
            }
        }
        layout.grow::<F>(Self { listed: LISTED[2], ..layout }, dim, bytes);
        let most = if setup.noise == Noise::Absent { FINGERPRINTS[1] } else { SPARE_FINGERPRINTS };
        let most_fingerprints = (setup.most_evaluations as usize).saturating_mul(2).min(most);
        for _ in 0..FINGERPRINTS[1].ilog2() {
            let leaves = (layout.leaves + layout.leaves / 2).min(most_leaves);
            layout.grow::<F>(Self { leaves, ..layout }, dim, bytes);
            if layout.fingerprints < most_fingerprints {
                layout.grow::<F>(Self { fingerprints: 2 * layout.fingerprints, ..layout }, dim, bytes);
            }
        }
        layout
    }

    /// Becomes the larger layout if that fits.
    #[inline(never)]
    fn grow<F: Real>(&mut self, larger: Self, dim: usize, bytes: usize) -> bool {
        let fits = larger.basis.terms() <= MOST_TERMS && larger.bytes::<F>(dim) <= bytes;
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
