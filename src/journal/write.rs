//! Events to text.

use std::fmt::{Display, Write};
use std::string::String;

use super::detail::{Exact, Pairs};
use super::layout::Layout;
use super::lines::Chain;
use crate::base::real::Real;
use crate::files::columns::{EARLIER, FAILED, RESULT};
use crate::files::has_failed;
use crate::search::event::{Earlier, Event};
use crate::search::messages::{Ending, Query};

/// Rows that are not yet in the file.
#[derive(Default)]
pub(super) struct Draft<F> {
    pub text: String,
    pub chain: Chain,
    pub layout: Layout<F>,
}

/// The cells of a row between its event and its detail. `None` and NaN are empty.
struct Cells<'c, F> {
    ticket: Option<u64>,
    fidelity: Option<F>,
    cost: Option<F>,
    value: Option<F>,
    x: &'c [F],
    outputs: &'c [F],
}

impl<'c, F: Real> Cells<'c, F> {
    const EMPTY: Self = Self { ticket: None, fidelity: None, cost: None, value: None, x: &[], outputs: &[] };

    fn of(query: &Query<F>, x: &'c [F]) -> Self {
        Self { ticket: Some(query.ticket), fidelity: Some(query.fidelity), x, ..Self::EMPTY }
    }
}

impl<F: Real> Draft<F> {
    /// A row that has only a detail.
    pub fn note(&mut self, event: &str, detail: &Pairs) {
        self.row(event, &Cells::EMPTY, detail);
    }

    /// A row that says what became of a query. Its event is one that every reader of format 1 passes over.
    pub fn remark(&mut self, ticket: u64, detail: &Pairs) {
        self.row("settings", &Cells { ticket: Some(ticket), ..Cells::EMPTY }, detail);
    }

    pub fn event(&mut self, event: &Event<'_, F>) {
        let detail = Pairs::default();
        match *event {
            Event::Ask { query, x, max_cost } => {
                let detail = detail.with("seed", query.seed).with("reserved", Exact(query.cost));
                self.row("ask", &Cells::of(&query, x), &detail.maybe("max_cost", max_cost.map(Exact)));
            }
            Event::Tell { query, x, outcome, outputs, charge } => {
                let (name, value) = match outcome.ending {
                    Ending::Value(value) => (
                        if has_failed(&self.layout.limits, value, outputs) { FAILED } else { RESULT },
                        Some(value),
                    ),
                    Ending::Failed => (FAILED, None),
                    Ending::Cancelled => ("cancelled", None),
                };
                let detail = detail.with("seed", query.seed).maybe("measured", outcome.cost.map(Exact));
                self.row(
                    name,
                    &Cells { cost: Some(charge), value, outputs, ..Cells::of(&query, x) },
                    &detail,
                );
            }
            Event::Earlier(Earlier { x, fidelity, value, outputs }) => {
                let cells =
                    Cells { fidelity: Some(fidelity), value: Some(value), x, outputs, ..Cells::EMPTY };
                self.row(EARLIER, &cells, &detail);
            }
            Event::Budget(budget) => self.note("budget", &detail.with("budget", Exact(budget))),
            Event::Restart(restart) => {
                let detail = detail.maybe("guess_radius", restart.guess_radius.map(Exact));
                let cells = Cells { x: restart.guess.unwrap_or_default(), ..Cells::EMPTY };
                self.row("restart", &cells, &detail.flag("keep_noise", restart.keep_noise));
            }
        }
    }

    fn row(&mut self, event: &str, cells: &Cells<'_, F>, detail: &Pairs) {
        let start = self.text.len();
        self.cell(Some(event));
        self.cell(cells.ticket);
        self.cell(cells.fidelity.map(Exact));
        self.cell(cells.fidelity.and_then(|fidelity| self.layout.level(fidelity)));
        self.cell(cells.cost.map(Exact));
        self.cell(cells.value.map(Exact));
        self.layout.write(cells.x, cells.outputs, &mut self.text);
        self.cell(Some(&detail.0));
        self.chain = self.chain.after(self.text.as_bytes().get(start..).unwrap_or_default());
        self.text.push_str(&self.chain.text());
        self.text.push('\n');
    }

    fn cell(&mut self, content: Option<impl Display>) {
        if let Some(content) = content {
            // Writing to a string cannot fail.
            let _ = write!(self.text, "{content}");
        }
        self.text.push(',');
    }
}
