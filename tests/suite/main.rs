//! The Rust tests, a module for each feature. They are one program, since each program compiles every strategy anew.
//!
//! What they say of safety binds every strategy. What they say of the answer's quality binds the default and the
//! lean one.

#[macro_use]
mod floats;

mod allocation;
mod allowed;
mod auto;
mod bounds;
mod budgets;
mod configs;
mod costs;
mod driving;
mod earlier;
#[path = "../frozen/program.rs"]
mod frozen;
mod harness;
mod journal;
mod kinds;
mod lean;
mod memory;
mod objectives;
mod outputs;
mod paper;
mod parallel;
mod properties;
mod safe;
mod snapshot;
mod tracker;
mod tracking;
