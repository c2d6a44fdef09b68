//! What the C library needs beyond the API. **Any release may change or remove it.**

use crate::base::error::Error;
use crate::base::real::Real;
use crate::problem::parameter::{Parameter, Parameters, Source};
#[cfg(feature = "std")]
pub use crate::report::printer::ProgressLine;
use crate::search::Search;
use crate::search::config::Config;
use crate::search::messages::{Outcome, Query};

/// `count` parameters that are described on demand, so that no list need be stored.
pub fn parameters<'a, F>(count: usize, describe: &'a dyn Fn(usize) -> Parameter<'a, F>) -> Parameters<'a, F> {
    Parameters(Source::Function(count, describe))
}

/// [`Search::new`], with no copy of the search on the stack. `claim` gives `bytes` of memory and the slot for the
/// search, and is called only once the config is known to be right and to fit.
pub fn new_in<'a: 's, 's, F: Real>(
    config: &Config<'_, F>,
    bytes: usize,
    claim: impl FnOnce() -> (&'a mut [u8], &'s mut Option<Search<'a, F>>),
) -> Result<(), Error> {
    Search::new_in(config, bytes, claim)
}

/// The first step of a callback run: the query to evaluate, or `None` if the run is over.
pub fn next_query<F: Real>(search: &mut Search<'_, F>, x: &mut [F]) -> Result<Option<Query<F>>, Error> {
    search.next_query(x)
}

/// The second step: [`Search::tell`], which counts the cancellations in a row, and says whether they stop the run.
pub fn tell_counting<F: Real>(
    search: &mut Search<'_, F>,
    ticket: u64,
    outcome: &Outcome<F>,
    cancellations: &mut u8,
) -> Result<bool, Error> {
    search.tell_counting(ticket, outcome, cancellations)
}

/// Notes that a callback stopped the run.
pub fn interrupt<F: Real>(search: &mut Search<'_, F>) {
    search.interrupt();
}
