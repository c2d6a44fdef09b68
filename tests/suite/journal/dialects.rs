//! A table written in any dialect reads back as the same rows.

use mftree::{Config, JournalView, Output, Parameter, Strategy as Searcher, Table};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};

use super::scratch::Scratch;
use crate::floats::Real;
use crate::harness::narrow;

in_both_floats!(a_table_in_any_dialect_reads_back_as_the_same_rows);

const NAMES: [&str; 7] = ["größe", "ribs", "metal", "level", "value", "stress", "note"];
const LABELS: [&str; 6] = ["mild steel", "Maß, \"fein\"", "None", "4140", "max", "#8"];

#[derive(Clone, Debug)]
struct Row {
    size: f64,
    ribs: u32,
    metal: usize,
    level: u32,
    /// `None` is a failure.
    value: Option<f64>,
    stress: f64,
    note: String,
}

/// How a number is printed.
#[derive(Clone, Copy, Debug)]
enum Style {
    Shortest,
    Exponent,
    Fortran,
    FortranWithoutLetter,
    Grouped(char),
}

#[derive(Clone, Debug)]
struct Dialect {
    separator: &'static str,
    decimal_comma: bool,
    style: Style,
    failure: &'static str,
    quotes_all: bool,
    line_end: &'static str,
    ends_last_line: bool,
    encoding: &'static str,
    prefix: &'static str,
    upper_case: bool,
    preamble: &'static str,
    header_mark: &'static str,
    between_rows: &'static str,
    order: Vec<usize>,
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    // Odd sixteenths are exact in both float types, and have four decimals, so they show the decimal mark.
    let number = |most: i32| (-most..most).prop_map(|half| f64::from(2 * half + 1) / 16.0);
    let cells = (number(40_000), 1..5000_u32, 0..LABELS.len(), 0..3_u32);
    let results = (prop::option::weighted(0.8, number(400_000)), number(400), "[a1,;\t|\" \n#.ä]{0,12}");
    let row = (cells, results).prop_map(|((size, ribs, metal, level), (value, stress, note))| Row {
        size,
        ribs,
        metal,
        level,
        value,
        stress,
        note,
    });
    prop::collection::vec(row, 1..8)
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let grouped = select(&[' ', '’', '.'][..]).prop_map(Style::Grouped);
    let plain = select(&[Style::Shortest, Style::Exponent, Style::Fortran, Style::FortranWithoutLetter][..]);
    let numbers = (
        any::<bool>(),
        prop_oneof![3 => plain, 1 => grouped],
        select(
            &["NaN", "-nan(ind)", "nan(0x8)", "-1.#IND00", "1.#QNAN0", "+Infinity", "#DIV/0!", "failed"][..],
        ),
    );
    let text = (
        select(&[",", ", ", ";", " ; ", "\t", "|", " ", "   \t "][..]),
        any::<bool>(),
        select(&["\n", "\r\n", "\r"][..]),
        any::<bool>(),
        select(&["utf-8", "utf-8 marked", "windows-1252", "utf-16le", "utf-16be"][..]),
    );
    let layout = (
        select(&["", "params_", "param_"][..]),
        any::<bool>(),
        select(&["", "Wing study; draft, 2\n\n", "# a 5\" pipe\n"][..]),
        select(&["", "# ", "%"][..]),
        select(&["", "\n", "# \"once\n"][..]),
        Just((0..NAMES.len()).collect::<Vec<_>>()).prop_shuffle(),
    );
    (numbers, text, layout).prop_map(|(numbers, text, layout)| {
        let (decimal_comma, style, failure) = numbers;
        let (separator, quotes_all, line_end, ends_last_line, encoding) = text;
        let (prefix, upper_case, preamble, header_mark, between_rows, order) = layout;
        Dialect {
            separator,
            decimal_comma,
            style,
            failure,
            quotes_all,
            line_end,
            ends_last_line,
            encoding,
            prefix,
            upper_case,
            preamble,
            header_mark,
            between_rows,
            order,
        }
    })
}

impl Dialect {
    fn number(&self, number: f64) -> String {
        let exponential = format!("{number:.10e}");
        let (mantissa, exponent) = exponential.split_once('e').unwrap();
        let exponent: i32 = exponent.parse().unwrap();
        let text = match self.style {
            Style::Shortest => number.to_string(),
            Style::Exponent => format!("{mantissa}E{exponent:+03}"),
            Style::Fortran => format!("{mantissa}D{exponent:+03}"),
            Style::FortranWithoutLetter => format!("{mantissa}{exponent:+04}"),
            Style::Grouped(mark) => {
                let mut text = number.to_string();
                if number.abs() >= 1000.0 {
                    text.insert(text.find('.').unwrap() - 3, if mark == '.' { ',' } else { mark });
                }
                text
            }
        };
        let swapped = |letter| {
            if letter == '.' {
                ','
            } else if letter == ',' {
                '.'
            } else {
                letter
            }
        };
        if self.decimal_comma { text.chars().map(swapped).collect() } else { text }
    }

    fn line(&self, cells: [String; NAMES.len()]) -> String {
        let parts = |letter| self.separator.contains(letter) || "\"\n".contains(letter);
        let cell = |&index: &usize| {
            let cell = &cells[index];
            // Unquoted, a note could pass for a comment, and an empty one would vanish among spaces.
            let is_plain = !cell.contains(parts) && index != NAMES.len() - 1;
            if is_plain && !self.quotes_all {
                cell.clone()
            } else {
                format!("\"{}\"", cell.replace('"', "\"\""))
            }
        };
        self.order.iter().map(cell).collect::<Vec<_>>().join(self.separator) + "\n"
    }

    fn file(&self, rows: &[Row]) -> Vec<u8> {
        let title = |index: usize| {
            let title = format!("{}{}", if index < 3 { self.prefix } else { "" }, NAMES[index]);
            if self.upper_case { title.to_ascii_uppercase() } else { title }
        };
        let mut text =
            format!("{}{}{}", self.preamble, self.header_mark, self.line(std::array::from_fn(title)));
        for Row { size, ribs, metal, level, value, stress, note } in rows {
            let value = value.map_or(self.failure.into(), |value| self.number(value));
            let (ribs, metal, level) = (ribs.to_string(), LABELS[*metal].into(), level.to_string());
            text += self.between_rows;
            text += &self.line([
                self.number(*size),
                ribs,
                metal,
                level,
                value,
                self.number(*stress),
                note.clone(),
            ]);
        }
        text.truncate(text.len() - usize::from(!self.ends_last_line));
        let text = text.replace('\n', self.line_end);
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            "utf-8" => text.into(),
            "utf-8 marked" => marked.into(),
            "utf-16le" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16be" => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|letter| if letter == '’' { 0x92 } else { letter as u8 }).collect(),
        }
    }
}

/// Each row's point, level, value and stress.
fn read_back<F: Real>(content: &[u8]) -> Result<Vec<Vec<Option<f64>>>, String> {
    let parameters = [
        Parameter::real(F::of(-6000.0), F::of(6000.0)).named(NAMES[0]),
        Parameter::log_integer(1, 5000).named(NAMES[1]),
        Parameter::labelled(&LABELS).named(NAMES[2]),
    ];
    let (outputs, costs) = ([Output::at_most(F::one()).named(NAMES[5])], narrow(&[1.0, 5.0, 50.0]));
    let config = Config::minimize(&parameters).outputs(&outputs).level_costs(&costs);
    let config = config.strategy(Searcher::Lean).budget(F::of(500.0));
    let (table, journal) = (Scratch::holding(content), Scratch::new());
    let added = journal.session(&config, |search| search.add_table(&config, &Table::at(&table.0)));
    added.map_err(|error| error.to_string())?;
    let view = JournalView::<F>::open(&journal.0).unwrap();
    let rows = view.trials().map(|trial| {
        let numbers = [trial.x, &[F::of(trial.level as f64), trial.value], trial.outputs].concat();
        numbers.into_iter().map(|number| (!number.is_nan()).then(|| number.widen())).collect()
    });
    Ok(rows.collect())
}

fn a_table_in_any_dialect_reads_back_as_the_same_rows<F: Real>() {
    let defaults = ProptestConfig::default();
    let rng_seed = if defaults.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { defaults.rng_seed };
    let settings =
        ProptestConfig { rng_seed, cases: 4 * defaults.cases, failure_persistence: None, ..defaults };
    let outcome = TestRunner::new(settings).run(&(rows(), dialects()), |(rows, dialect)| {
        let numbers = |row: &Row| {
            let known = [row.size, row.ribs.into(), row.metal as f64, row.level.into()].map(Some);
            [&known[..], &[row.value, Some(row.stress)]].concat()
        };
        let (content, expected) = (dialect.file(&rows), rows.iter().map(numbers).collect());
        prop_assert_eq!(read_back::<F>(&content), Ok(expected), "{}", String::from_utf8_lossy(&content));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}
