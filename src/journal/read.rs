//! Text to events.

use std::format;
use std::vec::Vec;

use super::detail::{Detail, parse};
use super::layout::Layout;
use super::lines::Lines;
use crate::base::real::Real;
use crate::files::columns::{EARLIER, FAILED, RESULT};
use crate::files::error::{FileError, excerpt};
use crate::search::event::{Earlier, Event};
use crate::search::messages::{Outcome, Query, Restart};

/// A row below the head.
pub(crate) enum Entry<'r, F> {
    Event(Event<'r, F>),
    /// A new search begins here, and adopts the rows above.
    Search {
        memory: u64,
        budget: F,
    },
    /// The program's settings or release from here on, which replay does not need.
    Settings(&'r str),
    /// A budget that came from a changed config.
    Configured(F),
    /// The strategy chose this query here, and the journal could not store it, so that nobody was given it.
    Withheld {
        ticket: u64,
        max_cost: Option<F>,
    },
    /// The query with this ticket was started again.
    Attempt(u64),
}

/// The cells of a row. Only a label can hold a comma.
pub(super) struct Cells<'r> {
    pub event: &'r str,
    ticket: &'r str,
    fidelity: &'r str,
    level: &'r str,
    cost: &'r str,
    value: &'r str,
    /// The cells of the parameters and the outputs, with their commas.
    x: &'r str,
    pub detail: Detail<'r>,
}

impl<'r> Cells<'r> {
    pub fn split(line: &'r str) -> Result<Self, FileError> {
        let split = || {
            let (rest, detail) = line.rsplit_once(',')?.0.rsplit_once(',')?;
            let mut cells = rest.splitn(7, ',');
            let mut next = || cells.next();
            let (event, ticket, fidelity, level) = (next()?, next()?, next()?, next()?);
            let (cost, value, x) = (next()?, next()?, next()?);
            Some(Self { event, ticket, fidelity, level, cost, value, x, detail: Detail(detail) })
        };
        split().ok_or_else(|| FileError::format("it has too few cells"))
    }

    /// `numbers` lends room for the point and the outputs.
    fn entry<F: Real>(&self, layout: &Layout<F>, numbers: &'r mut Vec<F>) -> Result<Entry<'r, F>, FileError> {
        let (x, outputs) = layout.read(self.x, numbers)?;
        if x.is_empty() && ["ask", RESULT, FAILED, "cancelled", EARLIER].contains(&self.event) {
            return Err(FileError::format("it lacks its point"));
        }
        let detail = self.detail;
        Ok(Entry::Event(match self.event {
            "ask" => {
                let query = self.query(charge(detail.get("reserved")?)?)?;
                Event::Ask { query, x, max_cost: detail.maybe("max_cost")? }
            }
            RESULT | FAILED => self.tell(Outcome::value(self.value()?), x, outputs)?,
            "cancelled" => self.tell(Outcome::cancelled(), x, outputs)?,
            EARLIER => Event::Earlier(Earlier {
                x,
                fidelity: parse("fidelity", self.fidelity)?,
                value: self.value()?,
                outputs,
            }),
            "budget" if detail.flag("configured") => return Ok(Entry::Configured(detail.get("budget")?)),
            "budget" => Event::Budget(detail.get("budget")?),
            "restart" => Event::Restart(Restart {
                guess: (!x.is_empty()).then_some(x),
                guess_radius: detail.maybe("guess_radius")?,
                keep_noise: detail.flag("keep_noise"),
            }),
            "search" => {
                return Ok(Entry::Search { memory: detail.get("memory")?, budget: detail.get("budget")? });
            }
            "settings" if detail.flag("withheld") => {
                return Ok(Entry::Withheld {
                    ticket: parse("ticket", self.ticket)?,
                    max_cost: detail.maybe("max_cost")?,
                });
            }
            "settings" if !self.ticket.is_empty() => {
                return Ok(Entry::Attempt(parse("ticket", self.ticket)?));
            }
            "settings" => return Ok(Entry::Settings(detail.0)),
            other => {
                let cause =
                    format!("the event {} is unknown: a later release may have written it", excerpt(other));
                return Err(FileError::format(cause));
            }
        }))
    }

    fn tell<F: Real>(
        &self,
        outcome: Outcome<F>,
        x: &'r [F],
        outputs: &'r [F],
    ) -> Result<Event<'r, F>, FileError> {
        let measured = self.detail.maybe("measured")?.map(charge).transpose()?;
        let charge = charge(parse("cost", self.cost)?)?;
        Ok(Event::Tell {
            query: self.query(charge)?,
            x,
            outcome: Outcome { cost: measured, ..outcome },
            outputs,
            charge,
        })
    }

    fn query<F: Real>(&self, cost: F) -> Result<Query<F>, FileError> {
        Ok(Query {
            ticket: parse("ticket", self.ticket)?,
            seed: self.detail.get("seed")?,
            fidelity: parse("fidelity", self.fidelity)?,
            level: if self.level.is_empty() { 0 } else { parse("level", self.level)? },
            cost,
        })
    }

    fn value<F: Real>(&self) -> Result<F, FileError> {
        if self.value.is_empty() { Ok(F::nan()) } else { parse("value", self.value) }
    }
}

fn charge<F: Real>(cost: F) -> Result<F, FileError> {
    let valid = cost >= F::zero() && cost.is_finite();
    valid.then_some(cost).ok_or_else(|| FileError::format("a cost is negative or not finite"))
}

/// Shows `visit` each remaining row and its number, until it returns `false`. Returns whether it never did.
pub(super) fn each_entry<F: Real>(
    lines: &mut Lines<'_>,
    layout: &Layout<F>,
    mut visit: impl FnMut(u64, Entry<'_, F>) -> Result<bool, FileError>,
) -> Result<bool, FileError> {
    let mut numbers = Vec::new();
    while lines.advance()? {
        let entry = Cells::split(lines.text()?).and_then(|cells| cells.entry(layout, &mut numbers));
        if !entry.and_then(|entry| visit(lines.row, entry)).map_err(|error| error.at(lines.row))? {
            return Ok(false);
        }
    }
    Ok(true)
}
