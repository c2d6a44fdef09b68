//! The structs of the calls on files.

use core::ffi::c_char;

use crate::pointers::Versioned;

/// What a journal held when it was opened.
#[repr(C)]
pub struct mft_journal_info {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// 1 if this release or config would have asked for other points, so that the rows entered as earlier
    /// evaluations, with their tickets and charges.
    pub adopted: usize,
    /// The evaluations, failed ones included and cancelled ones not. 0 for a new journal.
    pub evaluations: u64,
    /// The earlier evaluations.
    pub earlier: u64,
    /// The length of a torn last row that was dropped, or 0. The call that wrote it had not returned.
    pub torn_bytes: u64,
}

/// How to read a table. Zero is each field's default.
#[repr(C)]
pub struct mft_table_options {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// The title of the objective's column. Null: the config's `objective_name`, "value", "objective", "result",
    /// "obj_fn" or "mean_test_score".
    pub value_column: *const c_char,
    /// The title of the column of fidelities from 0 to 1. Null: "fidelity".
    pub fidelity_column: *const c_char,
    /// The title of the column of levels, which count from 0. If given, it comes before any fidelities. Null: "level".
    pub level_column: *const c_char,
    /// '.' or ',', for a table in which no number shows whether 1,250 is above a thousand. 0: the table shows it.
    pub decimal_mark: usize,
}

/// What became of a table's rows.
#[repr(C)]
pub struct mft_table_report {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// The rows that the search now has. A row that is repeated counts each time, as a repeated evaluation.
    pub used: usize,
    /// Those of them that are failures, such as #DIV/0!.
    pub failed: usize,
    /// Those of them that the search's journal held already, and that were not added again.
    pub known: usize,
    /// The rows that are out of bounds, incomplete or of no use to this search. Empty rows do not count.
    pub left_out: usize,
    /// 1 if the problem has cheaper fidelities and the table no column for them, so that every row was taken to be at
    /// full fidelity.
    pub assumed_full: usize,
    /// The decimal mark that was used, '.' or ',', or 0 if each number could be read in only one way. The call's `text`
    /// says which columns were used.
    pub decimal_mark: usize,
    /// Always 0.
    pub unused: usize,
}

// SAFETY: each starts with its size, holds only numbers and pointers that may be null, and has no padding.
unsafe impl Versioned for mft_journal_info {}
unsafe impl Versioned for mft_table_options {}
unsafe impl Versioned for mft_table_report {}
