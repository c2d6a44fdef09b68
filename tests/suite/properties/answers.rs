//! The answer's contract, on thousands of random problems.

use mftree::{Stop, Strategy};

use super::problem::{Noise, Problem, Trial};
use super::rules::{Case, Rule, check, full_values};
use crate::floats::Real;

in_both_floats!(the_default_strategy_keeps_the_contract, the_lean_strategy_keeps_the_contract);

fn the_default_strategy_keeps_the_contract<F: Real>() {
    // It is slower, so each float type takes other problems. It also needs fewer repeats to see that there is no noise.
    let (first, [_, agrees, reaches]) = (1000 * size_of::<F>() as u64, MOSTLY);
    let is_exact: Rule = ("a value is exact, with an error of 0, once a repeat agrees", |case| {
        let applies = case.problem.noise == Noise::UndeclaredAbsent && case.repeats() > 0;
        let answer = case.record.answer.as_ref().filter(|answer| applies && answer.confirmed)?;
        Some(answer.std_error == 0.0)
    });
    // It is slow to claim a noisy target, so that rule gets more problems.
    let targets =
        (first + 1000..).map(Problem::new).filter(|problem| problem.is_noisy() && problem.target.is_some());
    check::<F>(
        Strategy::Auto,
        (first..first + 1000).map(Problem::new).chain(targets.take(100)),
        &ALWAYS,
        &[is_exact, agrees, reaches],
    );
}

fn the_lean_strategy_keeps_the_contract<F: Real>() {
    check::<F>(Strategy::Lean, (0..10_000).map(Problem::new), &ALWAYS, &MOSTLY);
}

/// This many repeats that agree make it evident that there is no noise.
const EVIDENCE: usize = 4;

impl Case {
    /// How many queries repeat a trial that gave a value.
    pub fn repeats(&self) -> usize {
        let trials = &self.record.trials;
        let is_repeat = |&(index, trial): &(usize, &Trial)| {
            let is_same =
                |old: &Trial| old.x == trial.x && old.fidelity == trial.fidelity && !old.value.is_nan();
            !trial.is_imported && !trial.value.is_nan() && trials[..index].iter().any(is_same)
        };
        trials.iter().enumerate().filter(is_repeat).count()
    }

    /// Whether the user, the strategy or repeats say that there is no noise, and a value at full fidelity holds.
    fn is_exact(&self) -> bool {
        let is_claimed = self.record.answer.as_ref().is_some_and(|answer| answer.std_error == 0.0);
        let is_known = match self.problem.noise {
            Noise::DeclaredAbsent => true,
            Noise::UndeclaredAbsent => {
                self.problem.flakiness == 0.0 && (is_claimed || self.repeats() >= EVIDENCE)
            }
            Noise::Declared | Noise::Undeclared => false,
        };
        is_known && !full_values(&self.record.trials).is_empty()
    }

    fn least_value(&self) -> f64 {
        full_values(&self.record.trials).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// Whether a claim to have reached the target is true, if there is one.
    fn claim_holds(&self) -> Option<bool> {
        let (target, answer) = (self.problem.target?, self.record.answer.as_ref()?);
        let holds = self.problem.value(&answer.x, 1.0) <= target + self.rounding * target.abs();
        (self.record.stop == Stop::Target).then_some(holds)
    }
}

const ALWAYS: [Rule; 9] = [
    ("the answer has a value at full fidelity if any point has, and says so", |case| {
        let confirmed = case.record.answer.as_ref().is_some_and(|answer| answer.confirmed);
        let exists = !full_values(&case.record.trials).is_empty();
        Some(confirmed == exists && full_values(&case.at_answer).is_empty() != exists)
    }),
    ("there is an answer if a point gave a value and never failed", |case| {
        let has_value = case.record.trials.iter().any(|trial| !trial.value.is_nan());
        (has_value && case.problem.flakiness == 0.0).then_some(case.record.answer.is_some())
    }),
    ("the answer is no point that failed", |case| {
        (case.problem.flakiness == 0.0).then(|| case.at_answer.iter().all(|trial| !trial.value.is_nan()))
    }),
    ("without noise the answer is the best point, with the value observed", |case| {
        let (answer, least) = (case.record.answer.as_ref()?, case.least_value());
        // An imported point that is evaluated again with other last bits has two values.
        let values = full_values(&case.at_answer);
        case.is_exact().then_some(values.contains(&least) && values.contains(&answer.value))
    }),
    ("a value that the user says is exact has an error of 0", |case| {
        let answer = case.record.answer.as_ref().filter(|answer| answer.confirmed)?;
        (case.problem.noise == Noise::DeclaredAbsent).then_some(answer.std_error == 0.0)
    }),
    ("nothing is evaluated twice if the user rules out noise", |case| {
        (case.problem.noise == Noise::DeclaredAbsent).then(|| case.repeats() == 0)
    }),
    ("repeats stop once it is evident that there is no noise", |case| {
        let applies = case.problem.noise == Noise::UndeclaredAbsent && case.problem.flakiness == 0.0;
        applies.then(|| case.repeats() <= 2 * (EVIDENCE + case.problem.workers))
    }),
    ("without noise a target that is reached stops the run", |case| {
        let target = case.problem.target?;
        (case.is_exact() && case.least_value() < target).then_some(case.record.stop == Stop::Target)
    }),
    ("without noise a target is claimed only if it is reached", |case| {
        case.claim_holds().filter(|_| !case.problem.is_noisy())
    }),
];

const MOSTLY: [Rule; 3] = [
    ("a value that is evidently exact has an error of 0", |case| {
        let applies = case.is_exact() && case.repeats() >= EVIDENCE;
        applies.then_some(case.record.answer.as_ref()?.std_error == 0.0)
    }),
    ("with noise the value is within two standard errors of the observations' mean", |case| {
        let (answer, values) = (case.record.answer.as_ref()?, full_values(&case.at_answer));
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let agrees = (answer.value - mean).abs() <= 2.001 * answer.std_error + case.rounding * mean.abs();
        (case.problem.is_noisy() && answer.confirmed).then_some(agrees)
    }),
    ("with noise a target is claimed only if it is reached", |case| {
        case.claim_holds().filter(|_| case.problem.is_noisy())
    }),
];
