//! The `mftree` command, as its users meet it. The programs that it optimises here are `sh` scripts.
//!
//! The ignored tests need CalculiX, ngspice and Slurm. `with-slurm` starts a cluster for them.

#![cfg(unix)]

mod ask_tell;
mod changes;
mod examples;
mod harness;
mod jobs;
mod programs;
mod recovery;
mod reports;
mod slurm;
