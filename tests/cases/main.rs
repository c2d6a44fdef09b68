//! Ordinary inputs that break optimisers. What is said of safety binds every strategy, and what is said of
//! the answer's quality binds the default and the lean one.

/// Makes a test of each generic function, for each float type.
macro_rules! in_both_floats {
    ($($name:ident),* $(,)?) => {
        mod double { $(#[test] fn $name() { super::$name::<f64>() })* }
        mod float { $(#[test] fn $name() { super::$name::<f32>() })* }
    };
}

mod bounds;
mod budgets;
mod configs;
mod costs;
mod driving;
mod earlier;
mod harness;
mod kinds;
mod memory;
mod objectives;
mod parallel;
mod properties;
