//! Evaluations as Slurm batch jobs.
//!
//! A job is known by its working directory, so a driver finds it again even if it died before it learnt the id.
//! Results come through the shared file system. Slurm is asked only why a job ended without a good one.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::{Ending, Event, Runner, recorded_ending};
use crate::evaluation::Evaluation;
use crate::job::{self, Job, Request};
use crate::text;

/// What the batch script and Slurm print, within the evaluation's folder.
pub const LOG: &str = "slurm.log";

const JOB_NAME: &str = "--job-name=mftree";

/// How often the folders are searched for results.
const FILE_POLL: Duration = Duration::from_secs(1);

/// How long a completed job's result may take to show. NFS caches a folder's listing for up to a minute.
const FILE_LAG: Duration = Duration::from_secs(90);

/// The states that a job never leaves. In any other, including those of later versions, it may yet run.
const FINAL_STATES: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// A line of `squeue`.
struct Listed {
    id: String,
    state: String,
    folder: PathBuf,
}

impl Listed {
    fn is_active(&self) -> bool {
        !FINAL_STATES.contains(&self.state.as_str())
    }
}

pub struct Slurm {
    root: PathBuf,
    supervisor: PathBuf,
    settings: job::Slurm,
    level_options: Vec<Vec<String>>,
    /// The tickets in flight, each with the time at which it was first seen completed without a result.
    jobs: BTreeMap<u64, Option<Instant>>,
    /// The queue as it was when the first ticket was adopted.
    first_queue: Option<Vec<Listed>>,
    last_files: Instant,
    last_queue: Instant,
    queue_fails: bool,
}

/// Runs one of Slurm's commands, and gives what it prints.
fn call(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    // These would filter what is listed or cancelled, or change its format.
    let is_filter =
        |key: &str| ["SQUEUE_", "SACCT_", "SCANCEL_"].iter().any(|prefix| key.starts_with(prefix));
    for (key, _) in std::env::vars_os().filter(|(key, _)| key.to_str().is_some_and(is_filter)) {
        command.env_remove(key);
    }
    let output = command.stdin(Stdio::null()).output();
    let output =
        output.with_context(|| format!("cannot run Slurm's {name} (`--local` runs without Slurm)"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} failed: {}", complaint.lines().collect::<Vec<_>>().join("; "));
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// The user's jobs that mftree submitted. Those that have ended stay for `MinJobAge`, by default five minutes.
fn queue() -> Result<Vec<Listed>> {
    let options = ["--noheader", "--all", "--me", "--name=mftree", "--states=all", "--format=%i|%T|%Z"];
    let listed = |line: &str| {
        let mut cells = line.splitn(3, '|');
        Some(Listed {
            id: cells.next()?.trim().into(),
            state: cells.next()?.into(),
            folder: cells.next()?.into(),
        })
    };
    Ok(call(Command::new("squeue").args(options))?.lines().filter_map(listed).collect())
}

/// The state of a job that `squeue` has forgotten. A cluster may have no accounting.
fn accounted_state(id: &str) -> Option<String> {
    let options = ["--noheader", "--allocations", "--parsable2", "--format=State", "--jobs", id];
    // A cancelled job is shown as "CANCELLED by 1000".
    call(Command::new("sacct").args(options)).ok()?.split_whitespace().next().map(String::from)
}

/// `sbatch --parsable` prints the id, and perhaps a semicolon and the cluster. A site's wrapper may print more.
fn job_id(evaluation: &Evaluation) -> Option<String> {
    let printed = fs::read_to_string(evaluation.own("slurm-job")).ok()?;
    let mut ids = printed.lines().filter_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    ids.next_back().map(|id| id.to_string())
}

/// Slurm reads the log's whole path as a pattern, in which `%j` is the job's id. Any backslash turns that off.
fn output_option(folder: &Path) -> String {
    let path = folder.join(LOG).display().to_string();
    let literal = if path.contains('\\') { path.replace('\\', r"\\") } else { path.replace('%', "%%") };
    format!("--output={literal}")
}

/// The ids of the jobs that wait or run for these evaluations.
pub fn active_jobs(evaluations: &[Evaluation]) -> Result<Vec<String>> {
    if !evaluations.iter().any(|evaluation| evaluation.own("slurm-job").exists()) {
        return Ok(Vec::new());
    }
    let is_ours = |job: &Listed| evaluations.iter().any(|evaluation| evaluation.folder == job.folder);
    Ok(queue()?.into_iter().filter(|job| job.is_active() && is_ours(job)).map(|job| job.id).collect())
}

pub fn cancel(evaluations: &[Evaluation]) -> Result<()> {
    let ids = active_jobs(evaluations)?;
    if ids.is_empty() { Ok(()) } else { call(Command::new("scancel").args(ids)).map(drop) }
}

/// What a job's final state and its folder mean together. `None` while its result may still show.
fn verdict(state: Option<&str>, evaluation: &Evaluation) -> Option<Ending> {
    Some(match (state, recorded_ending(evaluation)) {
        (_, Some(Ending::Finished)) => Ending::Finished,
        (Some("TIMEOUT"), _) => Ending::Failed("Slurm ended it at its time limit".into()),
        (Some("OUT_OF_MEMORY"), _) => Ending::Failed("Slurm ended it for want of memory".into()),
        (Some("PREEMPTED"), _) => Ending::Preempted,
        // The program may have died of the same cause, and that is then no failure of the point.
        (Some(state @ ("BOOT_FAIL" | "CANCELLED" | "DEADLINE" | "NODE_FAIL")), _) => {
            Ending::Lost(format!("Slurm reports {state}"))
        }
        (_, Some(ending)) => ending,
        (Some("COMPLETED"), None) => return None,
        (Some("FAILED"), None) if !evaluation.own("started").exists() => {
            let last_words =
                evaluation.tail(LOG, 1).pop().unwrap_or("can the node reach this folder?".into());
            Ending::Lost(format!("its batch script failed before the program began: {last_words}"))
        }
        (_, None) => Ending::Lost("its job ended without a result".into()),
    })
}

impl Slurm {
    pub fn new(job: &Job, settings: &job::Slurm, root: &Path, supervisor: PathBuf) -> Self {
        Self {
            root: root.into(),
            supervisor,
            settings: settings.clone(),
            level_options: job.fidelity.levels().iter().map(|level| level.slurm_options.clone()).collect(),
            jobs: BTreeMap::new(),
            first_queue: None,
            last_files: Instant::now(),
            last_queue: Instant::now(),
            queue_fails: false,
        }
    }

    fn poll_files(&self) -> Vec<(u64, Ending)> {
        let ending = |&ticket: &u64| Some((ticket, recorded_ending(&Evaluation::of(&self.root, ticket))?));
        self.jobs.keys().filter_map(ending).filter(|(_, ending)| matches!(ending, Ending::Finished)).collect()
    }

    fn poll_queue(&mut self) -> Result<Vec<(u64, Ending)>> {
        let (queue, mut endings) = (queue()?, Vec::new());
        for (&ticket, completed) in &mut self.jobs {
            let evaluation = Evaluation::of(&self.root, ticket);
            let id = job_id(&evaluation);
            let is_its = |job: &&Listed| job.folder == evaluation.folder || Some(&job.id) == id.as_ref();
            if queue.iter().filter(is_its).any(Listed::is_active) {
                continue;
            }
            let listed = queue.iter().find(|job| Some(&job.id) == id.as_ref()).map(|job| job.state.clone());
            let state = listed.or_else(|| accounted_state(id.as_ref()?));
            match verdict(state.as_deref(), &evaluation) {
                Some(ending) => endings.push((ticket, ending)),
                None if completed.get_or_insert_with(Instant::now).elapsed() < FILE_LAG => {}
                None => endings
                    .push((ticket, Ending::Lost("its job completed, but no result is seen here".into()))),
            }
        }
        Ok(endings)
    }
}

impl Runner for Slurm {
    fn adopt(&mut self, ticket: u64) -> Result<bool> {
        let evaluation = Evaluation::of(&self.root, ticket);
        if self.first_queue.is_none() {
            self.first_queue = Some(queue()?);
        }
        let is_queued =
            self.first_queue.iter().flatten().any(|job| job.is_active() && job.folder == evaluation.folder);
        let was_begun = is_queued || job_id(&evaluation).is_some() || evaluation.own("started").exists();
        self.jobs.extend(was_begun.then_some((ticket, None)));
        Ok(was_begun)
    }

    fn start(&mut self, request: &Request) -> Result<()> {
        let evaluation = Evaluation::of(&self.root, request.ticket);
        // The script holds no path or label. It gets the supervisor's path as an argument.
        let script = evaluation.own("batch.sh");
        let setup = &self.settings.setup;
        fs::write(
            &script,
            format!("#!/bin/bash\nreadonly mftree=$1\nset -e --\n{setup}\nexec \"$mftree\" supervise\n"),
        )?;
        let mut command = Command::new("sbatch");
        command
            .args(&self.settings.options)
            .args(self.level_options.get(request.level).into_iter().flatten());
        command.args(["--parsable", "--no-requeue", JOB_NAME, &output_option(&evaluation.folder)]);
        command.arg("--chdir").arg(&evaluation.folder).arg(script).arg(&self.supervisor);
        // The id goes straight to the folder, so it is kept even if the driver dies during this call.
        let id_file = evaluation.own("slurm-job");
        if let Err(error) = call(command.stdout(File::create(&id_file)?)) {
            // After a timeout, the controller may have taken the job all the same.
            if !active_jobs(&[evaluation]).is_ok_and(|ids| !ids.is_empty()) {
                fs::remove_file(id_file)?;
                return Err(error);
            }
        }
        self.jobs.insert(request.ticket, None);
        Ok(())
    }

    fn wait(&mut self, patience: Duration) -> Vec<Event> {
        std::thread::sleep(patience);
        let (mut endings, mut events) = (Vec::new(), Vec::new());
        if !self.jobs.is_empty() && self.last_queue.elapsed().as_secs_f64() >= self.settings.poll {
            let polled = self.poll_queue();
            if let (Err(error), false) = (&polled, self.queue_fails) {
                let poll = text::time(self.settings.poll);
                events.push(Event::Warning(format!(
                    "{error:#}. The jobs are kept, and it is tried every {poll}"
                )));
            }
            (self.queue_fails, self.last_queue) = (polled.is_err(), Instant::now());
            endings = polled.unwrap_or_default();
        }
        if endings.is_empty() && self.last_files.elapsed() >= FILE_POLL {
            (endings, self.last_files) = (self.poll_files(), Instant::now());
        }
        for (ticket, ending) in endings {
            self.jobs.remove(&ticket);
            events.push(Event::Ended(ticket, ending));
        }
        events
    }

    fn outlives_driver(&self) -> bool {
        true
    }
}
