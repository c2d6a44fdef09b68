//! Rows as lines of a file, chained by their checksums.

use std::format;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Take};
use std::string::String;
use std::vec::Vec;

use crate::files::columns::EARLIER;
use crate::files::error::FileError;
use crate::files::{self, MAX_ROW_LENGTH, heap};

/// The largest journal, in bytes.
pub const MAX_JOURNAL_SIZE: u64 = 16 << 30;

/// The letter keeps a spreadsheet from reading a checksum such as `12e45678` as a number.
const CHECKSUM_MARK: &str = "c";
const CHECKSUM_LENGTH: usize = CHECKSUM_MARK.len() + 8;

/// The events of the two writes that hold many rows: that of opening a journal, and that of adding a table.
const OPENING: &[&str] =
    &["format", "parameter", "output", "linear", "problem", "settings", "search", "budget"];
const TABLE: &[&str] = &[EARLIER];

/// A CRC-32 that goes on from row to row, so that a lost, doubled or moved row shows too.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Chain(u32);

impl Chain {
    pub fn after(self, bytes: &[u8]) -> Self {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
        hasher.update(bytes);
        Self(hasher.finalize())
    }

    pub fn text(self) -> String {
        format!("{CHECKSUM_MARK}{:08x}", self.0)
    }

    /// The chain after a line, if its checksum is right.
    fn verify(self, line: &[u8]) -> Option<Self> {
        let (body, checksum) = line.split_at_checked(line.len().checked_sub(CHECKSUM_LENGTH)?)?;
        let next = self.after(body);
        (next.text().as_bytes() == checksum).then_some(next)
    }
}

/// Stands for all of a file's bytes, sound or not.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Digest {
    pub length: u64,
    chain: Chain,
}

impl Digest {
    pub fn of(mut file: &File) -> io::Result<Self> {
        file.rewind()?;
        let (mut source, mut digest) = (BufReader::new(file), Self::default());
        while let bytes @ [_, ..] = source.fill_buf()? {
            digest.add(bytes);
            let length = bytes.len();
            source.consume(length);
        }
        Ok(digest)
    }

    fn add(&mut self, bytes: &[u8]) {
        *self = Self { length: self.length + bytes.len() as u64, chain: self.chain.after(bytes) };
    }
}

/// Where the sound rows of a file end.
#[derive(Clone, Copy, Default)]
pub(super) struct End {
    pub length: u64,
    pub chain: Chain,
    /// Whether the last row is whole but for its line end.
    pub unterminated: bool,
}

pub(super) struct Lines<'f> {
    source: BufReader<Take<&'f File>>,
    /// The current line, without its line end.
    line: Vec<u8>,
    /// The number of that line, from 1.
    pub row: u64,
    pub end: End,
    /// Of all that was read.
    pub digest: Digest,
}

impl<'f> Lines<'f> {
    /// Reads the file as long as it is now, whatever a writer adds meanwhile.
    pub fn new(file: &'f File) -> Result<Self, FileError> {
        match file.metadata()?.len() {
            length @ ..=MAX_JOURNAL_SIZE => Self::within(file, length),
            _ => Err(FileError::format("it is larger than 16 GiB, the limit for a journal")),
        }
    }

    pub fn within(mut file: &'f File, length: u64) -> Result<Self, FileError> {
        file.rewind()?;
        let source = BufReader::new(file.take(length));
        Ok(Self { source, line: Vec::new(), row: 0, end: End::default(), digest: Digest::default() })
    }

    /// The first line, which has no checksum of its own, and whether it has its line end.
    pub fn titles(&mut self) -> Result<(&[u8], bool), FileError> {
        let (length, terminated) = self.read()?;
        self.end = End { length, chain: Chain::default().after(&self.line), unterminated: false };
        Ok((&self.line, terminated))
    }

    /// Whether a file whose first line holds no titles is a new journal's first write, torn. Any other file that
    /// starts with zeros must not pass for one, since it would be overwritten.
    pub fn is_torn_at_the_top(&mut self) -> Result<bool, FileError> {
        if !has_hole(&self.line) {
            return Ok(false);
        }
        let mut is_ours = is_sealed(&self.line) || self.line.iter().all(|&byte| byte == 0);
        while self.read()?.0 > 0 {
            if !may_belong(&self.line, OPENING) {
                return Ok(false);
            }
            is_ours = is_sealed(&self.line);
        }
        Ok(is_ours)
    }

    /// Moves to the next row. `false` at the end of the file, or at a torn last write.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        loop {
            let (length, terminated) = self.read()?;
            let blank = terminated && self.line.is_empty();
            if let Some(chain) = if blank { Some(self.end.chain) } else { self.end.chain.verify(&self.line) }
            {
                self.end = End { length: self.end.length + length, chain, unterminated: !terminated };
                if blank {
                    continue;
                }
                return Ok(true);
            }
            let row = self.row;
            if !terminated || (has_hole(&self.line) && self.rest_is_one_write()?) {
                return Ok(false);
            }
            let cause = "its checksum is wrong: the row is damaged, or a row above it is missing. \
                         A journal that was edited or saved by a spreadsheet can still be added as a table";
            return Err(FileError::format(cause).at(row));
        }
    }

    pub fn text(&self) -> Result<&str, FileError> {
        str::from_utf8(&self.line).map_err(|_| FileError::format("it is not UTF-8").at(self.row))
    }

    /// Whether the current line is the last, or it and all below it can come from one write of many rows.
    fn rest_is_one_write(&mut self) -> Result<bool, FileError> {
        let mut writes = std::vec![OPENING, TABLE];
        writes.retain(|events| may_belong(&self.line, events));
        while self.read()?.0 > 0 {
            writes.retain(|events| may_belong(&self.line, events));
            if writes.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns the bytes read, and whether they end in a line feed.
    fn read(&mut self) -> Result<(u64, bool), FileError> {
        self.row += 1;
        files::read_line(&mut self.source, &mut self.line, MAX_ROW_LENGTH, |byte| byte == b'\n')
            .map_err(|error| error.at(self.row))?;
        self.digest.add(&self.line);
        heap::make_sure_of_row(self.line.len(), 0)?;
        let length = self.line.len() as u64;
        let terminated = self.line.pop_if(|last| *last == b'\n').is_some();
        self.line.pop_if(|last| *last == b'\r');
        Ok((length, terminated))
    }
}

/// A power cut can keep some blocks of a write and lose others, which then read as zeros. One flipped bit inside a row
/// makes no more than one zero.
fn has_hole(line: &[u8]) -> bool {
    line.starts_with(&[0]) || line.windows(2).any(|pair| pair == [0, 0])
}

/// Whether what is left of a line's event fits one of these.
fn may_belong(line: &[u8], events: &[&str]) -> bool {
    let start = line.split(|&byte| byte == 0 || byte == b',').next().unwrap_or_default();
    let is_whole = line.get(start.len()) == Some(&b',');
    events
        .iter()
        .map(|event| event.as_bytes())
        .any(|event| event == start || (!is_whole && event.starts_with(start)))
}

/// Whether a line ends in what looks like a checksum.
fn is_sealed(line: &[u8]) -> bool {
    let cell = line.rsplit(|&byte| byte == b',').next().unwrap_or_default();
    cell.len() == CHECKSUM_LENGTH
        && cell.starts_with(CHECKSUM_MARK.as_bytes())
        && cell.iter().all(u8::is_ascii_hexdigit)
}
