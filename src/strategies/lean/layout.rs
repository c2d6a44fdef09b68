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
        let basis = basis(dim.min(2), false, 0);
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
        let mut try_to = |change: &dyn Fn(&mut Self)| {
            let mut larger = layout;
            change(&mut larger);
            let fits = larger.basis.terms() <= MOST_TERMS && larger.bytes::<F>(dim) <= bytes;
            layout = if fits { larger } else { layout };
            fits
        };
        let most_leaves = (setup.capacity as usize).max(LEAVES[0]);
        try_to(&|layout| (layout.listed, layout.leaves) = (LISTED[1], LEAVES[1].min(most_leaves)));
        let richest = if dim <= MOST_AXES_WITH_MIXED_CUBES { 2 } else { 1 };
        let whole = [(true, richest), (true, 1), (true, 0), (false, 1)];
        if dim >= MOST_TERMS
            || !whole.iter().any(|&(coupled, cubes)| try_to(&|it| it.basis = basis(dim, coupled, cubes)))
        {
            // The fewest blocks of equal size.
            let _ = (1..dim)
                .map(|blocks| dim.div_ceil(blocks.max(1)))
                .any(|size| size < MOST_TERMS && try_to(&|it| it.basis = basis(size, false, 0)));
        }
        try_to(&|layout| layout.listed = LISTED[2]);
        let wanted = (setup.most_evaluations as usize).saturating_mul(2);
        let most = if setup.noise == Noise::Absent { FINGERPRINTS[1] } else { SPARE_FINGERPRINTS };
        let (mut leaves, mut fingerprints) = (LEAVES[1], FINGERPRINTS[0]);
        while leaves < LEAVES[2] || fingerprints < wanted.min(most) {
            leaves = (leaves + leaves / 2).min(LEAVES[2]);
            try_to(&|layout| layout.leaves = leaves.min(most_leaves));
            if fingerprints < wanted.min(most) {
                fingerprints *= 2;
                try_to(&|layout| layout.fingerprints = fingerprints);
            }
        }
        layout
    }
}

/// `cubes` is 0 for none, 1 for those of single axes, and 2 for all.
fn basis(dim: usize, coupled: bool, cubes: u8) -> Basis {
    Basis { matrix: Symmetric { dim: dim as u8, coupled }, cubes: cubes > 0, mixed_cubes: cubes > 1 }
}
