//! Scores one strategy against the peers, or against a saved run.

use std::path::PathBuf;
use std::process::ExitCode;

use cpu_time::ProcessTime;
use mftree_bench::problems::{self, Problem, SUITES};
use mftree_bench::scoring::{self, Cell, Score};
use mftree_bench::seeds::Seeds;
use mftree_bench::solver::{self, Solver};
use mftree_bench::table::Table;
use mftree_bench::workers::Timing;
use mftree_bench::{BUDGETS, Outcome, cli};

const USAGE: &str = "\
score [paper] [hard] [wide] [options]

Prints each cell's mean regret, and its ratio to the best peer's in that cell.

  --strategy NAME   auto (default), lean, mfpoo, mfhoo, poo or hoo
  --only A,B        these problems alone
  --budgets A,B     in full evaluations (20,50,200); peers have only those three
  --seeds N         how many (20)
  --first-seed N    (0)
  --threads N       (1)
  --float           f32 rather than f64
  --bytes N         the memory, in place of what the library asks for
  --workers N       queries in flight, which finish in random order (1)
  --by-cost         cheap queries finish sooner
  --against PEER    one peer, such as authors_mfpoo, in place of the best
  --save FILE       keeps this run's figures
  --compare FILE    ratios to a saved run; + is clearly better, ! clearly worse
  --max-score X     exits with 1 if a suite scores more
  --trace           prints every evaluation";

struct Options {
    strategy: String,
    solver: Solver,
    budgets: Vec<u32>,
    seeds: Seeds,
    peers: Table,
    saved: Option<Table>,
}

impl Options {
    fn read(arguments: &mut cli::Arguments) -> Outcome<Self> {
        let strategy = arguments.value("--strategy")?.unwrap_or_else(|| String::from("auto"));
        let solver = Solver {
            strategy: solver::strategy(&strategy)?,
            float: arguments.flag("--float"),
            bytes: arguments.value("--bytes")?,
            workers: arguments.value("--workers")?.map_or(1, std::num::NonZero::get),
            timing: if arguments.flag("--by-cost") { Timing::ByCost } else { Timing::Random },
            trace: arguments.flag("--trace"),
        };
        let against: Option<String> = arguments.value("--against")?;
        let peers = Table::peers()?.filter(|row| against.as_ref().is_none_or(|name| *name == row.optimiser));
        if let (Some(name), []) = (against, &peers.0[..]) {
            return Err(format!("--against: no peer `{name}`").into());
        }
        let saved = arguments.value::<PathBuf>("--compare")?.map(|path| Table::read(&path)).transpose()?;
        let budgets = arguments.list("--budgets")?.unwrap_or(BUDGETS.into());
        Ok(Self { strategy, solver, budgets, seeds: arguments.seeds(20)?, peers, saved })
    }

    /// The regret, and its ratio to the saved run's or else to the peer's.
    fn describe(&self, cell: &Cell<'_>) -> String {
        let (ours, floor) = (cell.regret(), cell.problem.floor());
        let reference = self.saved.as_ref().unwrap_or(&self.peers).best(cell.problem.name, cell.budget);
        let Some(theirs) = reference.map(|row| row.regret) else {
            return format!("{:11.4}{:8}", ours.mean, "");
        };
        let mark = match self.saved {
            Some(_) if ours.clearly_above(&theirs, floor) => '!',
            Some(_) if theirs.clearly_above(&ours, floor) => '+',
            _ => ' ',
        };
        format!("{:11.4} {:6.2}{mark}", ours.mean, cell.problem.ratio(ours.mean, theirs.mean))
    }

    /// Prints a line for each problem as it ends, and then the suite's summary.
    fn judge(&self, suite: &str, problems: &[Problem]) -> Outcome<(Table, Option<Score>)> {
        let headings: String = self.budgets.iter().map(|budget| format!("{budget:11}  ratio ")).collect();
        println!("{suite:12}{headings}  cover  CPU s");
        let (mut cells, start) = (Vec::new(), ProcessTime::now());
        for problem in problems {
            let start = ProcessTime::now();
            let row = Cell::grid(&self.solver, std::slice::from_ref(problem), &self.budgets, self.seeds)?;
            let figures: String = row.iter().map(|cell| self.describe(cell)).collect();
            let (coverage, seconds) = (100.0 * scoring::coverage(&row), start.elapsed().as_secs_f64());
            println!("{:12}{figures}{coverage:6.0}%{seconds:7.1}", problem.name);
            cells.extend(row);
        }
        let ours = scoring::tabulate(&self.strategy, &cells);
        let show = |score: Option<Score>| {
            score.map_or("no score: a cell has no reference".into(), |score| score.to_string())
        };
        let score = Score::of(&ours, &self.peers, problems);
        let (coverage, width) = (100.0 * scoring::coverage(&cells), scoring::width(&cells));
        let seconds = start.elapsed().as_secs_f64();
        println!("{suite}: {}, coverage {coverage:.0}%, width {width:.2}, CPU {seconds:.1} s", show(score));
        if let Some(saved) = &self.saved {
            println!("{suite} against the saved run: {}", show(Score::of(&ours, saved, problems)));
        }
        for name in scoring::regressions(&ours, problems) {
            println!("{name}: clearly more regret at budget 200 than at 50");
        }
        Ok((ours, score))
    }
}

/// The chosen suites, or all that hold the chosen problems, without the empty ones.
fn select(
    mut suites: Vec<&'static str>,
    only: Option<Vec<String>>,
) -> Outcome<Vec<(&'static str, Vec<Problem>)>> {
    if suites.is_empty() {
        suites.extend(if only.is_some() { &SUITES[..] } else { &SUITES[..2] });
    }
    let mut chosen = Vec::new();
    for suite in suites {
        let mut problems = problems::suite(suite)?;
        problems.retain(|problem| {
            only.as_ref().is_none_or(|names| names.iter().any(|name| name == problem.name))
        });
        chosen.extend((!problems.is_empty()).then_some((suite, problems)));
    }
    let present = |name: &str| chosen.iter().flat_map(|suite| &suite.1).any(|problem| problem.name == name);
    match only.iter().flatten().find(|name| !present(name)) {
        Some(name) => Err(format!("--only: no problem `{name}` in these suites").into()),
        None => Ok(chosen),
    }
}

fn score(mut arguments: cli::Arguments) -> Outcome<bool> {
    let options = Options::read(&mut arguments)?;
    let (only, save) = (arguments.list("--only")?, arguments.value::<PathBuf>("--save")?);
    let max_score: Option<f64> = arguments.value("--max-score")?;
    let (mut all, mut met) = (Table::default(), true);
    for (suite, problems) in select(arguments.words(&SUITES)?, only)? {
        let (ours, score) = options.judge(suite, &problems)?;
        all.0.extend(ours.0);
        if let Some(bar) = max_score.filter(|&bar| !score.is_some_and(|score| score.overall <= bar)) {
            println!("{suite}: no score within {bar}");
            met = false;
        }
    }
    save.map_or(Ok(()), |path| all.write(&path)).map(|()| met)
}

fn main() -> ExitCode {
    cli::main(USAGE, score)
}
