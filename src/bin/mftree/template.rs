//! Text with placeholders, such as `{width}` and `{width:10.3E}`.
//!
//! A template is bytes, so that a deck keeps its encoding and its line ends.

use crate::text;
use crate::value::{Format, Value, Values};

/// The longest name and format.
const LONGEST_PLACEHOLDER: usize = 300;

/// What a template may refer to.
pub struct Vocabulary {
    pub names: Vec<String>,
    pub open: String,
    pub close: String,
}

enum Piece {
    Literal(Vec<u8>),
    Slot { name: String, format: Format },
}

pub struct Template {
    pieces: Vec<Piece>,
    /// Of its text.
    pub checksum: u32,
}

/// The offset of a bad placeholder, and what is wrong with it.
pub type Fault = (usize, String);

impl Vocabulary {
    /// The text between the delimiters, if `text` starts with a pair on one line.
    fn enclosed<'t>(&self, text: &'t [u8]) -> Option<&'t str> {
        let rest = text.strip_prefix(self.open.as_bytes())?;
        let closes = |&end: &usize| rest[end..].starts_with(self.close.as_bytes());
        let end = (1..rest.len().min(LONGEST_PLACEHOLDER)).find(closes)?;
        str::from_utf8(&rest[..end]).ok().filter(|inner| !inner.contains('\n') && !inner.contains(&self.open))
    }

    fn knows(&self, name: &str) -> bool {
        self.names.iter().any(|known| known == name)
    }

    /// The name and the format, if `inner` has the look of a placeholder. Other braces are the deck's own.
    fn split<'t>(&self, inner: &'t str) -> Option<(&'t str, &'t str)> {
        let (name, format) = inner.rsplit_once(':').filter(|_| !self.knows(inner)).unwrap_or((inner, ""));
        let is_word = name.starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
            && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        (self.knows(name) || (is_word && Format::parse(format).is_some())).then_some((name, format))
    }

    /// The piece that `rest` starts with, and its length, unless that is plain text.
    fn piece(&self, rest: &[u8], after_dollar: bool) -> Result<Option<(Piece, usize)>, String> {
        let Self { open, close, .. } = self;
        let length = |inner: &str| open.len() + inner.len() + close.len();
        if let Some(inside) = rest.strip_prefix(open.as_bytes())
            && let Some(inner) = self.enclosed(inside).filter(|inner| self.split(inner).is_some())
            && let (kept, after) = inside.split_at(length(inner))
            && after.starts_with(close.as_bytes())
        {
            return Ok(Some((Piece::Literal(kept.into()), open.len() + kept.len() + close.len())));
        }
        let Some(inner) = self.enclosed(rest) else { return Ok(None) };
        let Some((name, format)) = self.split(inner) else { return Ok(None) };
        if !self.knows(name) {
            let fix = text::suggestion(name, self.names.iter().map(String::as_str));
            let keep = format!("To keep it as it is, write {open}{open}{inner}{close}{close}.");
            return if after_dollar {
                Ok(None)
            } else {
                Err(format!("nothing is named `{name}`. {fix} {keep}"))
            };
        }
        if after_dollar && open == "{" {
            return Err(format!(
                "`${{{inner}}}` would put a `$` before the value. Leave out the `$`, or write \
                 ${{{{{inner}}}}} to keep it as it is"
            ));
        }
        let format = Format::parse(format)
            .ok_or_else(|| format!("`{format}` is no format. Some are `.4f`, `12.5E`, `6d` and `8`"))?;
        Ok(Some((Piece::Slot { name: name.into(), format }, length(inner))))
    }
}

impl Template {
    pub fn parse(text: &[u8], vocabulary: &Vocabulary) -> Result<Self, Fault> {
        let (mut pieces, mut start, mut offset) = (Vec::new(), 0, 0);
        while offset < text.len() {
            let found = vocabulary.piece(&text[offset..], text[..offset].ends_with(b"$"));
            match found.map_err(|fault| (offset, fault))? {
                Some((piece, length)) => {
                    pieces.extend([Piece::Literal(text[start..offset].into()), piece]);
                    offset += length;
                    start = offset;
                }
                None => offset += 1,
            }
        }
        pieces.push(Piece::Literal(text[start..].into()));
        Ok(Self { pieces, checksum: crc32fast::hash(text) })
    }

    pub fn has_windows_line_ends(&self) -> bool {
        let has_them = |bytes: &[u8]| bytes.windows(2).any(|pair| pair == b"\r\n");
        self.pieces.iter().any(|piece| matches!(piece, Piece::Literal(bytes) if has_them(bytes)))
    }

    /// The format of each placeholder with this name.
    pub fn formats(&self, wanted: &str) -> impl Iterator<Item = Format> {
        self.pieces.iter().filter_map(move |piece| match piece {
            Piece::Slot { name, format } if name == wanted => Some(*format),
            _ => None,
        })
    }

    pub fn render(&self, values: &Values) -> Result<Vec<u8>, String> {
        self.render_with(values, |_, _, written| Ok(written))
    }

    pub fn render_text(&self, values: &Values) -> Result<String, String> {
        Ok(String::from_utf8_lossy(&self.render(values)?).into())
    }

    /// A script for `sh`. Text reaches it through variables, which are added to `environment`, so that the shell
    /// never reads a label or a path as code.
    pub fn render_script(
        &self,
        values: &Values,
        environment: &mut Vec<(String, String)>,
    ) -> Result<String, String> {
        let script = self.render_with(values, |before, value, written| {
            if value.number().is_some() {
                return Ok(written);
            } else if before.windows(2).any(|pair| pair == b"<<") {
                // Quotes mean something else in a here-document, and a variable may not be expanded at all.
                return Err("a label or a path cannot follow `<<`. Use a `template`, or a variable in \
                            [environment]"
                    .into());
            }
            let variable = format!("MFTREE_TEXT_{}", environment.len());
            environment.push((variable.clone(), written));
            Ok(match open_quote(before) {
                Some(b'"') => format!("${{{variable}}}"),
                Some(_) => format!("'\"${{{variable}}}\"'"),
                None => format!("\"${{{variable}}}\""),
            })
        })?;
        Ok(String::from_utf8_lossy(&script).into())
    }

    /// `place` gets the text so far, a value and its written form, and gives what to add.
    fn render_with(
        &self,
        values: &Values,
        mut place: impl FnMut(&[u8], &Value, String) -> Result<String, String>,
    ) -> Result<Vec<u8>, String> {
        let mut output = Vec::new();
        for piece in &self.pieces {
            match piece {
                Piece::Literal(bytes) => output.extend(bytes),
                Piece::Slot { name, format } => {
                    let found = values.iter().find(|(known, _)| known == name);
                    let (_, value) = found.ok_or_else(|| format!("`{name}` has no value"))?;
                    let written = format.apply(value).and_then(|written| place(&output, value, written));
                    output.extend(written.map_err(|fault| format!("`{name}`: {fault}"))?.into_bytes());
                }
            }
        }
        Ok(output)
    }
}

/// The quote that a shell would be inside at the end of `script`.
fn open_quote(script: &[u8]) -> Option<u8> {
    let (mut quote, mut outer_quotes, mut bytes) = (None, Vec::new(), script.iter().copied().peekable());
    let mut previous = b'\n';
    while let Some(byte) = bytes.next() {
        match (quote, byte) {
            (Some(open), _) if open == byte => quote = None,
            (Some(b'\''), _) => {}
            (_, b'\\') => drop(bytes.next()),
            (None, b'#') if previous.is_ascii_whitespace() => {
                while bytes.next_if(|&next| next != b'\n').is_some() {}
            }
            (None, b'"' | b'\'') => quote = Some(byte),
            (_, b'(') if quote.is_none() || previous == b'$' => outer_quotes.push(quote.take()),
            (None, b')') => quote = outer_quotes.pop().flatten(),
            _ => {}
        }
        previous = byte;
    }
    quote
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(text: &[u8], [open, close]: [&str; 2]) -> Result<Vec<u8>, Fault> {
        let values = vec![("w".to_owned(), Value::Real(2.5)), ("span (m)".to_owned(), Value::Whole(3))];
        let names = values.iter().map(|(name, _)| name.clone()).collect();
        let vocabulary = Vocabulary { names, open: open.into(), close: close.into() };
        Ok(Template::parse(text, &vocabulary)?.render(&values).unwrap())
    }

    #[test]
    fn only_placeholders_change() {
        let cases: [(&[u8], &[u8]); 5] = [
            (b"{w} {w:6.2f} {span (m)}\r\n\xb5m", b"2.5   2.50 3\r\n\xb5m"),
            (br#"{"a":{"b":{w}}}"#, br#"{"a":{"b":2.5}}"#),
            (b"{{w}} {{other}} {2*w} {} { w", b"{w} {other} {2*w} {} { w"),
            (b"${HOME} solver\n{\n x 1;\n}", b"${HOME} solver\n{\n x 1;\n}"),
            (b"{", b"{"),
        ];
        for (text, expected) in cases {
            assert_eq!(filled(text, ["{", "}"]).unwrap(), expected);
        }
        assert_eq!(filled(b"{r} @w@ a@b", ["@", "@"]).unwrap(), b"{r} 2.5 a@b");
    }

    #[test]
    fn a_mistyped_placeholder_is_an_error_at_its_offset() {
        let (offset, message) = filled(b"ab {W}", ["{", "}"]).unwrap_err();
        assert!(offset == 3 && message.contains("Did you mean `w`?"), "{message}");
        assert!(filled(b"{w:q}", ["{", "}"]).unwrap_err().1.contains("no format"));
    }
}
