//! Measures the figures of `docs/results.md`, checks them against their bars, and rewrites the page.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use cpu_time::ProcessTime;
use mftree_bench::figures::report::Report;
use mftree_bench::figures::standings::{self, ENTRANTS, Entrant};
use mftree_bench::figures::{campaigns, footprint, page, plot};
use mftree_bench::seeds::Seeds;
use mftree_bench::solver::{self, Solver};
use mftree_bench::{Outcome, cli};

const USAGE: &str = "\
figures PART... [options]

Measures each part, and exits with 1 if a figure misses its target.

  auto, auto-f32, lean, lean-8k, mfpoo, mfpoo-4k, poo
                    that row of the table of scores (50 seeds, and a fifth as many on `wide`)
  parallel          8 and 64 workers against one (10 seeds)
  levels            three meshes against the finest alone (50 seeds)
  earlier           forty good and forty bad earlier evaluations (50 seeds)
  instructions      one run under callgrind, whose profile is left beside this program (1 seed)
  endurance         ten million evaluations in 16 KiB (10 seeds)
  speed             own time beside NLopt's; needs the `nlopt` feature
  all               every part

  --write           rewrites those parts of docs/results.md; with no part, redraws the scores
  --seeds N, --first-seed N, --threads N
  --strategy NAME   for parallel, levels, earlier and instructions (auto)";

/// The parts that are not scores, with their usual numbers of seeds.
const SCENARIOS: [(&str, u64); 6] =
    [("parallel", 10), ("levels", 50), ("earlier", 50), ("instructions", 1), ("endurance", 10), ("speed", 1)];
const SCORE_SEEDS: u64 = 50;

struct Options {
    strategy: String,
    /// A count of 0 leaves the choice to each part.
    seeds: Seeds,
    write: bool,
}

impl Options {
    fn seeds(&self, usual: u64) -> Seeds {
        Seeds { count: if self.seeds.count == 0 { usual } else { self.seeds.count }, ..self.seeds }
    }

    fn score(&self, entrant: &Entrant) -> Outcome<bool> {
        let seeds = self.seeds(SCORE_SEEDS);
        let (table, scores, honesty) = entrant.measure(seeds)?;
        println!("{scores}\n{honesty}");
        if self.write {
            table.write(&entrant.file())?;
            if entrant.name == "auto" {
                rewrite("error-bars", &format!("{honesty}\nMeasured on {seeds}."))?;
            }
            redraw()?;
        }
        Ok(scores.met() && honesty.met())
    }

    fn scenario(&self, name: &str, usual_seeds: u64) -> Outcome<bool> {
        let (solver, seeds) = (Solver::new(solver::strategy(&self.strategy)?), self.seeds(usual_seeds));
        let report = match name {
            "parallel" => campaigns::parallel(solver, seeds)?,
            "levels" => campaigns::levels(solver, seeds)?,
            "earlier" => campaigns::earlier(solver, seeds)?,
            "instructions" => footprint::instructions(&self.strategy, seeds)?,
            "endurance" => footprint::endurance(seeds)?,
            _ => speed()?,
        };
        println!("{report}");
        if self.write {
            let footer = if name == "speed" { String::new() } else { format!("Measured on {seeds}.") };
            rewrite(name, &format!("{report}\n{footer}"))?;
        }
        Ok(report.met())
    }
}

fn speed() -> Outcome<Report> {
    #[cfg(feature = "nlopt")]
    return mftree_bench::figures::speed::measure();
    #[cfg(not(feature = "nlopt"))]
    Err("`speed` needs `--features nlopt`".into())
}

fn document(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(name)
}

fn rewrite(block: &str, text: &str) -> Outcome {
    let path = document("results.md");
    let old = fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(fs::write(&path, page::replace_block(&old, block, text)?)?)
}

fn redraw() -> Outcome {
    rewrite("scores", &standings::table()?)?;
    Ok(fs::write(document("regret.svg"), plot::svg()?)?)
}

fn figures(mut arguments: cli::Arguments) -> Outcome<bool> {
    let strategy = arguments.value("--strategy")?.unwrap_or_else(|| String::from("auto"));
    let options = Options { strategy, seeds: arguments.seeds(0)?, write: arguments.flag("--write") };
    if let Some(budget) = arguments.value(footprint::COUNTED_RUN)? {
        return footprint::counted_run(solver::strategy(&options.strategy)?, budget, options.seeds.first)
            .map(|()| true);
    }
    if options.write && options.strategy != "auto" {
        return Err("the page holds the default strategy's figures, so --write excludes --strategy".into());
    }
    let every = [&ENTRANTS.map(|entrant| entrant.name)[..], &SCENARIOS.map(|scenario| scenario.0)].concat();
    let parts = arguments.words(&[&every[..], &["all"]].concat())?;
    if parts.is_empty() {
        return if options.write { redraw().map(|()| true) } else { Err("name a part; see --help".into()) };
    }
    let mut met = true;
    for part in if parts.contains(&"all") { every } else { parts } {
        println!("## {part}\n");
        let start = ProcessTime::now();
        if let Some(entrant) = ENTRANTS.iter().find(|entrant| entrant.name == part) {
            met &= options.score(entrant)?;
        } else if let Some((name, usual_seeds)) = SCENARIOS.into_iter().find(|scenario| scenario.0 == part) {
            met &= options.scenario(name, usual_seeds)?;
        }
        println!("CPU {:.1} s\n", start.elapsed().as_secs_f64());
    }
    Ok(met)
}

fn main() -> ExitCode {
    cli::main(USAGE, figures)
}
