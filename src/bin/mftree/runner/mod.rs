//! Where evaluations run: on this machine, or through Slurm.

mod local;
pub mod slurm;

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::evaluation::{Evaluation, Exit};
use crate::job::{Job, Request};

/// While a file of this name lies beside the evaluations' folders, their supervisors and the driver stop.
pub const STOP_FILE: &str = "stop";

pub enum Ending {
    /// The program ran to its end. Its outputs are still to be read.
    Finished,
    Failed(String),
    /// It was cut short for a reason that says nothing of the point.
    Lost(String),
    /// Lost in the ordinary course of a cluster's work, which may happen any number of times.
    Preempted,
}

pub enum Event {
    Ended(u64, Ending),
    Warning(String),
}

pub trait Runner {
    /// Takes over what a former driver began for this ticket, running or ended. False if there is nothing.
    fn adopt(&mut self, ticket: u64) -> Result<bool>;

    /// Starts an evaluation whose folder is prepared.
    fn start(&mut self, request: &Request) -> Result<()>;

    /// What has happened, after waiting for at most `patience`. Each evaluation ends once.
    fn wait(&mut self, patience: Duration) -> Vec<Event>;

    /// Whether evaluations are left to run when the driver is stopped.
    fn outlives_driver(&self) -> bool;
}

/// A runner for the evaluations under `root`.
pub fn open(job: &Job, root: &Path, local: bool) -> Result<Box<dyn Runner>> {
    if root.join(STOP_FILE).exists() {
        fs::remove_file(root.join(STOP_FILE))?;
    }
    let supervisor = std::env::current_exe()?;
    Ok(match job.slurm.as_ref().filter(|_| !local) {
        Some(settings) => Box::new(slurm::Slurm::new(job, settings, root, supervisor)),
        None => Box::new(local::Local::new(root, supervisor)),
    })
}

pub fn request_stop(root: &Path) -> Result<()> {
    Ok(fs::write(root.join(STOP_FILE), "")?)
}

/// The ending that the supervisor recorded, if it got that far.
fn recorded_ending(evaluation: &Evaluation) -> Option<Ending> {
    evaluation.ended().map(|ended| match ended.exit {
        Exit::Success => Ending::Finished,
        Exit::Failure(cause) => Ending::Failed(cause),
        Exit::Interrupted => Ending::Lost("it was interrupted".into()),
    })
}
