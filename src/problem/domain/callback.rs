//! The user's test of whether a point is allowed.

use core::any::Any;

/// A test that a config can pass on to its search, since it borrows nothing.
#[derive(Clone, Copy)]
pub(crate) enum Lasting<F> {
    /// A closure and its caller. A `&'static dyn Fn` would demand `F: 'static` of all who name a config.
    Closure(&'static (dyn Any + Sync), fn(&dyn Any, &[F]) -> bool),
    /// A function and the words that it needs, such as a C callback and its argument.
    #[cfg(feature = "unstable-ffi")]
    Foreign(fn(&[F], [usize; 2]) -> bool, [usize; 2]),
}

impl<F> Lasting<F> {
    pub fn of<C: Fn(&[F]) -> bool + Sync>(closure: &'static C) -> Self {
        Self::Closure(closure, |closure, x| closure.downcast_ref::<C>().is_some_and(|closure| closure(x)))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Callback<'a, F> {
    Lasting(Lasting<F>),
    Borrowed(&'a (dyn Fn(&[F]) -> bool + Sync)),
}

impl<F> Callback<'_, F> {
    pub fn allows(&self, x: &[F]) -> bool {
        match *self {
            Self::Lasting(Lasting::Closure(closure, call)) => call(closure, x),
            #[cfg(feature = "unstable-ffi")]
            Self::Lasting(Lasting::Foreign(function, words)) => function(x, words),
            Self::Borrowed(closure) => closure(x),
        }
    }
}
