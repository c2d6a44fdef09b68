//! The bounded table of sites, and what it says of where evaluations fail.

use super::moment::Level;
use super::site::{Mark, Site};
use crate::base::arena::Arena;
use crate::base::real::Maths;
use crate::base::slices::{at, copy, copy_row, head, part, put, row, row_mut};
use crate::problem::axis::Axis;

/// The squared distance that the whole range of fidelities counts as, in judging where failures lie.
const FIDELITY_SPAN: f64 = 0.002;

pub(super) struct Sites<'a> {
    sites: &'a mut [Site],
    points: &'a mut [f64],
    dim: usize,
    len: usize,
    /// Whether some site has both failed and given a value.
    pub flaky: bool,
}

/// Two categories lie half the cube apart.
pub(super) fn squared_distance(axes: &[Axis], first: &[f64], second: &[f64]) -> f64 {
    let term = |(axis, (first, second)): (&Axis, (&f64, &f64))| {
        if axis.is_categorical() && first != second { 0.25 } else { (first - second) * (first - second) }
    };
    axes.iter().zip(first.iter().zip(second)).map(term).sum()
}

/// The item with the highest score, or the first of those that tie.
pub(super) fn highest<T>(scored: impl Iterator<Item = (T, f64)>) -> Option<(T, f64)> {
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

impl<'a> Sites<'a> {
    pub fn bytes(dim: usize, capacity: usize) -> usize {
        Arena::bytes_for::<Site>(capacity) + Arena::bytes_for::<f64>(dim * capacity)
    }

    pub fn new(dim: usize, capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            sites: arena.take(capacity)?,
            points: arena.take(dim * capacity)?,
            dim,
            len: 0,
            flaky: false,
        })
    }

    pub fn clear(&mut self) {
        (self.len, self.flaky) = (0, false);
    }

    pub fn capacity(&self) -> usize {
        self.sites.len()
    }

    pub fn room(&self) -> usize {
        self.capacity() - self.len
    }

    pub fn all(&self) -> &[Site] {
        head(self.sites, self.len)
    }

    pub fn all_mut(&mut self) -> &mut [Site] {
        part(self.sites, 0..self.len)
    }

    /// The sites that pass a test, each with its index.
    pub fn such_that(
        &self,
        test: impl Fn(&Site) -> bool + Clone,
    ) -> impl Iterator<Item = (usize, &Site)> + Clone {
        self.all().iter().enumerate().filter(move |(_, site)| test(site))
    }

    pub fn get(&self, index: usize) -> Site {
        at(self.sites, index)
    }

    pub fn change(&mut self, index: usize, change: impl FnOnce(&mut Site)) {
        self.sites.get_mut(index).map(change);
    }

    pub fn point(&self, index: usize) -> &[f64] {
        row(self.points, index, self.dim)
    }

    pub fn find(&self, point: &[f64], level: Level) -> Option<usize> {
        let mut on_rung = self.such_that(|site| site.rung as usize == level.rung).map(|(index, _)| index);
        on_rung.find(|&index| self.point(index) == point)
    }

    pub fn push(&mut self, point: &[f64], level: Level) -> Option<usize> {
        (self.room() > 0).then(|| {
            self.len += 1;
            self.replace(self.len - 1, point, level)
        })
    }

    pub fn replace(&mut self, index: usize, point: &[f64], level: Level) -> usize {
        put(self.sites, index, Site::new(level));
        copy(row_mut(self.points, index, self.dim), point);
        index
    }

    /// Plans evaluations, or returns false if the table has no room for them.
    pub fn order(&mut self, point: &[f64], level: Level, repeats: u32) -> bool {
        let index = self.find(point, level).or_else(|| self.push(point, level));
        index.map(|index| self.change(index, |site| site.owed = site.owed.saturating_add(repeats))).is_some()
    }

    /// Drops the sites that are evicted, or that hold and await nothing. The rest keep their order.
    pub fn sweep(&mut self) {
        let mut kept = 0;
        for index in 0..self.len {
            let site = self.get(index);
            let empty = site.values == 0 && !site.is_bad(self.flaky) && site.is_idle();
            if !empty && !site.is(Mark::Evicted) {
                put(self.sites, kept, site);
                copy_row(self.points, index, kept, self.dim);
                kept += 1;
            }
        }
        self.len = kept;
    }

    /// The nearest site that passes a test, and its squared distance.
    pub fn nearest(
        &self,
        axes: &[Axis],
        point: &[f64],
        test: impl Fn(usize, &Site) -> bool,
    ) -> Option<(usize, f64)> {
        let passing = self.all().iter().enumerate().filter(|&(index, site)| test(index, site));
        let closeness = passing.map(|(index, _)| (index, -squared_distance(axes, point, self.point(index))));
        highest(closeness).map(|(index, closeness)| (index, -closeness))
    }

    pub fn any_bad(&self) -> bool {
        self.all().iter().any(|site| site.is_bad(self.flaky))
    }

    /// The chance that an evaluation gives a value: a vote of the sites, which the nearest dominate.
    pub fn safety(&self, axes: &[Axis], point: &[f64], fidelity: f64) -> f64 {
        let (mut good, mut all) = (1e-30, 1e-30);
        for (index, site) in self.such_that(|site| site.is_good() || site.is_bad(self.flaky)) {
            let apart = FIDELITY_SPAN * (site.sample.grade.fidelity - fidelity).abs();
            let nearness = 1.0 / (squared_distance(axes, point, self.point(index)) + apart).at_least(1e-20);
            let vote = (nearness * nearness) * (nearness * nearness);
            good += if site.is_good() { vote } else { 0.0 };
            all += vote;
        }
        good / all
    }
}
