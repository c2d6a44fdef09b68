//! The calls that read the model. They need the search's workspace, but change nothing that it does later, so a run's
//! callbacks may make them.

use optimiser::{Quantity, Real};

use crate::common::MFT_OBJECTIVE;
use crate::handle::Handle;
use crate::pointers;
use crate::status::{self, MFT_BAD_CONSTRAINTS, MFT_OK, Reply};

fn quantity(output: i32) -> Reply<Quantity> {
    if output == MFT_OBJECTIVE {
        return Ok(Quantity::Objective);
    }
    usize::try_from(output).map(Quantity::Output).map_err(|_| MFT_BAD_CONSTRAINTS)
}

pub(crate) unsafe fn predict<F: Real>(
    search: *mut Handle<F>,
    output: i32,
    x: *const F,
    fidelity: F,
    [mean, std_error]: [*mut F; 2],
) -> Reply {
    let (head, mut search) = unsafe { Handle::work(search) }?;
    let (x, mean) = unsafe { (pointers::required(x, head.dim())?, pointers::Slot::required(mean)?) };
    let prediction = search.predict(quantity(output)?, x, fidelity).map_err(status::of_error)?;
    mean.write(prediction.mean);
    unsafe { pointers::write_all(std_error, &[prediction.std_error]) };
    Ok(MFT_OK)
}

pub(crate) unsafe fn importance<F: Real>(search: *mut Handle<F>, output: i32, shares: *mut F) -> Reply {
    let (head, mut search) = unsafe { Handle::work(search) }?;
    let shares = unsafe { pointers::required_mut(shares, head.dim()) }?;
    search.importance(quantity(output)?, shares).map(|()| MFT_OK).map_err(status::of_error)
}

pub(crate) unsafe fn agreement<F: Real>(
    search: *mut Handle<F>,
    output: i32,
    fidelity: F,
    correlation: *mut F,
) -> Reply {
    let (_, mut search) = unsafe { Handle::work(search) }?;
    let correlation = unsafe { pointers::Slot::required(correlation) }?;
    correlation.write(search.agreement(quantity(output)?, fidelity).map_err(status::of_error)?);
    Ok(MFT_OK)
}
