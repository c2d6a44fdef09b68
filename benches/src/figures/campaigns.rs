//! What parallel workers, coarse meshes and earlier evaluations do to the regret.

use super::report::{Bar, Report};
use crate::Outcome;
use crate::problems::{self, Cost, Instance, Problem};
use crate::random::Random;
use crate::scoring::{self, Cell, Score};
use crate::seeds::Seeds;
use crate::solver::Solver;
use crate::statistics::{Average, geometric_mean, mean};
use crate::workers::Timing;

/// The number of workers that must match a serial run.
const FEW_WORKERS: usize = 8;
/// The number that must be kept busy.
const MANY_WORKERS: usize = 64;
const EARLIER_COUNT: usize = 40;
/// Good earlier points are within this share of each range from the optimum.
const NEAR: f64 = 0.1;
/// Bad earlier points are the worst of this many times as many random ones.
const BAD_ODDS: usize = 4;

pub fn parallel(solver: Solver, seeds: Seeds) -> Outcome<Report> {
    let problems = problems::classic();
    let serial = scoring::tabulate("serial", &Cell::grid(&solver, &problems, &[200], seeds)?);
    let mut report = Report::default();
    let crews = [
        (FEW_WORKERS, Timing::Random, "random finishing order"),
        (FEW_WORKERS, Timing::ByCost, "time follows cost"),
        (MANY_WORKERS, Timing::ByCost, "time follows cost"),
    ];
    for (workers, timing, order) in crews {
        let cells = Cell::grid(&Solver { workers, timing, ..solver }, &problems, &[200], seeds)?;
        let score = Score::of(&scoring::tabulate("parallel", &cells), &serial, &problems).ok_or("no runs")?;
        let busy = mean(cells.iter().flat_map(|cell| &cell.runs).map(|run| run.busy_share));
        let (label, barred) = (format!("{workers} workers, {order}"), workers == FEW_WORKERS);
        report.ratio(
            format!("{label}: regret over serial"),
            score.overall,
            barred.then_some(Bar::AtMost(1.2)),
        );
        let least_busy = if barred { Some(0.85) } else { (workers == MANY_WORKERS).then_some(0.95) };
        report.share(format!("{label}: busy"), busy, least_busy.map(Bar::AtLeast));
    }
    Ok(report)
}

pub fn levels(solver: Solver, seeds: Seeds) -> Outcome<Report> {
    let mut report = Report::default();
    let mut regret = |label: &str, problem: Problem| -> Outcome<f64> {
        let Average { mean, std_error, .. } = Cell::measure(&solver, &problem, 15, seeds)?.regret();
        report.note(format!("regret with {label}"), format!("{mean:.4} ± {std_error:.4}"));
        Ok(mean)
    };
    let all = regret("three levels", problems::mesh())?;
    let finest = regret("the finest alone", problems::mesh().cost(Cost::FLAT))?;
    report.ratio("their ratio", all / finest, Some(Bar::AtMost(0.5)));
    Ok(report)
}

pub fn earlier(solver: Solver, seeds: Seeds) -> Outcome<Report> {
    let mut ratios = [Vec::new(), Vec::new()];
    for problem in problems::classic() {
        let regret = |choose: fn(&Instance<'_>, &mut Random) -> Vec<Vec<f64>>| {
            let regrets = seeds.map(|seed| {
                let instance = Instance::new(&problem, seed);
                let points = choose(&instance, &mut Random::new("earlier", seed));
                Ok(solver.run_after(&points, instance, 20.0)?.regret)
            });
            regrets.map(mean)
        };
        let cold = regret(|_, _| Vec::new())?;
        ratios[0].push((problem.ratio(regret(near_optimum)?, cold), problem.name));
        ratios[1].push((problem.ratio(regret(bad)?, cold), problem.name));
    }
    let mut report = Report::default();
    for (ratios, (kind, bar)) in ratios.into_iter().zip([("near the optimum", 0.5), ("bad", 1.15)]) {
        let overall = geometric_mean(ratios.iter().map(|pair| pair.0));
        report.ratio(format!("{kind}: regret over a cold start's"), overall, Some(Bar::AtMost(bar)));
        if let Some((worst, name)) = ratios.into_iter().max_by(|left, right| left.0.total_cmp(&right.0)) {
            report.ratio(format!("{kind}: worst problem ({name})"), worst, None);
        }
    }
    Ok(report)
}

fn near_optimum(instance: &Instance<'_>, random: &mut Random) -> Vec<Vec<f64>> {
    let optimum = instance.optimum();
    let mut point = || {
        let coordinates = instance.axes.iter().zip(&optimum).map(|(axis, centre)| {
            let (lower, upper) = axis.bounds();
            let reach = NEAR * (upper - lower);
            random.between(lower.max(centre - reach), upper.min(centre + reach))
        });
        coordinates.collect()
    };
    (0..EARLIER_COUNT).map(|_| point()).collect()
}

fn bad(instance: &Instance<'_>, random: &mut Random) -> Vec<Vec<f64>> {
    let mut points: Vec<_> = (0..BAD_ODDS * EARLIER_COUNT).map(|_| instance.random_point(random)).collect();
    points.sort_by(|left, right| instance.value(left, 1.0).total_cmp(&instance.value(right, 1.0)));
    points.truncate(EARLIER_COUNT);
    points
}
