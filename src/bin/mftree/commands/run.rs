//! `run` and `stop`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::builder::RangedU64ValueParser;
use mftree::{Search, Stop, TrialState};

use super::show;
use crate::driver::{Driver, End, Flights};
use crate::evaluation::Evaluation;
use crate::job::fidelity::CostUnit;
use crate::job::{Job, MOST_JOBS};
use crate::probation::Probation;
use crate::progress::Progress;
use crate::renewal::{self, Renewal};
use crate::runner::{self, slurm};
use crate::study::Study;
use crate::summary::Summary;
use crate::system::{Interrupt, STOPPED};
use crate::{console, text};

/// A search learns little unless each worker makes at least this many full evaluations, one after another.
const LEAST_ROUNDS: f64 = 3.0;

/// How long `stop` waits for the driver and the programs to end.
const STOP_PATIENCE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Arguments {
    /// The job file
    job: PathBuf,
    /// How many evaluations run at once [default: the job's `jobs`, or 1]
    #[arg(short, long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_JOBS as u64))]
    jobs: Option<usize>,
    /// Run on this machine, even if the job has a [slurm] section
    #[arg(long)]
    local: bool,
    /// Go on, and pay, even if the first evaluations all fail
    #[arg(long)]
    keep_going: bool,
    /// Print only warnings and the answer
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    renewal: Renewal,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (interrupt, job) = (Interrupt::catch()?, super::load(&arguments.job)?);
    job.program()?;
    let workers = arguments.jobs.unwrap_or(job.jobs);
    arguments.renewal.with_search(&job, Some(workers), |study, search| {
        let has_warned = announce(&job, search, workers, arguments.quiet);
        let spent_before = search.progress().spent;
        let mut driver = Driver {
            runner: runner::open(&job, &study.folder, arguments.local)?,
            probation: probation(&job, study, arguments.keep_going)?,
            progress: Progress::new(&job, search, arguments.quiet),
            flights: Flights::default(),
            interrupt: &interrupt,
            job: &job,
            study,
            search,
            workers,
        };
        let end = driver.run()?;
        let (peak, outlives) = (driver.flights.peak, driver.runner.outlives_driver());
        drop(driver);
        let (view, progress) = (study.view()?, search.progress());
        let summary = Summary::new(study, &view, search)?;
        console::print(format!("\n{}\n{}", summary.spending(), summary.answer_text()));
        if let End::Stopped = end {
            let jobs_go_on = outlives && !study.folder.join(runner::STOP_FILE).exists();
            let cluster = if jobs_go_on { " Its Slurm jobs go on: `mftree stop` cancels them." } else { "" };
            console::say(format!("Stopped. The same command resumes it.{cluster}"));
            return Ok(ExitCode::from(STOPPED));
        }
        if !has_warned && 2 * peak <= workers && spent_before == 0.0 {
            console::say(format!(
                "warning: the budget could use only {peak} of the {workers} workers at once"
            ));
        }
        console::print(match progress.stop {
            Some(Stop::Target) => "The target is reached.",
            Some(Stop::Exhausted) => "No point is left to try.",
            _ => "To search further, raise the budget and run it again.",
        });
        console::print(format!(
            "The report is {}.",
            console::path(&show::write_report(study, &view, search, None)?)
        ));
        Ok(if search.best().is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    })
}

/// Says where the run starts from. Gives whether it has warned of too many workers.
fn announce(job: &Job, search: &Search<'_, f64>, workers: usize, quiet: bool) -> bool {
    let progress = search.progress();
    if !quiet && progress.evaluations + progress.pending as u64 > 0 {
        let evaluations = text::count(progress.evaluations, "evaluation");
        console::say(format!("Resuming after {evaluations}, with {} in flight.", progress.pending));
    }
    let full_cost =
        job.fidelity.cost(job.top_level(), 1.0).or((job.cost_unit == CostUnit::Declared).then_some(1.0));
    let Some(full) = full_cost.map(|cost| (job.budget / cost).floor()) else { return false };
    let useful = (full / LEAST_ROUNDS).max(1.0).floor();
    if workers as f64 > useful {
        console::say(format!(
            "warning: the budget cannot use {workers} workers well. It pays for about {}, so most would start before \
             any result could guide them. Use --jobs {useful} or fewer, or raise the budget.",
            text::count(full as u64, "full evaluation"),
        ));
    }
    workers as f64 > useful
}

/// The levels that have worked before are not on probation.
fn probation(job: &Job, study: &Study, keep_going: bool) -> Result<Probation> {
    let mut probation = Probation::new(job.top_level() + 1);
    let view = study.view()?;
    let proven = view.trials().filter(|trial| trial.state == TrialState::Complete && trial.ticket.is_some());
    for level in proven.map(|trial| trial.level).chain((0..=job.top_level()).filter(|_| keep_going)) {
        probation.pass(level);
    }
    Ok(probation)
}

pub fn stop(path: &Path) -> Result<ExitCode> {
    let (study, start) = (Study::find(path)?, Instant::now());
    ensure!(
        study.is_own(),
        "{} was not written by this command, which cannot stop its program",
        path.display()
    );
    let wait_while = |is_busy: &dyn Fn() -> bool| {
        while is_busy() {
            ensure!(start.elapsed() < STOP_PATIENCE, "the run was asked to stop, and has not yet done so");
            sleep(Duration::from_millis(50));
        }
        Ok(())
    };
    runner::request_stop(&study.folder)?;
    wait_while(&|| study.has_driver())?;
    let pending = renewal::in_flight(&study, &study.view()?);
    slurm::cancel(&pending)?;
    wait_while(&|| pending.iter().any(Evaluation::is_supervised))?;
    console::print(format!(
        "Stopped, with {} in flight. `mftree run` resumes it.",
        text::count(pending.len(), "evaluation")
    ));
    Ok(ExitCode::SUCCESS)
}
