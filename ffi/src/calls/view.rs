//! A view's handle, which owns a snapshot of a journal, a C config that describes it, and perhaps its search.

use core::ffi::c_char;
use core::mem::MaybeUninit;
use core::ptr;
use std::ffi::CString;

use optimiser::{JournalView, Kind, Real, Trial, TrialState, ViewMemory};

use super::files::{Failure, explained, path};
use crate::common::{
    MFT_CATEGORICAL, MFT_INTEGER, MFT_LOG, MFT_LOG_INTEGER, MFT_MAXIMIZE, MFT_MINIMIZE, MFT_REAL,
};
use crate::config::Config;
use crate::handle::Handle;
use crate::pointers::{self, Output};
use crate::records::Evaluation;
use crate::status::{MFT_DONE, MFT_NO_MEMORY, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};

/// What a view pointer points to. Each field that others borrow from keeps its content on the heap.
pub(crate) struct View<F: Real> {
    /// Null if no search was asked for. It lies in the spare capacity of `handle_memory`.
    search: *mut Handle<F>,
    handle_memory: Vec<u8>,
    /// The search borrows it, so it is held by a raw pointer.
    memory: *mut ViewMemory,
    trials: Vec<Trial<'static, F>>,
    config: Config<F>,
    _arrays: Arrays<F>,
    journal: JournalView<F>,
}

/// What the config points to.
#[derive(Default)]
struct Arrays<F> {
    numbers: Vec<Vec<F>>,
    kinds: Vec<i32>,
    texts: Vec<CString>,
    lists: Vec<Vec<*const c_char>>,
}

impl<F: Real> Arrays<F> {
    fn numbers(&mut self, numbers: impl Iterator<Item = F>) -> *const F {
        self.numbers.push(numbers.collect());
        self.numbers.last().filter(|list| !list.is_empty()).map_or(ptr::null(), |list| list.as_ptr())
    }

    fn text(&mut self, text: Option<&str>) -> *const c_char {
        let Some(text) = text.and_then(|text| CString::new(text).ok()) else { return ptr::null() };
        self.texts.push(text);
        self.texts.last().map_or(ptr::null(), |text| text.as_ptr())
    }

    fn texts<T: AsRef<str>>(&mut self, texts: impl Iterator<Item = Option<T>>) -> *const *const c_char {
        let list: Vec<_> = texts.map(|text| self.text(text.as_ref().map(T::as_ref))).collect();
        self.lists.push(list);
        self.lists.last().filter(|list| !list.is_empty()).map_or(ptr::null(), |list| list.as_ptr())
    }

    fn describe(&mut self, journal: &JournalView<F>) -> Config<F> {
        let (parameters, outputs) = (journal.parameters(), journal.outputs());
        self.kinds.extend(parameters.iter().map(|parameter| match parameter.kind() {
            Kind::Log => MFT_LOG,
            Kind::Integer => MFT_INTEGER,
            Kind::LogInteger => MFT_LOG_INTEGER,
            Kind::Categorical => MFT_CATEGORICAL,
            _ => MFT_REAL,
        }));
        let labels = parameters.iter().map(|parameter| parameter.labels().collect::<Vec<_>>().join("|"));
        let level_costs = journal.levels().and(journal.costs()).unwrap_or_default();
        Config {
            size: size_of::<Config<F>>(),
            dim: parameters.len(),
            lower: self.numbers(parameters.iter().map(|parameter| parameter.lower())),
            upper: self.numbers(parameters.iter().map(|parameter| parameter.upper())),
            kinds: self.kinds.as_ptr(),
            names: self.texts(parameters.iter().map(|parameter| parameter.name())),
            labels: self.texts(labels.map(|labels| (!labels.is_empty()).then_some(labels))),
            goal: if journal.maximize() { MFT_MAXIMIZE } else { MFT_MINIMIZE },
            objective_name: self.text(journal.objective_name()),
            budget: journal.budget(),
            levels: journal.levels().unwrap_or(0) as u32,
            level_costs: self.numbers(level_costs.iter().copied()),
            constraints: outputs.len(),
            constraint_names: self.texts(outputs.iter().map(|output| output.name())),
            constraint_lower: self.numbers(outputs.iter().map(|output| output.lower())),
            constraint_upper: self.numbers(outputs.iter().map(|output| output.upper())),
            // SAFETY: zero is each field's default.
            ..unsafe { MaybeUninit::zeroed().assume_init() }
        }
    }
}

impl<F: Real> View<F> {
    fn new(journal: JournalView<F>) -> Reply<Box<Self>> {
        let mut arrays = Arrays::default();
        let (config, memory) = (arrays.describe(&journal), Box::into_raw(Box::default()));
        let (search, handle_memory, trials) = (ptr::null_mut(), Vec::new(), Vec::new());
        let mut view =
            Box::new(Self { search, handle_memory, memory, trials, config, _arrays: arrays, journal });
        view.trials.try_reserve_exact(view.journal.trials().len()).map_err(|_| MFT_NO_MEMORY)?;
        let is_told = |trial: &Trial<'_, F>| matches!(trial.state, TrialState::Complete | TrialState::Failed);
        // SAFETY: a trial borrows from the snapshot's heap, which never changes and is dropped after it.
        let lasting = |trial| unsafe { core::mem::transmute::<Trial<'_, F>, Trial<'static, F>>(trial) };
        view.trials.extend(view.journal.trials().filter(is_told).map(lasting));
        Ok(view)
    }

    fn rebuild_search(&mut self) -> Result<(), Failure> {
        let bytes = Handle::<F>::overhead(&self.config);
        self.handle_memory.try_reserve_exact(bytes).map_err(|_| MFT_NO_MEMORY)?;
        // SAFETY: the memory lives as long as the view, and the handle has its bytes.
        unsafe {
            let search = self.journal.search(&mut *self.memory)?;
            self.handle_memory.as_mut_ptr().write_bytes(0, bytes);
            let (handle, slot) = Handle::place(self.handle_memory.as_mut_ptr(), &self.config);
            (self.search, *slot) = (handle, Some(search));
            Handle::finish(handle, true);
        }
        Ok(())
    }
}

impl<F: Real> Drop for View<F> {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and the search that borrows it is not used again.
        drop(unsafe { Box::from_raw(self.memory) });
    }
}

pub(crate) unsafe fn open<F: Real>(
    file: *const c_char,
    view: *mut *mut View<F>,
    config: *mut *const Config<F>,
    search: *mut *mut Handle<F>,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    let open = || unsafe {
        let (file, slot) = (path(file)?, pointers::Slot::required(view)?);
        let mut view = View::new(JournalView::open(file)?)?;
        if !search.is_null() {
            view.rebuild_search()?;
        }
        let view = Box::into_raw(view);
        pointers::write_all(search, &[(*view).search]);
        pointers::write_all(config, &[&raw const (*view).config]);
        slot.write(view);
        Ok(())
    };
    unsafe { explained(text, length, open) }
}

pub(crate) unsafe fn history<F: Real>(
    view: *const View<F>,
    index: usize,
    [x, constraints]: [*mut F; 2],
    record: *mut Evaluation<F>,
) -> Reply {
    let (view, output) = unsafe { (view.as_ref().ok_or(MFT_NULL_POINTER)?, Output::new(record)?) };
    let Some(trial) = view.trials.get(index) else { return Ok(MFT_DONE) };
    unsafe {
        pointers::write_all(x, trial.x);
        pointers::write_all(constraints, trial.outputs);
    }
    let value = if trial.state == TrialState::Complete { trial.value } else { F::of(f64::NAN) };
    output.write(&Evaluation::new(
        index as u64,
        trial.ticket,
        trial.feasible,
        [trial.fidelity, value, trial.cost],
    ));
    Ok(MFT_OK)
}

pub(crate) unsafe fn close<F: Real>(view: *mut View<F>) -> Reply {
    if let Some(search) = unsafe { view.as_ref() }.map(|view| view.search) {
        if !search.is_null() {
            unsafe { Handle::change(search, false) }?;
        }
        drop(unsafe { Box::from_raw(view) });
    }
    Ok(MFT_OK)
}
