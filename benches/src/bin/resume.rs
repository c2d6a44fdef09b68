//! Measures how the time and the memory of resuming a journal grow with its length.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, process};

use cpu_time::ProcessTime;
use mftree::{Ask, Config, Journal, Parameter, Strategy};
use mftree_bench::{Outcome, cli, solver};

const USAGE: &str = "\
resume [options]

Writes journals of 10,000 and 100,000 evaluations in six dimensions, and resumes each, also under another seed, which
makes the search adopt the rows. Exits with 1 if ten times the rows take more than 12 times the CPU time or the heap.

  --strategies A,B  (all)
  --folder PATH     where to write; one in memory, such as /dev/shm, spares 440,000 syncs for each strategy";

const DIM: usize = 6;
const LENGTHS: [u64; 2] = [10_000, 100_000];
const MOST_GROWTH: f64 = 12.0;

/// Each time is the least of this many, since other programs only ever add to it.
const REPEATS: usize = 3;

/// CPU seconds, and the most bytes of heap.
type Effort = [f64; 2];

fn write(path: &Path, config: &Config<'_, f64>, evaluations: u64) -> Outcome {
    let mut journal = Journal::open(path)?;
    let (mut search, mut x, mut random) = (journal.search(config)?, [0.0; DIM], fastrand::Rng::with_seed(1));
    for _ in 0..evaluations {
        let Ask::Query(query) = search.ask(&mut x)? else { return Err("the run ended early".into()) };
        let ripples = x.iter().map(|value| (value - 0.3).powi(2) + 0.05 * (20.0 * value).sin()).sum::<f64>();
        search.tell(query.ticket, ripples + 0.1 * (1.0 - query.fidelity) * x[0] + 0.1 * random.f64())?;
    }
    Ok(())
}

/// Resumes a copy, since adopting adds a row.
fn resume(path: &Path, config: &Config<'_, f64>, evaluations: u64) -> Outcome<Effort> {
    let (copy, mut least) = (path.with_extension("copy"), [f64::INFINITY; 2]);
    for _ in 0..REPEATS {
        fs::copy(path, &copy)?;
        let (start, mut resumed) = (ProcessTime::now(), None);
        let heap = allocation_counter::measure(|| {
            resumed = Some(
                Journal::open(&copy)
                    .and_then(|mut journal| Ok(journal.search(config)?.progress().evaluations)),
            );
        });
        least = [least[0].min(start.elapsed().as_secs_f64()), heap.bytes_max as f64];
        if resumed.transpose()? != Some(evaluations) {
            return Err("evaluations were lost".into());
        }
    }
    fs::remove_file(copy)?;
    Ok(least)
}

/// The effort of an exact replay, and of an adoption.
fn efforts(path: &Path, strategy: Strategy, evaluations: u64) -> Outcome<[Effort; 2]> {
    let parameters = [Parameter::real(0.0, 1.0); DIM];
    let config = Config::minimize(&parameters)
        .strategy(strategy)
        .budget(evaluations as f64)
        .cost(|z| 0.05 + 0.95 * z * z);
    write(path, &config, evaluations)?;
    let efforts = [resume(path, &config, evaluations)?, resume(path, &config.seed(1), evaluations)?];
    fs::remove_file(path)?;
    Ok(efforts)
}

fn measure(mut arguments: cli::Arguments) -> Outcome<bool> {
    let all = || ["auto", "lean", "mfpoo", "mfhoo", "poo", "hoo"].map(String::from).into();
    let names: Vec<String> = arguments.list("--strategies")?.unwrap_or_else(all);
    let folder: PathBuf = arguments.value("--folder")?.unwrap_or_else(env::temp_dir);
    arguments.finish()?;
    let (path, mut met) = (folder.join(format!("mftree-resume-{}.csv", process::id())), true);
    println!(
        "| strategy | rows are | seconds for 100,000 | times that for 10,000 | MiB of heap | times that for 10,000 |"
    );
    println!("|---|---|---|---|---|---|");
    for name in names {
        let [short, long] = LENGTHS.map(|length| efforts(&path, solver::strategy(&name)?, length));
        for (way, (short, [seconds, bytes])) in
            ["replayed", "adopted"].into_iter().zip(short?.into_iter().zip(long?))
        {
            let (slower, larger) = (seconds / short[0], bytes / short[1]);
            println!(
                "| {name} | {way} | {seconds:.2} | {slower:.1} | {:.1} | {larger:.1} |",
                bytes / f64::from(1 << 20)
            );
            met &= slower.max(larger) <= MOST_GROWTH;
        }
    }
    Ok(met)
}

fn main() -> ExitCode {
    cli::main(USAGE, measure)
}
