//! The config's constraints, in Rust's terms.

use core::ffi::{c_int, c_void};

use optimiser::unstable_ffi::{DescribeLinear, DescribeOutput, set_allowed, set_linear, set_outputs};
use optimiser::{Linear, Output, Real};

use crate::config::Config;
use crate::environment::outside;
use crate::pointers;
use crate::status::HAS_EXTRAS;

type Allowed<F> = unsafe extern "C" fn(*const F, usize, *mut c_void) -> c_int;

/// A config that passed its check, so that each array that it names has the length that it states.
#[repr(transparent)]
pub(crate) struct Checked<F>(Config<F>);

impl<F: Real> Checked<F> {
    pub unsafe fn new(config: &Config<F>) -> &Self {
        unsafe { &*core::ptr::from_ref(config).cast() }
    }

    /// Gives the Rust config the constraints and the history. The core reads no item of a list that is too long.
    pub fn apply<'a>(&'a self, target: &mut optimiser::Config<'a, F>) {
        let config = &self.0;
        if !HAS_EXTRAS {
            return;
        }
        set_outputs(target, config.constraints, self);
        if config.linear_constraints > 0 {
            set_linear(target, config.linear_constraints, self);
        }
        if let Some(allowed) = config.allowed {
            set_allowed(
                target,
                call_allowed,
                [(allowed as *const ()).expose_provenance(), config.user.expose_provenance()],
            );
        }
        if config.history > 0 {
            *target = target.history(config.history);
        }
    }
}

fn call_allowed<F>(x: &[F], [function, user]: [usize; 2]) -> bool {
    // SAFETY: `apply` made the words from a callback of this type and its argument.
    unsafe {
        let allowed =
            core::mem::transmute::<*const (), Allowed<F>>(core::ptr::with_exposed_provenance(function));
        outside(|| allowed(x.as_ptr(), x.len(), core::ptr::with_exposed_provenance_mut(user))) != 0
    }
}

/// With neither array the upper limit is 0. With one, the other side has no limit.
unsafe fn limits<F: Real>(lower: *const F, upper: *const F, index: usize) -> [F; 2] {
    let read = |array: *const F| (!array.is_null()).then(|| unsafe { *array.add(index) });
    let above = if lower.is_null() { F::of(0.0) } else { F::of(f64::INFINITY) };
    [read(lower).unwrap_or(F::of(f64::NEG_INFINITY)), read(upper).unwrap_or(above)]
}

impl<F: Real> DescribeOutput<F> for Checked<F> {
    fn output(&self, index: usize) -> Output<'_, F> {
        let Config { constraint_lower, constraint_upper, constraint_names, .. } = self.0;
        // SAFETY: the index is below the arrays' length.
        let ([lower, upper], name) = unsafe {
            (limits(constraint_lower, constraint_upper, index), pointers::name_at(constraint_names, index))
        };
        let output = Output::between(lower, upper);
        name.map_or(output, |name| output.named(name))
    }
}

impl<F: Real> DescribeLinear<F> for Checked<F> {
    fn linear(&self, index: usize) -> Linear<'_, F> {
        let Config { linear_lower, linear_upper, linear_coefficients, dim, .. } = self.0;
        // SAFETY: the index is below the arrays' length, and the core has checked `dim` by now.
        unsafe {
            let [lower, upper] = limits(linear_lower, linear_upper, index);
            Linear::between(
                core::slice::from_raw_parts(linear_coefficients.add(index * dim), dim),
                lower,
                upper,
            )
        }
    }
}
