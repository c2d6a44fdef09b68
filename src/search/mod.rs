//! The public ask/tell machine.
