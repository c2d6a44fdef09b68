//! The structs that pass between the caller and a running search.

use optimiser::{Answer, Outcome, Progress, Real};

use crate::common::{MFT_AUTO, MFT_CANCELLED, MFT_EVALUATED, MFT_FAILED, STRATEGIES, given, stop_code};
use crate::pointers::{self, Versioned};
use crate::status::{MFT_BAD_CONSTRAINTS, MFT_BAD_SETTING, Reply};

/// An evaluation that the search wants. Its point is written beside it.
#[repr(C)]
pub struct Query<F> {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// The index of the level, or 0 if the fidelity is continuous.
    pub level: usize,
    /// Names the query when it is told. It is never 0 and never reused, even after a restart.
    pub ticket: u64,
    /// For the simulation's own random numbers: equal within a comparison, and fresh for a repeat.
    pub seed: u64,
    /// In [0, 1]; 1 is the true objective.
    pub fidelity: F,
    /// What is reserved for it in the budget.
    pub cost: F,
}

/// How an evaluation ended.
#[repr(C)]
pub struct Report<F> {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// MFT_EVALUATED (0), MFT_FAILED or MFT_CANCELLED.
    pub outcome: usize,
    /// The objective's value. NaN, the infinities, and anything of size 1e29 or more count as failures.
    pub value: F,
    /// What it really cost, which is charged in place of the reservation. 0 means "as reserved", unless the
    /// config has `measured_cost`. So that a run always ends, a true 0 (MFT_ZERO) counts as a thousandth of the
    /// cheapest evaluation, and so does any lower cost that is not learnt from.
    pub cost: F,
    /// The config's `constraints` values. For mft_tell_with, point it at your own array; a failure or a cancellation
    /// needs none. mft_run_with hands the objective an array of NaN to fill. A broken limit is no failure: give the
    /// values as they are. A value that is NaN, infinite or of size 1e29 or more fails the evaluation if it has a
    /// limit, and is otherwise taken as missing.
    pub constraints: *mut F,
    /// The length of that array, which is then checked against the config's. 0: it is not checked.
    pub constraint_count: usize,
}

/// The answer, and the state of the run. The counts begin anew at a restart.
#[repr(C)]
pub struct Summary<F> {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// The queries in flight.
    pub pending: usize,
    /// The queries that were told, failed ones included and cancelled ones not.
    pub evaluations: u64,
    /// The evaluations that failed.
    pub failures: u64,
    /// The evaluations that came from a journal when it was opened, and so took none of this program's time.
    pub resumed: u64,
    /// The estimate of the objective at the answer, at full fidelity; NaN while there is no answer.
    pub value: F,
    /// The standard error of `value`, infinite while nothing is known of it.
    pub std_error: F,
    /// The current budget.
    pub budget: F,
    /// What the told queries cost.
    pub spent: F,
    /// What is set aside for the queries in flight.
    pub reserved: F,
    /// The fidelity of the query that was told last.
    pub last_fidelity: F,
    /// What that query gave, or NaN.
    pub last_value: F,
    /// What that query was charged.
    pub last_cost: F,
    /// 1 if an evaluation has given a value, so that there is an answer.
    pub has_answer: i32,
    /// 1 if the answer's very point was evaluated at full fidelity.
    pub confirmed: i32,
    /// MFT_RUNNING, or the MFT_STOP_ constant that says why the run ended. Only an ask or a run finds that the budget
    /// or the points are used up.
    pub stop: i32,
    /// The strategy that runs: MFT_LEAN if MFT_AUTO had too little memory.
    pub strategy: i32,
    /// 1 if the search met a full memory, or a cell too small to split. It goes on all the same.
    pub saturated: i32,
    /// The most queries that can be in flight.
    pub max_pending: u32,
    /// 1 if the answer is confirmed and believed to meet every constraint; with none, if there is an answer. If no such
    /// point was found, the answer is the one that breaks them least.
    pub feasible: i32,
    /// How many constraint values the answer has, for mft_best_constraints.
    pub constraints: u32,
    /// The best value that was observed at full fidelity with every constraint met, or NaN. With noise it flatters.
    pub best_seen: F,
    /// Always 0.
    pub unused: F,
}

/// An evaluation that was made. Its point and its constraint values are written beside it.
#[repr(C)]
pub struct Evaluation<F> {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// MFT_EVALUATED or MFT_FAILED.
    pub outcome: usize,
    /// How many came before it.
    pub number: u64,
    /// Its query's ticket, or 0 for an earlier evaluation.
    pub ticket: u64,
    /// 1 if it gave a value, and met every constraint.
    pub feasible: u64,
    /// In [0, 1]; 1 is the true objective.
    pub fidelity: F,
    /// The objective's value, or NaN if it gave none.
    pub value: F,
    /// What it was charged: 0 for an earlier evaluation.
    pub cost: F,
    /// Always 0.
    pub unused: F,
}

// SAFETY: each starts with its size, holds only numbers and pointers that may be null, and has no padding, which
// the layout test checks.
unsafe impl<F: Real> Versioned for Query<F> {}
unsafe impl<F: Real> Versioned for Report<F> {}
unsafe impl<F: Real> Versioned for Summary<F> {}
unsafe impl<F: Real> Versioned for Evaluation<F> {}

impl<F: Real> Query<F> {
    pub(crate) fn of(query: &optimiser::Query<F>) -> Self {
        let optimiser::Query { level, ticket, seed, fidelity, cost, .. } = *query;
        Self { size: size_of::<Self>(), level, ticket, seed, fidelity, cost }
    }
}

impl<F: Real> Report<F> {
    /// A failure, until the objective fills it in.
    pub(crate) fn blank(constraints: *mut F, constraint_count: usize) -> Self {
        let (value, cost) = (F::of(f64::NAN), F::of(0.0));
        let constraints = if constraint_count == 0 { core::ptr::null_mut() } else { constraints };
        Self { size: size_of::<Self>(), outcome: 0, value, cost, constraints, constraint_count }
    }

    /// Its constraint values, for a search that has `count`. Values that a search has no place for are refused.
    pub(crate) unsafe fn outputs<'a>(&self, count: usize) -> Reply<&'a [F]> {
        let Some(outputs) = (unsafe { pointers::optional(self.constraints, count) }) else { return Ok(&[]) };
        let fits = count > 0 && (self.constraint_count == 0 || self.constraint_count == count);
        if fits { Ok(outputs) } else { Err(MFT_BAD_CONSTRAINTS) }
    }

    pub(crate) fn to_outcome(&self, measured: bool) -> Reply<Outcome<F>> {
        let outcome = match i32::try_from(self.outcome) {
            Ok(MFT_EVALUATED) => Outcome::value(self.value),
            Ok(MFT_FAILED) => Outcome::failed(),
            Ok(MFT_CANCELLED) => Outcome::cancelled(),
            _ => return Err(MFT_BAD_SETTING),
        };
        Ok(given(self.cost).or(measured.then_some(F::of(0.0))).map_or(outcome, |cost| outcome.cost(cost)))
    }
}

impl<F: Real> Summary<F> {
    #[cfg_attr(target_os = "none", inline(always))]
    pub(crate) fn of(progress: &Progress<F>, answer: Option<&Answer<'_, F>>) -> Self {
        let strategy = STRATEGIES.iter().position(|&strategy| strategy == progress.strategy);
        Self {
            size: size_of::<Self>(),
            pending: progress.pending,
            evaluations: progress.evaluations,
            failures: progress.failures,
            resumed: progress.resumed,
            value: answer.map_or(F::of(f64::NAN), |answer| answer.value),
            std_error: answer.map_or(F::of(f64::INFINITY), |answer| answer.std_error),
            budget: progress.budget,
            spent: progress.spent,
            reserved: progress.reserved,
            last_fidelity: progress.last_fidelity,
            last_value: progress.last_value,
            last_cost: progress.last_cost,
            has_answer: answer.is_some().into(),
            confirmed: answer.is_some_and(|answer| answer.confirmed).into(),
            stop: stop_code(progress.stop),
            strategy: strategy.map_or(MFT_AUTO, |index| index as i32),
            saturated: progress.saturated.into(),
            max_pending: progress.max_pending as u32,
            feasible: answer.is_some_and(|answer| answer.feasible).into(),
            constraints: answer.map_or(0, |answer| answer.outputs.len() as u32),
            best_seen: progress.best_seen.unwrap_or(F::of(f64::NAN)),
            unused: F::of(0.0),
        }
    }
}

impl<F: Real> Evaluation<F> {
    /// `value` is NaN if it failed.
    pub(crate) fn new(
        number: u64,
        ticket: Option<u64>,
        feasible: bool,
        [fidelity, value, cost]: [F; 3],
    ) -> Self {
        let outcome = if value.partial_cmp(&value).is_some() { MFT_EVALUATED } else { MFT_FAILED } as usize;
        let (ticket, feasible, unused) = (ticket.unwrap_or(0), feasible.into(), F::of(0.0));
        Self { size: size_of::<Self>(), outcome, number, ticket, feasible, fidelity, value, cost, unused }
    }
}
