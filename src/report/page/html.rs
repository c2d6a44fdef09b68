//! The page's elements. All text passes through here, and is escaped here.

use std::format;
use std::string::String;

use crate::report::canvas::escaped;

/// One cell of a table, as HTML.
pub(super) struct Cell(String);

impl Cell {
    pub fn text(text: &str) -> Self {
        Self(format!("<td>{}</td>", escaped(text)))
    }

    /// `class` is one of `style.css`.
    pub fn styled(class: &'static str, text: &str) -> Self {
        Self(format!("<td class=\"{class}\">{}</td>", escaped(text)))
    }

    /// A bar that is filled to a share of its length, and a text.
    pub fn bar(share: f64, text: &str) -> Self {
        Self(format!(
            "<td><span class=\"bar\"><i style=\"width:{}\"></i></span>{}</td>",
            percent(share),
            escaped(text)
        ))
    }

    /// A mark at a share of the way between two ends.
    pub fn slider(share: f64, ends: [&str; 2]) -> Self {
        let ([low, high], place) = (ends.map(escaped), percent(share));
        let track = format!("<span class=\"track\"><i style=\"left:{place}\"></i></span>");
        Self(format!("<td class=\"faint\"><span class=\"end\">{low}</span>{track}{high}</td>"))
    }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", if share.is_nan() { 0.0 } else { 100.0 * share.clamp(0.0, 1.0) })
}

/// An element that holds only text.
pub(super) fn element(page: &mut String, tag: &'static str, class: &'static str, text: &str) {
    let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
    *page += &format!("<{tag}{class}>{}</{tag}>\n", escaped(text));
}

/// A section's heading, and how to read it.
pub(super) fn heading(page: &mut String, title: &str, note: &str) {
    element(page, "h2", "", title);
    element(page, "p", "faint", note);
}

/// A table that scrolls sideways if it is too wide.
pub(super) fn table<R: IntoIterator<Item = Cell>>(
    page: &mut String,
    titles: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl IntoIterator<Item = R>,
) {
    *page += "<div class=\"scroll\"><table>\n<tr>";
    page.extend(titles.into_iter().map(|title| format!("<th>{}</th>", escaped(title.as_ref()))));
    *page += "</tr>\n";
    for row in rows {
        *page += "<tr>";
        page.extend(row.into_iter().map(|cell| cell.0));
        *page += "</tr>\n";
    }
    *page += "</table></div>\n";
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
