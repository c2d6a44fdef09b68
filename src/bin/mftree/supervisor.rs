//! `mftree supervise`: runs the program of the evaluation in the current folder, and records how it ended.
//!
//! It is a process of its own, here or on a cluster's node, so the evaluation and its timeout outlive the driver.
//! It uses relative paths alone, so it stays with its folder if that is moved aside.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::evaluation::{Ended, Evaluation, Exit, Order, STDERR, STDOUT};
use crate::runner::STOP_FILE;
use crate::system::{self, Interrupt};
use crate::{store, text};

/// How often it looks at the clock, and for a request to stop.
const TICK: Duration = Duration::from_millis(100);

/// A shutdown or a scheduler signals many processes, one by one. If the program died of a signal, this is how
/// long the supervisor waits for its own.
const SIGNAL_LAG: Duration = Duration::from_millis(300);

/// A shell exits with more than this when its child died of a signal.
const SIGNALLED: i32 = 128;

struct Supervisor {
    evaluation: Evaluation,
    order: Order,
    interrupt: Interrupt,
    start: Instant,
    stdout: File,
    stderr: File,
    /// The process ids of the steps so far, and whether the last still runs.
    leaders: Vec<u32>,
    runs: bool,
}

pub fn supervise() -> Result<()> {
    let (evaluation, interrupt) = (Evaluation { folder: ".".into() }, Interrupt::catch()?);
    let lock = evaluation.lock_file()?;
    // Some cluster file systems have no locks. The `started` file still keeps a second supervisor out.
    let _ = lock.lock();
    match File::create_new(evaluation.own("started")) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Ok(()),
        claim => drop(claim?),
    }
    let (stdout, stderr) = (File::create(STDOUT)?, File::create(STDERR)?);
    system::mark_inherited(&stdout);
    system::adopt_orphans();
    let (order, start) = (evaluation.order()?, Instant::now());
    let mut supervisor =
        Supervisor { evaluation, order, interrupt, start, stdout, stderr, leaders: Vec::new(), runs: false };
    let exit = supervisor.run_steps();
    let seconds = start.elapsed().as_secs_f64();
    system::end_tree(&supervisor.leaders, supervisor.runs);
    // Over NFS, the driver's machine sees a log only once it is flushed.
    drop((supervisor.stdout, supervisor.stderr));
    store::write(&supervisor.evaluation.own("ended.json"), &Ended { seconds, exit })
}

impl Supervisor {
    fn run_steps(&mut self) -> Exit {
        for step in std::mem::take(&mut self.order.steps) {
            let exit = if self.must_stop() { Exit::Interrupted } else { self.run_step(&step) };
            if exit != Exit::Success {
                return exit;
            }
        }
        Exit::Success
    }

    fn must_stop(&self) -> bool {
        self.interrupt.has_come() || Path::new("..").join(STOP_FILE).exists()
    }

    fn run_step(&mut self, step: &[String]) -> Exit {
        let name = Path::new(&step[0]).file_name().unwrap_or_default().display();
        let ending = match self.spawn(step) {
            Ok(ending) => ending,
            Err(error) => return Exit::Failure(format!("cannot start {}: {error}", step[0])),
        };
        let status = loop {
            if let Ok(status) = ending.recv_timeout(TICK) {
                break status;
            } else if self.must_stop() {
                return Exit::Interrupted;
            } else if let Some(limit) =
                self.order.timeout.filter(|&limit| self.start.elapsed().as_secs_f64() > limit)
            {
                return Exit::Failure(format!("{name} ran past its timeout of {}", text::time(limit)));
            }
        };
        self.runs = false;
        let status = match status {
            Ok(status) => status,
            Err(error) => return Exit::Failure(format!("cannot wait for {name}: {error}")),
        };
        if status.code().is_none_or(|code| code > SIGNALLED) {
            thread::sleep(SIGNAL_LAG);
        }
        match status.code() {
            // A program that is told to stop may print what it has so far, and exit with 0.
            _ if self.interrupt.has_come() => Exit::Interrupted,
            Some(code) if self.order.exit_codes.contains(&code.into()) => Exit::Success,
            Some(code) => {
                let last_words =
                    self.evaluation.tail(STDERR, 1).pop().map(|line| format!(": {}", line.trim()));
                Exit::Failure(format!("{name} exited with status {code}{}", last_words.unwrap_or_default()))
            }
            None => Exit::Failure(format!("{name} was ended by {status}")),
        }
    }

    fn spawn(&mut self, step: &[String]) -> io::Result<mpsc::Receiver<io::Result<ExitStatus>>> {
        let stdin = match self.order.stdin.take() {
            Some(path) => {
                File::open(&path).map_err(|error| io::Error::other(format!("{path}: {error}")))?.into()
            }
            None => Stdio::null(),
        };
        let mut command = Command::new(&step[0]);
        command.args(&step[1..]).env("PWD", std::env::current_dir()?).envs(self.order.environment.clone());
        command.stdin(stdin).stdout(self.stdout.try_clone()?).stderr(self.stderr.try_clone()?);
        let child = system::detach(&mut command).spawn()?;
        self.leaders.push(child.id());
        self.runs = true;
        fs::write(self.evaluation.own("started"), system::group_address(child.id()))?;
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || sender.send(system::wait(child)))?;
        Ok(receiver)
    }
}
