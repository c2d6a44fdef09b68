//! How measured costs vary with the point: their logarithm is taken to be linear along each axis.

use super::moment::Level;
use super::site::Site;
use super::sites::Sites;
use crate::base::arena::Arena;
use crate::base::real::Maths;
use crate::base::slices::{at, put};
use crate::model::process::Grade;
use crate::model::process::linear::dot;

/// The variance of one logarithm of a cost, over the prior variance of a slope. More is slower to believe
/// that an axis matters.
const RIDGE: f64 = 0.15;

/// Each fit goes this many times over the axes, from where the last one stopped.
const SWEEPS: usize = 3;

/// No point is taken to be more than this many times dearer or cheaper than is usual on its level.
const MOST_MARKUP: f64 = 8.0;

pub(super) struct Prices<'a> {
    /// For each axis. All are 0 until costs are measured.
    slopes: &'a mut [f64],
}

impl<'a> Prices<'a> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<f64>(dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { slopes: arena.take(dim)? })
    }

    pub fn clear(&mut self) {
        self.slopes.fill(0.0);
    }

    /// Gives the cost of a point over that of its level. The ladder has each level's mean cost at the sites so far.
    pub fn markups(&self, sites: &Sites<'_>) -> impl Fn(&[f64], Level) -> f64 + use<'_> {
        let (price, mut below) = (|point: &[f64]| Maths::exp(dot(self.slopes, point)), 1.0);
        let usual: [f64; Grade::BANDS] = core::array::from_fn(|band| {
            below = mean(priced(sites, band).map(|(point, _)| price(point))).unwrap_or(below);
            below
        });
        move |point, level| {
            (price(point) / at(&usual, level.grade.band())).within(1.0 / MOST_MARKUP, MOST_MARKUP)
        }
    }

    /// A ridge regression, one axis at a time, with a constant for each band.
    pub fn fit(&mut self, sites: &Sites<'_>) {
        if !sites.all().iter().any(Site::is_priced) {
            return;
        }
        let dim = self.slopes.len();
        for axis in (0..SWEEPS).flat_map(|_| 0..dim) {
            let (mut covariation, mut variation) = (0.0, RIDGE);
            for band in 0..Grade::BANDS {
                let pairs = priced(sites, band).map(|(point, site)| {
                    let unit = at(point, axis);
                    (unit, site.log_price - dot(self.slopes, point) + at(self.slopes, axis) * unit)
                });
                let middle = mean(pairs.clone().map(|(unit, _)| unit)).unwrap_or(0.0);
                for (unit, rest) in pairs {
                    covariation += (unit - middle) * rest;
                    variation += (unit - middle) * (unit - middle);
                }
            }
            put(self.slopes, axis, covariation / variation);
        }
    }
}

fn priced<'s>(sites: &'s Sites<'_>, band: usize) -> impl Iterator<Item = (&'s [f64], &'s Site)> + Clone {
    let chosen = sites.such_that(move |site| site.is_priced() && site.sample.grade.band() == band);
    chosen.map(|(index, site)| (sites.point(index), site))
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
