//! What goes back to Python, as dictionaries.

use mftree::{Answer, Evaluation, Progress, Query, Stop, Trial, TrialState};
use pyo3::IntoPyObject;

use crate::settings::{STRATEGIES, name_in};

#[derive(Clone, PartialEq, IntoPyObject)]
pub struct QueryRecord {
    ticket: u64,
    x: Vec<f64>,
    fidelity: f64,
    level: usize,
    seed: u64,
    cost: f64,
}

impl QueryRecord {
    pub fn new(Query { ticket, fidelity, level, seed, cost, .. }: Query<f64>, x: Vec<f64>) -> Self {
        Self { ticket, x, fidelity, level, seed, cost }
    }
}

#[derive(IntoPyObject)]
pub struct AnswerRecord {
    x: Vec<f64>,
    fun: f64,
    std_error: f64,
    confirmed: bool,
    feasible: bool,
    constraints: Vec<f64>,
    constraint_errors: Vec<f64>,
}

impl From<Answer<'_, f64>> for AnswerRecord {
    fn from(answer: Answer<'_, f64>) -> Self {
        Self {
            x: answer.x.into(),
            fun: answer.value,
            std_error: answer.std_error,
            confirmed: answer.confirmed,
            feasible: answer.feasible,
            constraints: answer.outputs.into(),
            constraint_errors: answer.output_errors.into(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct ProgressRecord {
    budget: f64,
    spent: f64,
    reserved: f64,
    evaluations: u64,
    failures: u64,
    resumed: u64,
    best_seen: Option<f64>,
    pending: usize,
    max_pending: usize,
    stop: Option<&'static str>,
    strategy: &'static str,
    saturated: bool,
}

impl From<Progress<f64>> for ProgressRecord {
    fn from(progress: Progress<f64>) -> Self {
        let stops = [("budget", Stop::Budget), ("target", Stop::Target), ("exhausted", Stop::Exhausted)];
        Self {
            budget: progress.budget,
            spent: progress.spent,
            reserved: progress.reserved,
            evaluations: progress.evaluations,
            failures: progress.failures,
            resumed: progress.resumed,
            best_seen: progress.best_seen,
            pending: progress.pending,
            max_pending: progress.max_pending,
            stop: progress.stop.map(|stop| name_in(&stops, stop)),
            strategy: name_in(&STRATEGIES, progress.strategy),
            saturated: progress.saturated,
        }
    }
}

/// An evaluation that has ended and was not cancelled.
#[derive(Clone, IntoPyObject)]
pub struct TrialRecord {
    ticket: Option<u64>,
    x: Vec<f64>,
    fidelity: f64,
    value: f64,
    constraints: Vec<f64>,
    cost: f64,
    feasible: bool,
}

impl TrialRecord {
    pub fn of(trial: Trial<'_, f64>) -> Option<Self> {
        let Trial { ticket, x, fidelity, value, outputs, cost, feasible, .. } = trial;
        matches!(trial.state, TrialState::Complete | TrialState::Failed).then(|| Self {
            ticket,
            x: x.into(),
            fidelity,
            value,
            constraints: outputs.into(),
            cost,
            feasible,
        })
    }
}

impl From<Evaluation<'_, f64>> for TrialRecord {
    fn from(evaluation: Evaluation<'_, f64>) -> Self {
        let Evaluation { ticket, x, fidelity, value, outputs, cost, feasible, .. } = evaluation;
        Self { ticket, x: x.into(), fidelity, value, constraints: outputs.into(), cost, feasible }
    }
}
