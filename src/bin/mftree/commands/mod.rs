//! One module for each subcommand, or for a few that belong together.

pub mod ask_tell;
pub mod check;
pub mod init;
pub mod run;
pub mod show;

use std::path::Path;

use anyhow::Result;

use crate::console;
use crate::job::Job;

fn load(path: &Path) -> Result<Job> {
    let job = Job::load(path)?;
    job.warnings.iter().for_each(|warning| console::say(format!("warning: {warning}")));
    Ok(job)
}
