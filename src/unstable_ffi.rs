//! What the C library needs beyond the API. **Any release may change or remove it.**

use crate::base::error::Error;
use crate::base::real::Real;
use crate::problem::domain::callback::Lasting;
pub use crate::problem::domain::linear::DescribeLinear;
use crate::problem::history::Evaluation;
use crate::problem::list::List;
pub use crate::problem::output::DescribeOutput;
use crate::problem::parameter::{Parameter, Parameters, Source};
#[cfg(feature = "std")]
pub use crate::report::printer::{ProgressLine, Standing};
use crate::search::Search;
use crate::search::config::Config;
use crate::search::messages::{Outcome, Query};
use crate::strategies::Strategy;
pub use crate::strategies::family::{BUILT, LEAN, PAPER, SAFE, TRACK};

/// `count` parameters that are described on demand, so that no list need be stored.
pub fn parameters<'a, F>(count: usize, describe: &'a dyn Fn(usize) -> Parameter<'a, F>) -> Parameters<'a, F> {
    Parameters(Source::Function(count, describe))
}

/// [`Config::strategy`], which links the families of strategies in `SET` alone. Unless it `RUNS`, the config can be
/// checked and sized, and makes no search.
#[inline(always)]
pub fn among<F: Real, const SET: u8, const RUNS: bool>(
    config: Config<'_, F>,
    strategy: Strategy,
) -> Config<'_, F> {
    config.among::<SET, RUNS>(strategy)
}

/// Gives a parameter labels that are joined by `|`.
#[cfg(feature = "std")]
pub fn with_labels<'a, F: Real>(parameter: Parameter<'a, F>, labels: &'a str) -> Parameter<'a, F> {
    parameter.with_joined_labels(labels)
}

/// [`Config::outputs`], described on demand.
pub fn set_outputs<'a, F: Real>(
    config: &mut Config<'a, F>,
    count: usize,
    describe: &'a dyn DescribeOutput<F>,
) {
    *config = config.with_output_list(List::Described(count, describe));
}

/// [`Config::linear`], described on demand.
pub fn set_linear<'a, F: Real>(
    config: &mut Config<'a, F>,
    count: usize,
    describe: &'a dyn DescribeLinear<F>,
) {
    *config = config.with_extra(|extras| extras.linear = List::Described(count, describe));
}

/// [`Config::allowed`], as a function that gets the point and these words.
pub fn set_allowed<F: Real>(
    config: &mut Config<'_, F>,
    allowed: fn(&[F], [usize; 2]) -> bool,
    words: [usize; 2],
) {
    *config = config.with_extra(|extras| extras.allowed = Some(Lasting::Foreign(allowed, words)));
}

/// [`Search::new`], with no copy of the search on the stack. `claim` gives `bytes` of memory and the slot for the
/// search, and is called only once the config is known to be right and to fit.
pub fn new_in<'a: 's, 's, F: Real>(
    config: &Config<'_, F>,
    bytes: usize,
    claim: impl FnOnce() -> (&'a mut [u8], &'s mut Option<Search<'a, F>>),
) -> Result<(), Error> {
    Search::new_in(config, config.wishes().callback, bytes, claim)
}

/// The first step of a callback run: the query to evaluate, or `None` if the run is over.
pub fn next_query<F: Real>(search: &mut Search<'_, F>, x: &mut [F]) -> Result<Option<Query<F>>, Error> {
    search.drop_crashing()?;
    search.next_query(x)
}

/// The second step: [`Search::tell`], which counts the cancellations in a row, and says whether they stop the run.
pub fn tell_counting<F: Real>(
    search: &mut Search<'_, F>,
    ticket: u64,
    outcome: &Outcome<F>,
    outputs: &[F],
    cancellations: &mut u8,
) -> Result<bool, Error> {
    search.tell_counting(ticket, outcome, outputs, cancellations)
}

/// Notes that a callback stopped the run.
pub fn interrupt<F: Real>(search: &mut Search<'_, F>) {
    search.interrupt();
}

/// The number of further outputs.
pub fn output_count<F: Real>(search: &Search<'_, F>) -> usize {
    search.output_count()
}

/// One item of [`Search::history`], in constant time.
pub fn evaluation<'s, F: Real>(
    search: &'s Search<'_, F>,
    index: usize,
) -> Result<Option<Evaluation<'s, F>>, Error> {
    Ok(search.kept_history()?.get(index))
}
