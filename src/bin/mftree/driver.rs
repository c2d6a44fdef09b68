//! The loop of `mftree run`: ask, start, collect, tell.
//!
//! A query is in the journal before its program starts, and stays in flight there until its result is told. So a
//! new driver needs only the journal's queries in flight, and their folders.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use mftree::{Ask, Outcome, Search};

use crate::job::fidelity::CostUnit;
use crate::job::{Job, Request};
use crate::probation::{Failure, Probation};
use crate::progress::Progress;
use crate::runner::{self, Ending, Event, Runner, STOP_FILE};
use crate::study::Study;
use crate::system::Interrupt;
use crate::{console, text};

/// How often the driver looks for a request to stop.
const TICK: Duration = Duration::from_millis(100);

/// The driver gives up when one evaluation is lost this often, since its losses are then no accidents.
const MOST_LOSSES: u32 = 5;

pub enum End {
    Done,
    Stopped,
}

pub struct Driver<'a, 's> {
    pub job: &'a Job,
    pub study: &'a Study,
    pub search: &'a mut Search<'s, f64>,
    pub runner: Box<dyn Runner>,
    pub interrupt: &'a Interrupt,
    pub probation: Probation,
    pub progress: Progress,
    pub workers: usize,
    pub flights: Flights,
}

/// The queries that are in flight and have not ended.
#[derive(Default)]
pub struct Flights {
    running: BTreeMap<u64, Request>,
    /// To be started before anything new is asked for.
    waiting: VecDeque<Request>,
    losses: BTreeMap<u64, u32>,
    /// Whether nothing more can start until an evaluation ends.
    is_blocked: bool,
    /// The most that ran at once.
    pub peak: usize,
}

impl Driver<'_, '_> {
    pub fn run(&mut self) -> Result<End> {
        self.resume()?;
        loop {
            if self.must_stop() {
                return self.stop().map(|()| End::Stopped);
            }
            let has_room = self.flights.running.len() < self.workers && !self.flights.is_blocked;
            let may_start = has_room && self.probation.broken_level().is_none();
            if may_start {
                match self.next_request()? {
                    Next::Start(request) => self.start(request)?,
                    Next::Wait => self.flights.is_blocked = true,
                    Next::Done => return Ok(End::Done),
                }
            } else if self.flights.running.is_empty() {
                self.settle_held()?;
            }
            // Results that came while the search was thinking are told before it is asked again.
            self.collect(if may_start || self.flights.running.is_empty() { Duration::ZERO } else { TICK })?;
        }
    }

    fn must_stop(&self) -> bool {
        self.interrupt.has_come() || self.study.folder.join(STOP_FILE).exists()
    }

    fn resume(&mut self) -> Result<()> {
        let mut requests = in_flight(self.job, self.search)?;
        requests.sort_by_key(|request| request.ticket);
        for request in requests {
            let evaluation = self.study.evaluation(request.ticket);
            if evaluation.is_stale(self.job, &request) || evaluation.was_run_by_hand() {
                evaluation.set_aside()?;
            }
            if self.runner.adopt(request.ticket)? {
                self.flights.running.insert(request.ticket, request);
            } else {
                self.flights.waiting.push_back(request);
            }
        }
        Ok(())
    }

    fn next_request(&mut self) -> Result<Next> {
        if let Some(request) = self.flights.waiting.pop_front() {
            return Ok(Next::Start(request));
        }
        let next = ask(self.job, self.search)?;
        if let Next::Start(request) = &next {
            self.study.evaluation(request.ticket).set_aside()?;
        }
        Ok(next)
    }

    fn start(&mut self, request: Request) -> Result<()> {
        self.study.evaluation(request.ticket).prepare(self.job, &request)?;
        match self.runner.start(&request) {
            Ok(()) => drop(self.flights.running.insert(request.ticket, request)),
            Err(_) if self.must_stop() => {}
            Err(error) if self.flights.running.is_empty() => return Err(error),
            // A cluster may limit how many jobs a user has.
            Err(error) => {
                self.progress.say(format!("warning: {error:#}. It is tried again when an evaluation ends"));
                self.flights.waiting.push_front(request);
                self.flights.is_blocked = true;
            }
        }
        self.flights.peak = self.flights.peak.max(self.flights.running.len());
        Ok(())
    }

    fn collect(&mut self, patience: Duration) -> Result<()> {
        for event in self.runner.wait(patience) {
            match event {
                Event::Warning(warning) => self.progress.say(format!("warning: {warning}")),
                Event::Ended(ticket, ending) => {
                    let request =
                        self.flights.running.remove(&ticket).ok_or(anyhow!("{ticket} ended twice"))?;
                    self.flights.is_blocked = false;
                    self.conclude(request, ending)?;
                }
            }
        }
        self.progress.update(self.search, self.flights.running.len());
        Ok(())
    }

    fn conclude(&mut self, request: Request, ending: Ending) -> Result<()> {
        let evaluation = self.study.evaluation(request.ticket);
        let seconds = evaluation.ended().map(|ended| ended.seconds);
        let result = match ending {
            Ending::Finished => evaluation.outputs(self.job),
            Ending::Failed(cause) => Err(cause),
            Ending::Preempted => return self.run_again(request, "it was pre-empted", 0),
            Ending::Lost(cause) => return self.run_again(request, &cause, 1),
        };
        let cost = match (self.job.cost_unit, &result) {
            (CostUnit::Seconds, _) => seconds,
            (CostUnit::Output(index), Ok(values)) => Some(values[index]),
            _ => None,
        };
        match &result {
            Ok(values) => {
                let proven = self.probation.pass(request.level);
                self.tell_failures(proven)?;
                self.search.tell_with(
                    request.ticket,
                    costing(Outcome::value(values[0]), cost),
                    &values[1..],
                )?;
            }
            Err(cause) => {
                evaluation.note_failure(cause)?;
                let due =
                    self.probation.hold(Failure { request: request.clone(), cause: cause.clone(), cost });
                self.tell_failures(due)?;
            }
        }
        self.progress.ended(self.job, self.search, &request, &result);
        Ok(())
    }

    fn run_again(&mut self, request: Request, cause: &str, weight: u32) -> Result<()> {
        if self.must_stop() {
            return Ok(());
        }
        let (ticket, evaluation) = (request.ticket, self.study.evaluation(request.ticket));
        let losses = self.flights.losses.entry(ticket).or_default();
        *losses += weight;
        if *losses >= MOST_LOSSES {
            let diagnosis = evaluation.diagnosis(self.job);
            bail!(
                "evaluation {ticket} was lost {losses} times, and is not charged. The last time, {cause}\n{diagnosis}"
            );
        }
        self.progress.say(format!("#{ticket} is run again, at no charge: {cause}"));
        evaluation.set_aside()?;
        self.flights.waiting.push_back(request);
        Ok(())
    }

    fn tell_failures(&mut self, failures: impl IntoIterator<Item = Failure>) -> Result<()> {
        for Failure { request, cost, .. } in failures {
            self.search.tell(request.ticket, costing(Outcome::failed(), cost))?;
        }
        Ok(())
    }

    /// Nothing runs and nothing can start, so the failures that are held back must be settled.
    fn settle_held(&mut self) -> Result<()> {
        let (held, progress) = (self.probation.take_held(), self.search.progress());
        let last = held.last().ok_or(anyhow!("the search waits for a result, and none is to come"))?;
        let has_used_all =
            progress.spent + progress.reserved >= progress.budget / 2.0 && !self.probation.has_any_worked();
        let Some(level) = self.probation.broken_level().or(has_used_all.then_some(last.request.level)) else {
            self.flights.is_blocked = false;
            return self.tell_failures(held);
        };
        self.refund(&held)?;
        let shown: Vec<_> = held.iter().filter(|one| one.request.level == level || has_used_all).collect();
        let rows: Vec<_> =
            shown.iter().map(|one| vec![format!("#{}", one.request.ticket), one.cause.clone()]).collect();
        let evaluation = self.study.evaluation(shown.last().unwrap_or(&last).request.ticket);
        let place = if self.probation.has_any_worked() { self.progress.place(level) } else { String::new() };
        let option = if level > 0 { format!(" --level {level}") } else { String::new() };
        bail!(
            "every evaluation{place} has failed, so the run stops. These {} were not charged:\n{}{}\
             Mend the job, and try it with `mftree check {}{option}`. If only these points are at fault, add --keep-going.",
            text::count(rows.len(), "failure"),
            text::columns(&rows),
            evaluation.diagnosis(self.job),
            console::path(&self.job.path),
        )
    }

    fn refund(&mut self, failures: &[Failure]) -> Result<()> {
        Ok(failures.iter().try_for_each(|one| self.search.tell(one.request.ticket, Outcome::cancelled()))?)
    }

    /// Ends what runs on this machine. Those queries stay in flight, so the next driver runs them again.
    fn stop(&mut self) -> Result<()> {
        if !self.runner.outlives_driver() {
            runner::request_stop(&self.study.folder)?;
            while !self.flights.running.is_empty() {
                self.collect(TICK)?;
            }
        }
        let held = self.probation.take_held();
        self.refund(&held)
    }
}

pub enum Next {
    Start(Request),
    Wait,
    Done,
}

pub fn ask(job: &Job, search: &mut Search<'_, f64>) -> Result<Next> {
    let mut x = vec![0.0; job.parameters.len()];
    Ok(match search.ask(&mut x)? {
        Ask::Query(query) => Next::Start(Request::new(&query, &x)),
        Ask::Done => Next::Done,
        _ => Next::Wait,
    })
}

pub fn in_flight(job: &Job, search: &Search<'_, f64>) -> Result<Vec<Request>> {
    let mut x = vec![0.0; job.parameters.len()];
    (0..search.progress().pending)
        .map(|index| Ok(Request::new(&search.pending(index, &mut x)?, &x)))
        .collect()
}

pub fn costing(outcome: Outcome<f64>, cost: Option<f64>) -> Outcome<f64> {
    cost.map_or(outcome, |cost| outcome.cost(cost))
}
