//! Evaluations on this machine, each under a supervisor.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use super::{Ending, Event, Runner, recorded_ending};
use crate::evaluation::{Evaluation, STDOUT};
use crate::job::Request;
use crate::system;

/// The supervisor's own errors, within the evaluation's folder.
const LOG: &str = ".mftree/log";

pub struct Local {
    root: PathBuf,
    supervisor: PathBuf,
    /// The tickets whose supervisors have gone.
    sender: Sender<u64>,
    receiver: Receiver<u64>,
}

impl Local {
    pub fn new(root: &Path, supervisor: PathBuf) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { root: root.into(), supervisor, sender, receiver }
    }

    fn watch(&self, ticket: u64, wait: impl FnOnce() + Send + 'static) -> Result<()> {
        let sender = self.sender.clone();
        thread::Builder::new().spawn(move || {
            wait();
            sender.send(ticket)
        })?;
        Ok(())
    }

    fn ending(&self, ticket: u64) -> Ending {
        let evaluation = Evaluation::of(&self.root, ticket);
        recorded_ending(&evaluation).unwrap_or_else(|| {
            let address = fs::read_to_string(evaluation.own("started")).unwrap_or_default();
            system::end_abandoned(&address, &evaluation.folder.join(STDOUT));
            Ending::Lost(evaluation.tail(LOG, 1).pop().unwrap_or("its supervisor was killed".into()))
        })
    }
}

impl Runner for Local {
    fn adopt(&mut self, ticket: u64) -> Result<bool> {
        let evaluation = Evaluation::of(&self.root, ticket);
        let was_started = evaluation.own("started").exists();
        if was_started {
            let lock = evaluation.lock_file()?;
            self.watch(ticket, move || drop(lock.lock()))?;
        }
        Ok(was_started)
    }

    fn start(&mut self, request: &Request) -> Result<()> {
        let folder = Evaluation::of(&self.root, request.ticket).folder;
        let mut command = Command::new(&self.supervisor);
        command.arg("supervise").current_dir(&folder).stdin(Stdio::null()).stdout(Stdio::null());
        command.stderr(File::create(folder.join(LOG))?);
        let spawned = system::detach(&mut command).spawn();
        let mut child = spawned.with_context(|| format!("cannot start {}", self.supervisor.display()))?;
        self.watch(request.ticket, move || drop(child.wait()))
    }

    fn wait(&mut self, patience: Duration) -> Vec<Event> {
        let tickets = self.receiver.recv_timeout(patience).into_iter().chain(self.receiver.try_iter());
        tickets.map(|ticket| Event::Ended(ticket, self.ending(ticket))).collect()
    }

    fn outlives_driver(&self) -> bool {
        false
    }
}
