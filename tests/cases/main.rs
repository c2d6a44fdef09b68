//! Ordinary inputs that break optimisers. What is said of safety binds every strategy, and what is said of
//! the answer's quality binds the default and the lean one.

#[macro_use]
mod floats;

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
