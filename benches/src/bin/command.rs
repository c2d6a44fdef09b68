//! Measures the `mftree` command: its own time for an evaluation, and how `report` grows with the journal.

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, Stdio};
use std::{env, fs};

use mftree::{Ask, Config, Journal, JournalView, Output, Parameter, Strategy};
use mftree_bench::{Outcome, cli, solver};

const USAGE: &str = "\
command --mftree PATH [options] [overhead] [report]

overhead  Runs a job on one worker, and takes the program's own run time from the whole. Exits with 1 if that leaves
          50 ms or more for an evaluation.
report    Writes journals of 10,000 and 100,000 rows, in six dimensions with a constraint, and reports on each. Exits
          with 1 if the longer needs 200 MiB, or more than 12 times the CPU time of the shorter.

Both run by default. They need GNU time.

  --mftree PATH     the command, built with --release
  --job FILE        the job, which is copied with the files beside it (the job of `mftree init`)
  --strategy NAME   what writes the journals (auto)
  --rounds N        how often the longer journal is reported on (3)
  --folder PATH     where to work; one in memory, such as /dev/shm, spares the journals' syncs";

const MOST_SECONDS: f64 = 0.05;
const MOST_MIB: f64 = 200.0;
const MOST_GROWTH: f64 = 12.0;

/// An evaluation is two rows: its query and its result.
const EVALUATIONS: [u32; 2] = [5_000, 50_000];

struct Effort {
    seconds: f64,
    cpu_seconds: f64,
    mib: f64,
}

struct Bench {
    mftree: PathBuf,
    folder: PathBuf,
}

impl Bench {
    /// The CPU time includes that of the programs which the command runs.
    fn measure(&self, arguments: &[&str]) -> Outcome<Effort> {
        let mut command = Command::new("time");
        command.args(["--format=%e %U %S %M", "--output=effort"]).arg(&self.mftree).args(arguments);
        let status = command.current_dir(&self.folder).stdout(Stdio::null()).status();
        if !status.map_err(|error| format!("cannot run GNU time: {error}"))?.success() {
            return Err(format!("mftree {arguments:?} failed").into());
        }
        let text = fs::read_to_string(self.folder.join("effort"))?;
        match text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?[..] {
            [seconds, user, system, kib] => {
                Ok(Effort { seconds, cpu_seconds: user + system, mib: kib / 1024.0 })
            }
            _ => Err(format!("GNU time printed {text}").into()),
        }
    }

    fn overhead(&self, job: Option<&Path>) -> Outcome<bool> {
        match job.map(fs::canonicalize).transpose()? {
            None => _ = self.measure(&["init"])?,
            Some(job) => {
                for entry in fs::read_dir(job.parent().ok_or("the job is no file")?)? {
                    let entry = entry?;
                    if entry.path().is_file() {
                        fs::copy(entry.path(), self.folder.join(entry.file_name()))?;
                    }
                }
                fs::copy(job, self.folder.join("job.toml"))?;
            }
        }
        let (whole, runs) =
            (self.measure(&["run", "job.toml", "--jobs", "1", "--quiet"])?, self.folder.join("job.runs"));
        let view = JournalView::<f64>::open(runs.join("journal.csv"))?;
        let (mut count, mut in_program) = (0.0, 0.0);
        for ticket in view.trials().filter_map(|trial| trial.ticket) {
            let ended = fs::read_to_string(runs.join(format!("{ticket:04}/.mftree/ended.json")))?;
            let seconds = ended.split_once("\"seconds\":").and_then(|(_, rest)| rest.split(',').next());
            in_program += seconds.ok_or("an evaluation has no time")?.trim().parse::<f64>()?;
            count += 1.0;
        }
        let [own, program, cpu] =
            [whole.seconds - in_program, in_program, whole.cpu_seconds].map(|time| 1e3 * time / count);
        println!("| evaluations | own ms for each | the program's ms | CPU ms of both |\n|--:|--:|--:|--:|");
        println!("| {count} | {own:.1} | {program:.1} | {cpu:.1} |\n");
        Ok(own < 1e3 * MOST_SECONDS)
    }

    fn report(&self, strategy: Strategy, rounds: u32) -> Outcome<bool> {
        let names = EVALUATIONS.map(|evaluations| format!("{evaluations}.csv"));
        for (name, evaluations) in names.iter().zip(EVALUATIONS) {
            write_journal(&self.folder.join(name), strategy, evaluations)?;
        }
        // The two take turns, and do equal work in each, so that a busy machine slows both alike.
        let (mut seconds, mut mib) = ([0.0; 2], [0.0_f64; 2]);
        for index in (0..rounds).flat_map(|_| [0, 1]) {
            let repeats = EVALUATIONS[1] / EVALUATIONS[index];
            for _ in 0..repeats {
                let effort = self.measure(&["report", &names[index]])?;
                seconds[index] += effort.cpu_seconds / f64::from(rounds * repeats);
                mib[index] = mib[index].max(effort.mib);
            }
        }
        println!("| rows | CPU seconds | MiB |\n|--:|--:|--:|");
        for (index, evaluations) in EVALUATIONS.iter().enumerate() {
            println!("| {} | {:.2} | {:.1} |", 2 * evaluations, seconds[index], mib[index]);
        }
        let growth = seconds[1] / seconds[0];
        println!("\nTen times the rows take {growth:.1} times as long.");
        Ok(growth <= MOST_GROWTH && mib[1] < MOST_MIB)
    }
}

fn write_journal(path: &Path, strategy: Strategy, evaluations: u32) -> Outcome {
    let (parameters, outputs) = ([Parameter::real(0.0, 1.0); 6], [Output::at_least(2.0)]);
    let config = Config::minimize(&parameters).outputs(&outputs).strategy(strategy);
    let mut journal = Journal::open(path)?;
    let mut search = journal.search(&config.budget(evaluations.into()).level_costs(&[0.1, 1.0]))?;
    let (mut x, mut random) = ([0.0_f64; 6], fastrand::Rng::with_seed(1));
    for _ in 0..evaluations {
        let Ask::Query(query) = search.ask(&mut x)? else { return Err("the run ended early".into()) };
        let bowl: f64 = x.iter().map(|x| (x - 0.3).powi(2)).sum();
        let value = bowl + 0.1 * (1.0 - query.fidelity) * x[0] + 0.1 * random.f64();
        search.tell_with(query.ticket, value, &[x.iter().sum()])?;
    }
    Ok(())
}

fn measure(mut arguments: cli::Arguments) -> Outcome<bool> {
    let mftree =
        fs::canonicalize(arguments.value::<PathBuf>("--mftree")?.ok_or("--mftree is missing; see --help")?)?;
    let job: Option<PathBuf> = arguments.value("--job")?;
    let strategy = solver::strategy(&arguments.value("--strategy")?.unwrap_or("auto".to_owned()))?;
    let rounds = arguments.value("--rounds")?.unwrap_or(3_u32).max(1);
    let parent: PathBuf = arguments.value("--folder")?.unwrap_or_else(env::temp_dir);
    let parts = arguments.words(&["overhead", "report"])?;
    let bench = Bench { mftree, folder: parent.join(format!("mftree-command-{}", process::id())) };
    let is_left_out = |part| !parts.is_empty() && !parts.contains(&part);
    fs::create_dir(&bench.folder)?;
    let overhead = if is_left_out("overhead") { Ok(true) } else { bench.overhead(job.as_deref()) };
    let report = if is_left_out("report") { Ok(true) } else { bench.report(strategy, rounds) };
    fs::remove_dir_all(&bench.folder)?;
    Ok(overhead? && report?)
}

fn main() -> ExitCode {
    cli::main(USAGE, measure)
}
