//! The callback loop. It takes the search anew after every callback, so that no reference lives across one.

use core::ffi::c_void;
use core::mem::offset_of;

use optimiser::unstable_ffi::{interrupt, next_query, output_count, tell_counting};
use optimiser::{Outcome, Real};

use super::read::summary;
use crate::environment::outside;
use crate::handle::{Handle, Head};
use crate::pointers;
use crate::records::{Query, Report, Summary};
use crate::status::{self, MFT_BAD_CONSTRAINTS, MFT_DONE, MFT_NULL_POINTER, MFT_OK, Reply};

type Plain<F> = unsafe extern "C" fn(*const F, usize, F, *mut c_void) -> F;
type Full<F> = unsafe extern "C" fn(*const F, usize, *const Query<F>, *mut Report<F>, *mut c_void);

#[derive(Clone, Copy)]
pub(crate) enum Objective<F> {
    Plain(Plain<F>),
    Full(Full<F>),
}

impl<F: Real> Objective<F> {
    /// `constraints` has `count` places. The objective may point its report at an array of its own instead.
    unsafe fn evaluate<'a>(
        self,
        head: &Head<F>,
        [x, constraints]: [*mut F; 2],
        count: usize,
        query: &Query<F>,
    ) -> Reply<(Outcome<F>, &'a [F])> {
        match self {
            Self::Plain(objective) => {
                Ok((outside(|| unsafe { objective(x, head.dim(), query.fidelity, head.user) }).into(), &[]))
            }
            Self::Full(objective) => {
                unsafe { pointers::required_mut(constraints, count) }?.fill(F::of(f64::NAN));
                let mut report = Report::blank(constraints, count);
                report.size = head.stated_size(offset_of!(Report<F>, constraints), report.size);
                outside(|| unsafe { objective(x, head.dim(), query, &raw mut report, head.user) });
                Ok((report.to_outcome(head.measures_cost())?, unsafe { report.outputs(count) }?))
            }
        }
    }
}

/// Runs until the search or the progress callback ends it.
pub(crate) unsafe fn run<F: Real>(search: *mut Handle<F>, objective: Option<Objective<F>>) -> Reply {
    unsafe { run_for(search, objective, u64::MAX) }.map(|_| MFT_OK)
}

pub(crate) unsafe fn run_for<F: Real>(
    search: *mut Handle<F>,
    objective: Option<Objective<F>>,
    evaluations: u64,
) -> Reply {
    let objective = objective.ok_or(MFT_NULL_POINTER)?;
    unsafe {
        Handle::set_busy(search, true)?;
        let reply = repeat(search, objective, evaluations);
        Handle::set_busy(search, false).and(reply)
    }
}

unsafe fn repeat<F: Real>(handle: *mut Handle<F>, objective: Objective<F>, evaluations: u64) -> Reply {
    let (head, count) = unsafe { Handle::read(handle) }.map(|(head, search)| (head, output_count(search)))?;
    if count > 0 && matches!(objective, Objective::Plain(_)) {
        return Err(MFT_BAD_CONSTRAINTS);
    }
    let (arrays @ [x, _], mut cancellations) = (Handle::arrays(handle, &head), 0);
    let search = || unsafe { Handle::change(handle, true) }.map(|(_, search)| search);
    for _ in 0..evaluations {
        let next = next_query(&mut *search()?, unsafe { pointers::required_mut(x, head.dim()) }?);
        let Some(query) = next.map_err(status::of_error)? else { return Ok(MFT_DONE) };
        let (outcome, outputs) = unsafe { objective.evaluate(&head, arrays, count, &Query::of(&query)) }?;
        let told = tell_counting(&mut *search()?, query.ticket, &outcome, outputs, &mut cancellations);
        let mut stops = told.map_err(status::of_error)?;
        if let Some(progress) = head.progress {
            let mut result = summary(&*search()?);
            result.size = head.stated_size(offset_of!(Summary<F>, feasible), result.size);
            stops |= outside(|| unsafe { progress(&result, head.user) }) != 0;
        }
        if stops {
            interrupt(&mut *search()?);
            break;
        }
    }
    Ok(MFT_OK)
}

/// The whole job, in memory of its own.
#[cfg(not(target_os = "none"))]
pub(crate) unsafe fn optimize<F: Real>(
    config: *const crate::config::Config<F>,
    objective: Option<Objective<F>>,
    x: *mut F,
    result: *mut Summary<F>,
) -> Reply {
    use optimiser::unstable_ffi::BUILT;

    // A bad output must be refused before the budget is spent.
    unsafe { (pointers::required_mut(x, 0)?, pointers::Output::new(result)?) };
    let bytes = unsafe { super::setup::memory_size(config) }.map_err(|refusal| refusal.status())?;
    let mut memory = Vec::<u8>::new();
    memory.try_reserve_exact(bytes).map_err(|_| status::MFT_NO_MEMORY)?;
    let mut search = core::ptr::null_mut();
    unsafe {
        super::setup::init::<F, BUILT>(memory.as_mut_ptr().cast(), bytes, config, &raw mut search)?;
        run(search, objective)?;
        super::read::best(search, false, x, result)
    }
}
