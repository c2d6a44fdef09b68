//! Checks rules on many runs, and reports each broken one with its shortest run.

use mftree::Strategy;

use super::problem::{Problem, Record, Trial};
use crate::floats::Real;

/// A rule's name, and whether a run kept it. `None` means that the rule does not apply to the run.
pub type Rule = (&'static str, fn(&Case) -> Option<bool>);

/// A run, and what the rules need of it that depends on the float type.
pub struct Case {
    pub problem: Problem,
    pub record: Record,
    /// The trials at the answer's point.
    pub at_answer: Vec<Trial>,
    /// How far each trial's outputs lie beyond their limits.
    pub violations: Vec<f64>,
    /// The same for the answer's outputs as reported, and as they are without noise.
    pub reported_violation: f64,
    pub true_violation: f64,
    /// Whether every query met the constraints that are known in advance.
    pub stayed_inside: bool,
    pub rounding: f64,
}

impl Case {
    fn new<F: Real>(problem: Problem, strategy: Strategy) -> Self {
        let record = problem.solve::<F>(strategy);
        let (trials, answer) = (record.trials.iter(), record.answer.as_ref());
        let is_at_answer = |trial: &&Trial| answer.is_some_and(|answer| problem.is_at::<F>(trial, &answer.x));
        let violation = |outputs: &[f64]| problem.violation::<F>(outputs);
        Self {
            at_answer: trials.clone().filter(is_at_answer).cloned().collect(),
            violations: trials.clone().map(|trial| violation(&trial.outputs)).collect(),
            reported_violation: answer.map_or(f64::NAN, |answer| violation(&answer.outputs)),
            true_violation: answer
                .map_or(f64::NAN, |answer| violation(&problem.outputs::<F>(&answer.x, 1.0, || 0.0))),
            stayed_inside: trials.clone().all(|trial| problem.allows::<F>(&trial.x)),
            rounding: 16.0 * F::epsilon().widen(),
            problem,
            record,
        }
    }
}

pub fn full_values(trials: &[Trial]) -> Vec<f64> {
    trials.iter().filter(|trial| trial.has_full_value()).map(|trial| trial.value).collect()
}

/// The first rules must hold in every run to which they apply. Chance may break the others in one run of twenty.
pub fn check<F: Real>(
    strategy: Strategy,
    problems: impl Iterator<Item = Problem>,
    always: &[Rule],
    mostly: &[Rule],
) {
    let cases: Vec<_> = problems.map(|problem| Case::new::<F>(problem, strategy)).collect();
    let rules = always.iter().map(|rule| (rule, 0.0)).chain(mostly.iter().map(|rule| (rule, 0.05)));
    let mut complaints = String::new();
    for ((name, rule), tolerance) in rules {
        let tested = cases.iter().filter_map(rule).count();
        let broken: Vec<_> = cases.iter().filter(|case| rule(case) == Some(false)).collect();
        let summary = format!("{} of {tested} runs break the rule that {name}", broken.len());
        println!("{summary}");
        assert!(tested >= 10, "too few runs test the rule that {name}");
        if broken.len() as f64 > tolerance * tested as f64 {
            let Case { problem, record, .. } =
                broken.iter().min_by_key(|case| case.record.trials.len()).unwrap();
            complaints += &format!("{summary}, such as\n{problem:?}\n{record:?}\n\n");
        }
    }
    assert!(complaints.is_empty(), "{complaints}");
}
