//! Scores: regret as a multiple of a reference's, and the honesty of the error bars.

use std::fmt;

use crate::Outcome;
use crate::problems::Problem;
use crate::seeds::Seeds;
use crate::solver::{Run, Solver};
use crate::statistics::{Average, geometric_mean, mean, median};
use crate::table::{Row, Table};

/// The runs of one problem at one budget.
pub struct Cell<'p> {
    pub problem: &'p Problem,
    pub budget: u32,
    pub runs: Vec<Run>,
}

impl<'p> Cell<'p> {
    pub fn measure(solver: &Solver, problem: &'p Problem, budget: u32, seeds: Seeds) -> Outcome<Self> {
        Ok(Self { problem, budget, runs: seeds.map(|seed| solver.run(problem, budget.into(), seed))? })
    }

    /// A cell for each problem at each budget.
    pub fn grid(
        solver: &Solver,
        problems: &'p [Problem],
        budgets: &[u32],
        seeds: Seeds,
    ) -> Outcome<Vec<Self>> {
        let row = |problem| budgets.iter().map(move |&budget| Self::measure(solver, problem, budget, seeds));
        problems.iter().flat_map(row).collect()
    }

    pub fn regret(&self) -> Average {
        Average::of(self.runs.iter().map(|run| run.regret))
    }

    /// The reported standard error over the real one.
    fn width(&self) -> f64 {
        let real = mean(self.runs.iter().map(|run| run.error.powi(2))).sqrt();
        self.problem.ratio(median(self.runs.iter().map(|run| run.std_error)), real)
    }
}

pub fn tabulate(optimiser: &str, cells: &[Cell<'_>]) -> Table {
    let row = |cell: &Cell<'_>| Row {
        problem: cell.problem.name.into(),
        budget: cell.budget,
        optimiser: optimiser.into(),
        fidelity: "any".into(),
        regret: cell.regret(),
    };
    Table(cells.iter().map(row).collect())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// The geometric mean of the cells' ratios.
    pub overall: f64,
    /// The same over one problem's cells, for the problem where it is highest.
    pub worst: f64,
    pub worst_problem: &'static str,
}

impl Score {
    /// Compares each row of `ours` with the best of `reference` in its cell. It is `None` if a problem
    /// has no row, or a row no reference.
    pub fn of(ours: &Table, reference: &Table, problems: &[Problem]) -> Option<Self> {
        let mut by_problem = Vec::new();
        for problem in problems {
            let ratio = |row: &Row| {
                Some(problem.ratio(row.regret.mean, reference.best(problem.name, row.budget)?.regret.mean))
            };
            let rows = ours.0.iter().filter(|row| row.problem == problem.name);
            let ratios = rows.map(ratio).collect::<Option<Vec<_>>>().filter(|ratios| !ratios.is_empty())?;
            by_problem.push((geometric_mean(ratios), problem.name));
        }
        let &(worst, worst_problem) = by_problem.iter().max_by(|left, right| left.0.total_cmp(&right.0))?;
        Some(Self { overall: geometric_mean(by_problem.iter().map(|pair| pair.0)), worst, worst_problem })
    }
}

impl fmt::Display for Score {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "score {:.3}, worst {:.2} ({})", self.overall, self.worst, self.worst_problem)
    }
}

/// The share of runs whose true value is within two reported standard errors, and rounding.
pub fn coverage(cells: &[Cell<'_>]) -> f64 {
    let covered = |run: &Run| run.std_error.is_finite() && run.error <= 2.0 * run.std_error + 1e-4;
    mean(cells.iter().flat_map(|cell| &cell.runs).map(|run| f64::from(covered(run))))
}

/// The reported standard error over the real one: near 1 is honest.
pub fn width(cells: &[Cell<'_>]) -> f64 {
    geometric_mean(cells.iter().map(Cell::width))
}

/// The problems whose mean regret at budget 200 is clearly above that at 50.
pub fn regressions(ours: &Table, problems: &[Problem]) -> Vec<&'static str> {
    let regresses = |problem: &&Problem| match [50, 200].map(|budget| ours.best(problem.name, budget)) {
        [Some(short), Some(long)] => long.regret.clearly_above(&short.regret, problem.floor()),
        _ => false,
    };
    problems.iter().filter(regresses).map(|problem| problem.name).collect()
}
