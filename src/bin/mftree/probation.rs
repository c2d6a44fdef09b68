//! Until a level has given one result, its failures more likely come from the job than from their points.
//! They are held back, so that they can be refunded if the run has to stop.

use crate::job::Request;

/// The run stops at this many failures of a level that has never worked. Fewer would stop more jobs that are right,
/// and only fail over much of their range.
pub const MOST_FAILURES: usize = 5;

pub struct Failure {
    pub request: Request,
    pub cause: String,
    /// As measured, if costs are.
    pub cost: Option<f64>,
}

pub struct Probation {
    /// For each level: its failures so far, or `None` once it has worked.
    failures: Vec<Option<usize>>,
    held: Vec<Failure>,
}

impl Probation {
    pub fn new(levels: usize) -> Self {
        Self { failures: vec![Some(0); levels], held: Vec::new() }
    }

    /// Notes that a level works, and gives its held failures, which are now their points' own.
    pub fn pass(&mut self, level: usize) -> Vec<Failure> {
        self.failures[level] = None;
        self.held.extract_if(.., |failure| failure.request.level == level).collect()
    }

    /// Gives the failure back if it is to be told at once.
    pub fn hold(&mut self, failure: Failure) -> Option<Failure> {
        let Some(count) = &mut self.failures[failure.request.level] else { return Some(failure) };
        *count += 1;
        self.held.push(failure);
        None
    }

    pub fn broken_level(&self) -> Option<usize> {
        self.failures.iter().position(|count| count.is_some_and(|count| count >= MOST_FAILURES))
    }

    pub fn has_any_worked(&self) -> bool {
        self.failures.contains(&None)
    }

    pub fn take_held(&mut self) -> Vec<Failure> {
        std::mem::take(&mut self.held)
    }
}
