//! Tests of the region, as a strategy uses it.

use std::vec::Vec;

use super::Request;
use super::callback::Callback;
use super::region::Region;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::domain::linear::Linear;
use crate::problem::list::List;
use crate::problem::parameter::Parameter;
use crate::problem::space::Space;

/// Calls `action` with the region of the unit cube in which each coordinate is at most the next.
fn with_ordered<F: Real>(
    dim: usize,
    by_callback: bool,
    action: impl FnOnce(&mut dyn FnMut(Request<'_, F>) -> bool),
) {
    let (mut memory, parameters) =
        (std::vec![0; 1 << 14], std::vec![Parameter::real(F::zero(), F::one()); dim]);
    let arena = &mut Arena::new(&mut memory);
    let space = Space::new(&(&parameters[..]).into(), dim, arena).unwrap();
    let row =
        |first| (0..dim).map(|axis| F::of(f64::from(axis == first) - f64::from(axis == first + 1))).collect();
    let rows: Vec<Vec<F>> = (0..if by_callback { 0 } else { dim - 1 }).map(row).collect();
    let linear: Vec<_> = rows.iter().map(|row| Linear::at_most(row, F::zero())).collect();
    let callback = by_callback.then_some(Callback::Borrowed(&|x: &[F]| x.is_sorted()));
    let mut region = Region::new(&List::Slice(&linear), callback, &space, arena).unwrap();
    region.settle(&space, None, &mut std::vec![F::zero(); dim]).unwrap();
    action(&mut |request| region.serve(&space, request));
}

fn draws_are_roughly_uniform<F: Real>() {
    for (dim, by_callback) in [(7, false), (7, true), (20, false)] {
        with_ordered::<F>(dim, by_callback, |serve| {
            let (mut random, mut point, mut draws) = (Random::new(1), std::vec![F::zero(); dim], Vec::new());
            for _ in 0..400 {
                assert!(serve(Request::Draw(&mut random, &mut point)) && point.is_sorted());
                draws.push(point.clone());
            }
            // Coordinate k is the k-th of so many uniform numbers, which has a beta distribution.
            for axis in 0..dim {
                let moment =
                    |power| draws.iter().map(|one| one[axis].widen().powi(power)).sum::<f64>() / 400.0;
                let mean = (axis + 1) as f64 / (dim + 1) as f64;
                let variance = mean * (1.0 - mean) / (dim + 2) as f64;
                assert!((moment(1) - mean).powi(2) < variance, "{dim}: {} for {mean}", moment(1));
                let ratio = (moment(2) - moment(1).powi(2)) / variance;
                assert!((0.3..3.0).contains(&ratio), "{dim}, axis {axis}: {ratio}");
            }
        });
    }
}

fn a_pull_projects_or_bisects<F: Real>() {
    let from = [0.1, 0.5, 0.6].map(F::of);
    for (by_callback, expected) in [(false, [0.4, 0.4, 0.9]), (true, [0.367, 0.367, 0.8])] {
        with_ordered::<F>(3, by_callback, |serve| {
            let mut point = [0.5, 0.3, 0.9].map(F::of);
            assert!(serve(Request::Pull(&from, &mut point)) && point.is_sorted());
            assert!(
                point.iter().zip(expected).all(|(unit, near)| (unit.widen() - near).abs() < 1e-3),
                "{point:?}"
            );
        });
    }
}

#[test]
fn draws_are_roughly_uniform_where_little_is_allowed() {
    draws_are_roughly_uniform::<f32>();
    draws_are_roughly_uniform::<f64>();
}

#[test]
fn a_pull_projects_on_linear_constraints_and_bisects_for_a_callback() {
    a_pull_projects_or_bisects::<f32>();
    a_pull_projects_or_bisects::<f64>();
}
