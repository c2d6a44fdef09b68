//! Runs NLopt and random search on a suite, and writes their mean regrets.

use std::process::ExitCode;

use mftree_bench::cli;
use mftree_bench::nlopt::{self, Algorithm};
use mftree_bench::problems::{self, Instance, Problem};
use mftree_bench::random::Random;
use mftree_bench::statistics::Average;
use mftree_bench::table::{Row, Table, data_file};
use mftree_bench::{BUDGETS, Outcome};

const USAGE: &str = "\
peers [--suite wide] [--seeds 30] [--first-seed 0] [--save benches/data/wide_peers.csv]

Each peer runs wholly at fidelity 0 or 1, and answers with its best sample.";

/// `None` is random search.
const PEERS: [(&str, Option<Algorithm>); 4] = [
    ("nlopt_bobyqa", Some(Algorithm::Bobyqa)),
    ("nlopt_crs2", Some(Algorithm::Crs2)),
    ("nlopt_direct_l", Some(Algorithm::DirectL)),
    ("random", None),
];

/// What a peer has seen, in order.
struct History<'p> {
    instance: Instance<'p>,
    fidelity: f64,
    samples: Vec<(f64, Vec<f64>)>,
    worst: Option<f64>,
}

impl History<'_> {
    /// The peers know no failures, so a failure or a penalty looks like the worst value so far.
    fn evaluate(&mut self, shares: &[f64], seed: u64) -> f64 {
        let point = self.instance.at(shares);
        let value = self.instance.observe(&point, self.fidelity, seed);
        self.samples.push((value, point));
        if !problems::succeeded(value) {
            return self.worst.unwrap_or(self.instance.best - 10.0);
        }
        self.worst = Some(self.worst.map_or(value, |worst| worst.min(value)));
        value
    }

    fn regret_after(&self, count: usize) -> f64 {
        let good = self.samples[..count].iter().filter(|(value, _)| problems::succeeded(*value));
        let best = good.max_by(|left, right| left.0.total_cmp(&right.0));
        self.instance.regret(best.map(|(_, point)| &point[..]))
    }
}

/// The regret at each budget. A peer starts at the centre, and restarts at random when it stops.
fn run(problem: &Problem, algorithm: Option<Algorithm>, fidelity: f64, seed: u64) -> [f64; 3] {
    let per_full = problem.cost.at(1.0) / problem.cost.at(fidelity);
    let counts @ [.., total] = BUDGETS.map(|budget| (f64::from(budget) * per_full + 1e-9) as usize);
    let (instance, mut random) = (Instance::new(problem, seed), Random::new("peer", seed));
    let dim = instance.axes.len();
    let mut history = History { instance, fidelity, samples: Vec::new(), worst: None };
    while history.samples.len() < total {
        let (mut start, left) = (random.point(dim, 0.0, 1.0), total - history.samples.len());
        let Some(algorithm) = algorithm else {
            history.evaluate(&start, random.seed());
            continue;
        };
        if left == total {
            start.fill(0.5);
        }
        nlopt::maximize(algorithm, start, left, random.seed(), |shares| {
            history.evaluate(shares, random.seed())
        });
        assert!(total - left < history.samples.len(), "{algorithm:?} refused {}", problem.name);
    }
    counts.map(|count| history.regret_after(count))
}

fn tabulate(mut arguments: cli::Arguments) -> Outcome<bool> {
    let suite = arguments.value("--suite")?.unwrap_or_else(|| String::from("wide"));
    let path = arguments.value("--save")?.unwrap_or_else(|| data_file(&format!("{suite}_peers.csv")));
    let seeds = arguments.seeds(30)?;
    arguments.finish()?;
    let mut table = Table::default();
    for problem in problems::suite(&suite)? {
        println!("{}", problem.name);
        for ((name, algorithm), fidelity) in PEERS.into_iter().flat_map(|peer| [(peer, 0.0), (peer, 1.0)]) {
            let runs = seeds.map(|seed| Ok(run(&problem, algorithm, fidelity, seed)))?;
            table.0.extend(BUDGETS.iter().enumerate().map(|(index, &budget)| Row {
                problem: problem.name.into(),
                budget,
                optimiser: name.into(),
                fidelity: fidelity.to_string(),
                regret: Average::of(runs.iter().map(|regrets| regrets[index])),
            }));
        }
    }
    table.write(&path).map(|()| true)
}

fn main() -> ExitCode {
    cli::main(USAGE, tabulate)
}
