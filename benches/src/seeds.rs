//! Runs one job for each seed of a range.

use std::fmt;

use crate::Outcome;

#[derive(Clone, Copy, Debug)]
pub struct Seeds {
    pub first: u64,
    pub count: u64,
    pub threads: u64,
}

impl Seeds {
    /// The results, in the order of the seeds and the same for any number of threads.
    pub fn map<T: Send>(&self, job: impl Fn(u64) -> Outcome<T> + Sync) -> Outcome<Vec<T>> {
        let share = |thread: u64| {
            let edge = |thread| self.first + self.count * thread / self.threads;
            (edge(thread)..edge(thread + 1)).map(&job).collect::<Outcome<Vec<T>>>()
        };
        std::thread::scope(|scope| {
            let others: Vec<_> = (1..self.threads).map(|thread| scope.spawn(move || share(thread))).collect();
            let mut results = share(0)?;
            for other in others {
                results.extend(other.join().map_err(|_| "a run panicked")??);
            }
            Ok(results)
        })
    }
}

impl fmt::Display for Seeds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "seeds {} to {}", self.first, self.first + self.count - 1)
    }
}
