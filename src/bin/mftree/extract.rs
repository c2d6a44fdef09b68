//! Reading an evaluation's outputs from what its program wrote.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use regex_lite::Regex;

use crate::job::outputs::{Output, Take};
use crate::text;

/// A pattern may span lines, so its file is read whole, up to this many bytes.
const MOST_PATTERN_BYTES: u64 = 256 << 20;

/// The bytes of a line that are looked at. The rest is passed over.
const MOST_LINE_BYTES: u64 = 64 << 10;

/// The search takes a value of this size for a penalty.
const PENALTY: f64 = 1e29;

/// An output's value, and the text that it came from.
pub struct Reading {
    pub value: f64,
    pub quote: String,
    pub matches: usize,
}

/// The texts that stand for an output, folded as they are found.
struct Fold {
    take: Take,
    kept: Option<Result<Reading, String>>,
    matches: usize,
}

impl Fold {
    fn add(&mut self, value: Result<f64, String>, quote: &str) {
        self.matches += 1;
        let new = value.map(|value| Reading { value, quote: text::excerpt(quote.trim()), matches: 0 });
        self.kept = Some(match (self.kept.take(), self.take) {
            (None, _) | (_, Take::Last) => new,
            (Some(old), Take::First) => old,
            (Some(old), take) => old.and_then(|old| Ok(combine(take, old, new?))),
        });
    }

    fn finish(self) -> Option<Result<Reading, String>> {
        let Self { take, kept, matches } = self;
        let settle = |value: f64| match take {
            Take::Mean => value / matches as f64,
            Take::MaxAbs => value.abs(),
            _ => value,
        };
        kept.map(|kept| kept.map(|reading| Reading { value: settle(reading.value), matches, ..reading }))
    }
}

fn combine(take: Take, old: Reading, new: Reading) -> Reading {
    match take {
        Take::Mean | Take::Sum => Reading { value: old.value + new.value, ..new },
        Take::Max if old.value >= new.value => old,
        Take::Min if old.value <= new.value => old,
        Take::MaxAbs if old.value.abs() >= new.value.abs() => old,
        _ => new,
    }
}

/// A number as C, Python or Fortran prints it: `1.5e3`, `1.5D+03`, `0.15-100`.
pub fn parse_number(word: &str) -> Result<f64, String> {
    let mut plain = word.replace(['D', 'd'], "e").replace('\u{2212}', "-");
    if let Some(sign) = plain.rfind(['+', '-'])
        && plain[..sign].contains('.')
        && plain[..sign].ends_with(|letter: char| letter.is_ascii_digit())
        && plain.len() == sign + 4
    {
        plain.insert(sign, 'e');
    }
    let word = text::excerpt(word);
    match plain.parse::<f64>() {
        Ok(number) if number.abs() < PENALTY => Ok(number),
        Ok(_) => Err(format!("is {word}")),
        Err(_) if word.contains(',') => {
            Err(format!("is \"{word}\". Print it with a decimal point and no commas"))
        }
        Err(_) => Err(format!("is \"{word}\", which is no plain number")),
    }
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// Whether `word` is only a piece of a number, which goes on in the text before it or after it.
fn is_piece(before: &str, word: &str, after: &str) -> bool {
    const EXPONENTS: [char; 4] = ['e', 'E', 'd', 'D'];
    let ends_mantissa = |text: &str| text.strip_suffix('.').unwrap_or(text).ends_with(is_digit);
    let ends_in_exponent = |text: &str| text.strip_suffix(EXPONENTS).is_some_and(ends_mantissa);
    // A dash or a dot that belongs to a word or to a row of them is no part of the number.
    let stands_alone = |text: &str| !text.ends_with(|last: char| last.is_alphabetic() || "-.".contains(last));
    let starts_late = ends_in_exponent(before)
        || !word.starts_with(['+', '-'])
            && (before.ends_with(is_digit)
                || before.strip_suffix(['+', '-']).is_some_and(ends_in_exponent)
                || before.strip_suffix(['-', '\u{2212}', '.']).is_some_and(stands_alone));
    let exponent = after.strip_prefix(EXPONENTS).map(|rest| rest.trim_start_matches(['+', '-']));
    starts_late || exponent.or(after.strip_prefix('.')).unwrap_or(after).starts_with(is_digit)
}

/// The number that follows an equals sign. A unit or a remark may come after a space.
fn parse_assigned(rest: &str) -> Result<f64, String> {
    let mut words = rest.split_whitespace();
    let word = words.next().unwrap_or_default();
    let is_number = |next: &str| {
        next.contains(is_digit) && next.chars().all(|letter| is_digit(letter) || ".,+-eEdD".contains(letter))
    };
    if words.next().is_some_and(|next| is_number(next) && !next.starts_with("+-")) {
        return Err(format!("is \"{}\", which is not one number", text::excerpt(rest.trim())));
    }
    parse_number(word.trim_end_matches([',', ';']))
}

/// Gives the name that is most like the wanted one, among those of other lines.
fn scan_lines(file: File, name: &str, exact: bool, fold: &mut Fold) -> io::Result<Option<String>> {
    let (mut reader, mut bytes, mut similar) = (BufReader::new(file), Vec::new(), None);
    while reader.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', &mut bytes)? > 0 {
        if !bytes.ends_with(b"\n") {
            reader.skip_until(b'\n')?;
        }
        for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').split('\r') {
            let Some((key, rest)) = line.split_once('=').map(|(key, rest)| (key.trim(), rest)) else {
                continue;
            };
            if key == name || !exact && key.eq_ignore_ascii_case(name) {
                fold.add(parse_assigned(rest), line);
            } else if fold.matches == 0
                && key.len() < 2 * name.len() + 2
                && text::nearest(name, [key]).is_some()
            {
                similar = Some(key.to_owned());
            }
        }
        bytes.clear();
    }
    Ok(similar)
}

fn scan_pattern(file: File, pattern: &Regex, fold: &mut Fold) -> io::Result<()> {
    if file.metadata()?.len() > MOST_PATTERN_BYTES {
        return Err(io::Error::other("it is over 256 MiB, the most that a pattern searches"));
    }
    let mut bytes = Vec::new();
    BufReader::new(file).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}');
    // In fixed columns, which a pattern counts off as in `.{12}`, numbers may touch.
    let counts_columns = pattern.as_str().contains(".{");
    for found in pattern.captures_iter(text) {
        let marked = found.name("number").or(found.get(1)).map_or(0..0, |word| word.range());
        let start = marked.end - text[marked.clone()].trim_start().len();
        let word = text[marked].trim();
        // A full stop may end the sentence.
        let value = parse_number(word.strip_suffix('.').unwrap_or(word)).and_then(|value| {
            if counts_columns || !is_piece(&text[..start], word, &text[start + word.len()..]) {
                return Ok(value);
            }
            Err(format!(
                "would be \"{}\", which is only a piece of a number. In the pattern, mark the value with \
                 {{number}}, after a space or `.*?`",
                text::excerpt(word)
            ))
        });
        fold.add(value, &found[0]);
    }
    Ok(())
}

/// Reads one of `all` from an evaluation's folder, or says why it cannot.
pub fn read(output: &Output, all: &[Output], folder: &Path) -> Result<Reading, String> {
    let (name, path) = (&output.name, output.file.as_deref().unwrap_or(Path::new(crate::evaluation::STDOUT)));
    let mut fold = Fold { take: output.take, kept: None, matches: 0 };
    // Many programs change the case of a name, so it counts only where it tells two outputs apart.
    let exact = all.iter().filter(|other| other.name.eq_ignore_ascii_case(name)).count() > 1;
    let scanned = File::open(folder.join(path)).and_then(|file| match &output.pattern {
        Some(pattern) => scan_pattern(file, pattern, &mut fold).map(|()| None),
        None => scan_lines(file, name, exact, &mut fold),
    });
    let path = path.display();
    let similar = scanned.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => format!("the program wrote no {path}, from which `{name}` is read"),
        _ => format!("cannot read `{name}` from {path}: {error}"),
    })?;
    match (fold.finish(), similar) {
        (Some(reading), _) => reading.map_err(|fault| format!("`{name}` {fault}")),
        (None, _) if output.pattern.is_some() => {
            Err(format!("the pattern of `{name}` matches nothing in {path}"))
        }
        (None, Some(other)) => Err(format!("{path} has no line `{name} = ...`, but one for `{other}`")),
        (None, None) => Err(format!("{path} has no line `{name} = ...`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_programs_print_them() {
        for (text, number) in [
            (" 4.5", 4.5),
            ("+1.5E+03 kg", 1500.0),
            ("1.5D-03,", 0.0015),
            ("0.1234-100", 0.1234e-100),
            ("\u{2212}.5\t(3 runs)", -0.5),
            ("7 1/s", 7.0),
            ("7 +-0.1", 7.0),
        ] {
            assert_eq!(parse_assigned(text), Ok(number), "{text}");
        }
    }

    #[test]
    fn nothing_is_read_as_a_part_of_itself() {
        for text in [
            "4,64",
            "1,250.5",
            "1 250.5",
            "2.5k",
            "12%",
            "10-100",
            "",
            "NaN",
            "-inf",
            "1e30",
            "-1.#IND",
            "****",
            "1.5 -2.5",
            "1.5 E+03",
            "1.5 2.5D0",
        ] {
            assert!(parse_assigned(text).is_err(), "{text}");
        }
    }
}
