//! Simulated workers, which decide the order in which results arrive.

use crate::random::Random;

/// How long an evaluation takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    /// Whatever it costs, each job in flight is as likely as any other to finish next.
    Random,
    /// From half to one and a half times its cost.
    ByCost,
}

pub struct Workers<Job> {
    count: usize,
    timing: Timing,
    random: Random,
    /// With their finishing times, the soonest last.
    jobs: Vec<(f64, Job)>,
    now: f64,
    worked: f64,
}

impl<Job> Workers<Job> {
    pub fn new(count: usize, timing: Timing, seed: u64) -> Self {
        Self { count, timing, random: Random::new("workers", seed), jobs: Vec::new(), now: 0.0, worked: 0.0 }
    }

    pub fn any_idle(&self) -> bool {
        self.jobs.len() < self.count
    }

    pub fn start(&mut self, job: Job, cost: f64) {
        let duration = match self.timing {
            Timing::Random => self.random.exponential(),
            Timing::ByCost => cost * self.random.between(0.5, 1.5),
        };
        let end = self.now + duration;
        self.worked += duration;
        self.jobs.insert(self.jobs.partition_point(|(other, _)| *other > end), (end, job));
    }

    /// Moves the clock on to the next job's end.
    pub fn finish(&mut self) -> Option<Job> {
        let (end, job) = self.jobs.pop()?;
        self.now = end;
        Some(job)
    }

    /// The share of the workers' time that went on jobs, once all have finished.
    pub fn busy_share(&self) -> f64 {
        self.worked / (self.now * self.count as f64)
    }
}
