//! Feasible answers, on thousands of random problems with limits on outputs and constraints known in advance.

use mftree::{Stop, Strategy};

use super::problem::{Noise, Problem, Trial};
use super::rules::{Case, Rule, check};
use crate::floats::Real;

in_both_floats!(the_default_strategy_honours_constraints, the_lean_strategy_honours_constraints);

fn the_default_strategy_honours_constraints<F: Real>() {
    // It is slower, so each float type takes other problems.
    let first = 1000 * size_of::<F>() as u64;
    check::<F>(Strategy::Auto, (first..first + 500).map(Problem::constrained), &ALWAYS, &MOSTLY);
}

fn the_lean_strategy_honours_constraints<F: Real>() {
    check::<F>(Strategy::Lean, (0..10_000).map(Problem::constrained), &ALWAYS, &MOSTLY);
}

impl Case {
    /// The trials with a value at full fidelity, each with its violation.
    fn full_trials(&self) -> impl Iterator<Item = (&Trial, f64)> {
        self.record
            .trials
            .iter()
            .zip(self.violations.iter().copied())
            .filter(|(trial, _)| trial.has_full_value())
    }

    fn least_feasible_value(&self) -> Option<f64> {
        let feasible = self.full_trials().filter(|&(_, violation)| violation == 0.0);
        feasible.map(|(trial, _)| trial.value).reduce(f64::min)
    }

    /// Whether there is no noise, and the user or the answer says so.
    fn is_known_exact(&self) -> bool {
        let is_claimed = self.record.answer.as_ref().is_some_and(|answer| {
            answer.std_error == 0.0 && answer.output_errors.iter().all(|&error| error == 0.0)
        });
        self.problem.noise == Noise::DeclaredAbsent
            || self.problem.noise == Noise::UndeclaredAbsent && is_claimed
    }

    /// Whether the answer is feasible, if it says so.
    fn mark_holds(&self) -> Option<bool> {
        (self.record.answer.as_ref()?.feasible && self.problem.has_limits())
            .then_some(self.true_violation == 0.0)
    }
}

const ALWAYS: [Rule; 8] = [
    ("no point is asked for that breaks a constraint known in advance", |case| Some(case.stayed_inside)),
    ("the answer has a value at full fidelity if any point has", |case| {
        case.full_trials().next().map(|_| case.at_answer.iter().any(Trial::has_full_value))
    }),
    ("an answer marked feasible is confirmed", |case| {
        case.mark_holds().and(case.record.answer.as_ref().map(|answer| answer.confirmed))
    }),
    ("without noise an answer marked feasible is feasible", |case| {
        case.mark_holds().filter(|_| !case.problem.is_noisy())
    }),
    ("without noise the answer is the best feasible point, and is marked so", |case| {
        let (least, answer) = (case.least_feasible_value()?, case.record.answer.as_ref()?);
        let is_best = case.at_answer.iter().any(|trial| trial.value == least);
        let was_observed = |trial: &Trial| trial.value == answer.value && trial.outputs == answer.outputs;
        case.is_known_exact().then(|| answer.feasible && is_best && case.at_answer.iter().any(was_observed))
    }),
    ("without noise or a feasible point the answer is the least violating one, and is not marked", |case| {
        let least = case.full_trials().map(|(_, violation)| violation).reduce(f64::min)?;
        let is_least = case.reported_violation <= least * (1.0 + case.rounding) + case.rounding;
        (case.is_known_exact() && least > 0.0).then_some(is_least && !case.record.answer.as_ref()?.feasible)
    }),
    ("nothing is evaluated twice if the user rules out noise", |case| {
        (case.problem.noise == Noise::DeclaredAbsent).then(|| case.repeats() == 0)
    }),
    ("only a feasible answer reaches the target", |case| {
        (case.record.stop == Stop::Target).then_some(case.record.answer.as_ref()?.feasible)
    }),
];

const MOSTLY: [Rule; 2] = [
    ("with noise an answer marked feasible is feasible", |case| {
        case.mark_holds().filter(|_| case.problem.is_noisy())
    }),
    (
        "a feasible point is marked so after six full evaluations without noise, though that is not declared",
        |case| {
            let applies = case.problem.noise == Noise::UndeclaredAbsent
                && case.full_trials().filter(|(trial, _)| !trial.is_imported).count() >= 6;
            case.least_feasible_value()
                .filter(|_| applies)
                .and(case.record.answer.as_ref().map(|answer| answer.feasible))
        },
    ),
];
