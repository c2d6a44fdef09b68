//! `ask` and `tell`, for a test rig or another workflow tool.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail, ensure};
use mftree::Outcome;
use serde_json::json;

use crate::driver::{self, Next, costing};
use crate::job::fidelity::CostUnit;
use crate::job::{Job, Request, program_seed};
use crate::renewal::Renewal;
use crate::study::Study;
use crate::summary::object;
use crate::{console, extract, text};

/// The exit statuses of an `ask` that gives no query.
const WAIT: u8 = 3;
const DONE: u8 = 4;

#[derive(clap::Args)]
pub struct Ask {
    /// The job file
    job: PathBuf,
    /// Ask for up to this many evaluations
    #[arg(short = 'n', long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Print each as a JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    renewal: Renewal,
}

#[derive(clap::Args)]
pub struct Tell {
    /// The job file
    job: PathBuf,
    /// The ticket that `ask` gave
    ticket: u64,
    /// Each output. Without any, they are read from the evaluation's folder
    #[arg(value_name = "NAME=VALUE", conflicts_with_all = ["failed", "cancelled"])]
    outputs: Vec<String>,
    /// The evaluation failed: it is paid for, and counts against its point
    #[arg(long, value_name = "CAUSE", num_args = 0..=1, default_missing_value = "no cause was given")]
    failed: Option<String>,
    /// It was given up: it is refunded, and says nothing of its point
    #[arg(long, conflicts_with = "failed")]
    cancelled: bool,
    /// What it really cost, as a number, or as a time if the budget is one
    #[arg(long)]
    cost: Option<String>,
}

pub fn ask(arguments: &Ask) -> Result<ExitCode> {
    let job = super::load(&arguments.job)?;
    arguments.renewal.with_search(&job, None, |study, search| {
        for asked in 0..arguments.count {
            let (status, code, advice) = match driver::ask(&job, search)? {
                Next::Start(request) => {
                    hand_out(&job, study, &request, arguments.json)?;
                    continue;
                }
                Next::Wait => ("wait", WAIT, "Tell a result first. `mftree status` lists what is in flight."),
                Next::Done => ("done", DONE, "The search is over. `mftree best` gives the answer."),
            };
            console::say(advice);
            if asked > 0 {
                break;
            } else if arguments.json {
                console::print(json!({ "status": status }));
            }
            return Ok(ExitCode::from(code));
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn hand_out(job: &Job, study: &Study, request: &Request, json: bool) -> Result<()> {
    let evaluation = study.evaluation(request.ticket);
    let folder = job.program.is_some().then(|| evaluation.folder.display().to_string());
    if folder.is_some() {
        evaluation.set_aside()?;
        evaluation.prepare(job, request)?;
    }
    if json {
        console::print(json!({
            "status": "query",
            "ticket": request.ticket,
            "parameters": object(job.point(&request.x)),
            "settings": object(job.fidelity.settings(request.level, request.fidelity)),
            "level": request.level,
            "fidelity": request.fidelity,
            "seed": program_seed(request.seed),
            "folder": folder,
        }));
    } else {
        let lines: String =
            job.inputs(request).iter().map(|(name, value)| format!("{name} = {value}\n")).collect();
        let folder = folder.map(|folder| format!("dir = {folder}")).unwrap_or_default();
        console::print(format!("ticket = {}\n{lines}{folder}", request.ticket));
    }
    Ok(())
}

pub fn tell(arguments: &Tell) -> Result<ExitCode> {
    let (job, ticket) = (Job::load(&arguments.job)?, arguments.ticket);
    ensure!(
        Study::at(&job.folder).journal.exists(),
        "nothing has been asked yet. `mftree ask` gives a ticket"
    );
    let cost = arguments.cost.as_ref().map(|cost| parse_cost(&job, cost)).transpose()?;
    Renewal::default().with_search(&job, None, |study, search| {
        let tickets: Vec<_> = driver::in_flight(&job, search)?.iter().map(|request| request.ticket).collect();
        ensure!(
            tickets.contains(&ticket),
            "ticket {ticket} was never given, or is already told. In flight: {tickets:?}"
        );
        let evaluation = study.evaluation(ticket);
        if let Some(cause) = &arguments.failed {
            evaluation.note_failure(cause)?;
            search.tell(ticket, costing(Outcome::failed(), cost))?;
        } else if arguments.cancelled {
            search.tell(ticket, costing(Outcome::cancelled(), cost))?;
        } else {
            let values = match &arguments.outputs[..] {
                [] => evaluation
                    .outputs(&job)
                    .map_err(|cause| anyhow!("{cause}. Give NAME=VALUE, or --failed"))?,
                given => parse_outputs(&job, given)?,
            };
            let cost = cost.or(job.outputs.cost.map(|index| values[index]));
            search.tell_with(ticket, costing(Outcome::value(values[0]), cost), &values[1..])?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn parse_cost(job: &Job, cost: &str) -> Result<f64> {
    if job.cost_unit == CostUnit::Seconds {
        text::parse_seconds(cost)
            .ok_or(anyhow!("the budget is a time, so --cost must be one too, such as 20min"))
    } else {
        extract::parse_number(cost).map_err(|fault| anyhow!("--cost {fault}"))
    }
}

/// A value for each of the job's outputs, in its order.
fn parse_outputs(job: &Job, given: &[String]) -> Result<Vec<f64>> {
    let names: Vec<_> = job.outputs.all.iter().map(|output| output.name.as_str()).collect();
    let mut values = vec![None; names.len()];
    for pair in given {
        let Some((name, value)) = pair.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()))
        else {
            bail!("write each output as NAME=VALUE without spaces, as in {}=4.5, not as `{pair}`", names[0]);
        };
        let Some(index) = names.iter().position(|known| *known == name) else {
            bail!("no output is named `{name}`. {}", text::suggestion(name, names.iter().copied()));
        };
        let value = extract::parse_number(value)
            .map_err(|fault| anyhow!("`{name}` {fault}. For a failure, use --failed"))?;
        ensure!(values[index].replace(value).is_none(), "`{name}` is given twice");
    }
    values.into_iter().zip(names).map(|(value, name)| value.ok_or(anyhow!("`{name}` is missing"))).collect()
}
