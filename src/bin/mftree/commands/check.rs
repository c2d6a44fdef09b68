//! `check`: one evaluation outside the journal, with all that was sent and read.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mftree::{HeapPool, Search};

use crate::driver::{self, Next};
use crate::evaluation::Evaluation;
use crate::job::fidelity::CostUnit;
use crate::job::outputs::Output;
use crate::job::{Job, Request};
use crate::runner::{self, Ending, Event, slurm};
use crate::study::Description;
use crate::system::{Interrupt, STOPPED};
use crate::{console, extract, summary, text};

/// The most lines of a filled template that are shown.
const MOST_LINES: usize = 12;

#[derive(clap::Args)]
pub struct Arguments {
    /// The job file
    job: PathBuf,
    /// The level to run, from 0 [default: the cheapest]
    #[arg(long)]
    level: Option<usize>,
    /// Run on this machine, even if the job has a [slurm] section
    #[arg(long)]
    local: bool,
}

pub fn check(arguments: &Arguments) -> Result<ExitCode> {
    let (interrupt, job) = (Interrupt::catch()?, super::load(&arguments.job)?);
    let (level, top) = (arguments.level.unwrap_or(0), job.top_level());
    ensure!(level <= top, "--level must be from 0 to {top}");
    let request = Request { level, fidelity: job.fidelity.of_level(level), ..first_request(&job)? };
    if job.program.is_none() {
        console::print(
            "The job is valid. It has no command, so drive it with `mftree ask` and `mftree tell`.",
        );
        return Ok(ExitCode::SUCCESS);
    }
    let root = job.folder.join("check");
    let evaluation = Evaluation::of(&root, request.ticket);
    ensure!(!evaluation.is_supervised(), "another check is still running in {}", console::path(&root));
    if evaluation.folder.exists() {
        fs::remove_dir_all(&evaluation.folder)?;
    }
    evaluation.prepare(&job, &request)?;
    console::print(sent(&job, &request, &evaluation)?);

    let mut runner = runner::open(&job, &root, arguments.local)?;
    runner.start(&request)?;
    let ending = loop {
        if interrupt.has_come() {
            runner::request_stop(&root)?;
            slurm::cancel(std::slice::from_ref(&evaluation))?;
        }
        match runner.wait(Duration::from_millis(100)).pop() {
            Some(Event::Ended(_, ending)) => break ending,
            Some(Event::Warning(warning)) => console::say(format!("warning: {warning}")),
            None if interrupt.has_come() && runner.outlives_driver() => return Ok(ExitCode::from(STOPPED)),
            None => {}
        }
    };
    let cause = match ending {
        _ if interrupt.has_come() => return Ok(ExitCode::from(STOPPED)),
        Ending::Finished => {
            console::print(read(&job, &evaluation));
            evaluation.outputs(&job).err()
        }
        Ending::Failed(cause) | Ending::Lost(cause) => Some(cause),
        Ending::Preempted => Some("it was pre-empted".into()),
    };
    if let Some(cause) = cause {
        bail!("the evaluation failed: {cause}\n{}", evaluation.diagnosis(&job));
    }
    console::print(forecast(&job, &request, &evaluation));
    Ok(ExitCode::SUCCESS)
}

/// The search's first point, which is the guess if there is one. The job's tables are read on the way.
fn first_request(job: &Job) -> Result<Request> {
    job.with_config(job.jobs, |config| {
        let mut pool = HeapPool::for_config(config)?;
        let mut search = Search::new(config, &mut pool)?;
        let Next::Start(request) = driver::ask(job, &mut search)? else {
            bail!("the budget pays for nothing")
        };
        job.add_tables(config, &mut search)?.iter().for_each(console::say);
        Ok(request)
    })
}

fn sent(job: &Job, request: &Request, evaluation: &Evaluation) -> Result<String> {
    let (order, folder) = (evaluation.order()?, console::path(&evaluation.folder));
    let values: Vec<_> =
        order.inputs.iter().map(|(name, value)| vec![name.clone(), value.to_string()]).collect();
    let mut text = format!("Sent, in {folder}:\n{}", text::columns(&values));
    for (file, _) in &job.program()?.templates {
        let (before, after) = (fs::read(&file.source)?, fs::read(evaluation.folder.join(&file.name))?);
        let (before, after) = (String::from_utf8_lossy(&before), String::from_utf8_lossy(&after));
        let changed =
            before.lines().zip(after.lines()).zip(1..).filter(|((before, after), _)| before != after);
        let changed: Vec<_> =
            changed.map(|((_, line), number)| format!("{number:>5} | {}\n", text::excerpt(line))).collect();
        let shown = changed[..changed.len().min(MOST_LINES)].concat();
        text +=
            &format!("\nFilled {} of {}:\n{shown}", text::count(changed.len(), "line"), file.name.display());
    }
    let place = if job.top_level() > 0 {
        format!(" {}", Description::of(job).level_name(request.level))
    } else {
        String::new()
    };
    text += &format!("\nRunning{place}:\n");
    for (name, value) in &order.environment {
        text += &format!("  with {name}={value}\n");
    }
    Ok(order.steps.iter().fold(text, |text, step| text + &format!("  {step:?}\n")))
}

fn read(job: &Job, evaluation: &Evaluation) -> String {
    let row = |output: &Output| match extract::read(output, &job.outputs.all, &evaluation.folder) {
        Ok(extract::Reading { value, quote, matches }) => {
            let limits = summary::margin(
                output.min.unwrap_or(f64::NEG_INFINITY),
                output.max.unwrap_or(f64::INFINITY),
                value,
            );
            let among = if matches > 1 {
                format!(", the {} of {matches}", output.take.word())
            } else {
                String::new()
            };
            let limits = limits.first().cloned().unwrap_or_default();
            vec![output.name.clone(), text::rounded(value, 10), limits, format!("from \"{quote}\"{among}")]
        }
        Err(_) => vec![output.name.clone(), "nothing".into()],
    };
    format!("\nRead:\n{}", text::columns(&job.outputs.all.iter().map(row).collect::<Vec<_>>()))
}

/// How long the whole run would take, if declared costs are in proportion to time.
fn forecast(job: &Job, request: &Request, evaluation: &Evaluation) -> String {
    let seconds = evaluation.ended().map_or(0.0, |ended| ended.seconds);
    let cost = job.fidelity.cost(request.level, request.fidelity).unwrap_or(1.0);
    let whole = match job.cost_unit {
        CostUnit::Declared => {
            format!(", so the budget is about {} of computing", text::time(seconds / cost * job.budget))
        }
        _ => String::new(),
    };
    format!(
        "\nThe job works. That took {}{whole}.\nNext: mftree run {}",
        text::time(seconds),
        console::path(&job.path)
    )
}
