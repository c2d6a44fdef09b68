//! The calls that only look at a search.

use optimiser::{Real, Search};

use crate::handle::Handle;
use crate::pointers::{self, Output};
use crate::records::{Query, Summary};
use crate::status::{self, MFT_OK, Reply};

pub(crate) fn summary<F: Real>(search: &Search<'_, F>) -> Summary<F> {
    Summary::of(&search.progress(), search.best().ok().as_ref())
}

pub(crate) unsafe fn best<F: Real>(
    search: *const Handle<F>,
    confirmed: bool,
    x: *mut F,
    result: *mut Summary<F>,
) -> Reply {
    let (head, search) = unsafe { Handle::read(search) }?;
    let (x, output) = unsafe { (pointers::required_mut(x, head.dim())?, Output::new(result)?) };
    let answer = if confirmed { search.best_confirmed() } else { search.best() }.map_err(status::of_error)?;
    x.iter_mut().zip(answer.x).for_each(|(slot, &value)| *slot = value);
    output.write(&Summary::of(&search.progress(), Some(&answer)));
    Ok(MFT_OK)
}

pub(crate) unsafe fn progress<F: Real>(search: *const Handle<F>, result: *mut Summary<F>) -> Reply {
    let (_, search) = unsafe { Handle::read(search) }?;
    unsafe { Output::new(result) }?.write(&summary(search));
    Ok(MFT_OK)
}

pub(crate) unsafe fn pending<F: Real>(
    search: *const Handle<F>,
    index: usize,
    x: *mut F,
    query: *mut Query<F>,
) -> Reply {
    let (head, search) = unsafe { Handle::read(search) }?;
    let (x, output) = unsafe { (pointers::required_mut(x, head.dim())?, Output::new(query)?) };
    output.write(&Query::of(&search.pending(index, x).map_err(status::of_error)?));
    Ok(MFT_OK)
}
