//! The cells of a row that depend on the problem: its level, its point and its outputs.

use std::fmt::Write;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::detail::{Exact, parse};
use super::problem::{Input, Problem};
use crate::base::real::Real;
use crate::files::columns::guarded;
use crate::files::error::FileError;
use crate::problem::fidelity::Grid;

#[derive(Default)]
pub(super) struct Layout<F> {
    /// For each parameter its least value, and the cell of each label from there on.
    labels: Vec<(F, Vec<String>)>,
    /// Those of each output.
    pub limits: Vec<[F; 2]>,
    levels: Option<Grid<F>>,
}

impl<F: Real> Layout<F> {
    pub fn of(problem: &Problem<F>) -> Self {
        let cells = |input: &Input<F>| {
            let labels = input.labels.iter().flat_map(|labels| labels.split('|'));
            (input.bounds[0], labels.map(|label| quoted(&guarded(label), "_. '-")).collect())
        };
        Self {
            labels: problem.inputs.iter().map(cells).collect(),
            limits: problem.limits.clone(),
            levels: Some(problem.grid).filter(|grid| grid.levels),
        }
    }

    /// `None` if the problem has no levels.
    pub fn level(&self, fidelity: F) -> Option<usize> {
        self.levels.map(|grid| grid.nearest(fidelity))
    }

    /// Adds the cells, each with its comma. Those of an empty point or list of outputs are empty.
    pub fn write(&self, x: &[F], outputs: &[F], text: &mut String) {
        let or_nan = |numbers: &[F], index| numbers.get(index).copied().unwrap_or(F::nan());
        // Writing to a string cannot fail.
        for (index, (least, labels)) in self.labels.iter().enumerate() {
            let number = or_nan(x, index);
            let _ = match labels.get((number - *least).to_count() as usize).filter(|_| !number.is_nan()) {
                Some(label) => write!(text, "{label},"),
                None => write!(text, "{},", Exact(number)),
            };
        }
        for index in 0..self.limits.len() {
            let _ = write!(text, "{},", Exact(or_nan(outputs, index)));
        }
    }

    /// The point, which is empty if its cells are, and the outputs. `numbers` holds them.
    pub fn read<'n>(&self, cells: &str, numbers: &'n mut Vec<F>) -> Result<(&'n [F], &'n [F]), FileError> {
        let miscounted = || FileError::format("it does not have one cell for each title");
        let mut rest = Some(cells);
        numbers.clear();
        for (least, labels) in &self.labels {
            let text = rest.ok_or_else(miscounted)?;
            let is_cell = |label: &&String| {
                text.strip_prefix(*label).is_some_and(|after| after.is_empty() || after.starts_with(','))
            };
            let label = labels.iter().zip(0..).find(|(label, _)| is_cell(label));
            let (cell, after) =
                text.split_at(label.map_or(text.find(',').unwrap_or(text.len()), |(label, _)| label.len()));
            rest = after.strip_prefix(',');
            match label {
                Some((_, index)) => numbers.push(*least + F::from_count(index)),
                None if cell.is_empty() => {}
                None => numbers.push(parse("a parameter", cell)?),
            }
        }
        let dim = numbers.len();
        for cell in rest.into_iter().flat_map(|rest| rest.split(',')).take(self.limits.len() + 1) {
            numbers.push(if cell.is_empty() { F::nan() } else { parse("an output", cell)? });
        }
        if ![0, self.labels.len()].contains(&dim) || numbers.len() != dim + self.limits.len() {
            return Err(miscounted());
        }
        Ok(numbers.split_at(dim))
    }
}

/// A cell that is quoted unless it holds only letters, digits and the signs in `plain`.
pub(super) fn quoted(text: &str, plain: &str) -> String {
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || plain.contains(letter));
    if is_plain { text.into() } else { format!("\"{}\"", text.replace('"', "\"\"")) }
}
