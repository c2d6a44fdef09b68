//! Numbers, times and hints, for people to read.

use std::time::Duration;

/// The most characters of a program's or a file's line that a message repeats.
const EXCERPT_LENGTH: usize = 160;

/// A number rounded to `digits` significant ones, without trailing zeros.
pub fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        format!("{}", short + 0.0)
    } else {
        format!("{short:e}")
    }
}

/// A time in its two largest units.
pub fn time(seconds: f64) -> String {
    let (whole, minutes) = (seconds.round() as u64, (seconds / 60.0).round() as u64);
    match whole {
        0..60 => format!("{}s", rounded(seconds, 2)),
        60..3600 => format!("{}min {}s", whole / 60, whole % 60),
        _ => format!("{}h {}min", minutes / 60, minutes % 60),
    }
}

pub fn parse_seconds(text: &str) -> Option<f64> {
    // A capital M would otherwise be a month.
    humantime::parse_duration(&text.trim().to_lowercase()).ok().as_ref().map(Duration::as_secs_f64)
}

/// A cost, which is in seconds if the budget is a time.
pub fn cost(amount: f64, is_time: bool) -> String {
    if is_time { time(amount) } else { rounded(amount, 5) }
}

pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A line that is short enough for a message, and safe for a terminal.
pub fn excerpt(line: &str) -> String {
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    let start: String = line.chars().take(EXCERPT_LENGTH).map(printable).collect();
    if line.chars().nth(EXCERPT_LENGTH).is_some() { start + "..." } else { start }
}

/// The word that `given` is most likely a slip for.
pub fn nearest<'a>(given: &str, words: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let distances = words.into_iter().map(|word| (strsim::osa_distance(&given, &word.to_lowercase()), word));
    let (distance, word) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= (given.len() / 3).max(1)).then_some(word)
}

/// A sentence with the likely word, or else with all of them.
pub fn suggestion<'a>(given: &str, words: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match nearest(given, words.clone()) {
        Some(word) => format!("Did you mean `{word}`?"),
        None => format!("The choices are: {}.", words.into_iter().collect::<Vec<_>>().join(", ")),
    }
}

/// Indented lines, with their cells in columns.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |index: usize| {
        rows.iter().filter_map(|row| row.get(index)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
