//! Rows as lines of a file, chained by their checksums.

use std::io::{BufRead, BufReader, Read, Seek};
use std::string::String;
use std::vec::Vec;
use std::{format, fs::File};

use crate::files::error::FileError;
use crate::files::{MAX_ROW_LENGTH, ROW_TOO_LONG};

/// The largest journal, in bytes.
pub const MAX_JOURNAL_SIZE: u64 = 16 << 30;

/// The letter keeps a spreadsheet from reading a checksum such as `12e45678` as a number.
const CHECKSUM_MARK: &str = "c";
const CHECKSUM_LENGTH: usize = CHECKSUM_MARK.len() + 8;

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

/// Where the sound rows of a file end.
#[derive(Clone, Copy, Default)]
pub(super) struct End {
    pub length: u64,
    pub chain: Chain,
    /// Whether the last row is whole but for its line end.
    pub unterminated: bool,
}

pub(super) struct Lines<'f> {
    source: BufReader<&'f File>,
    /// The current line, without its line end.
    line: Vec<u8>,
    /// The number of that line, from 1.
    pub row: u64,
    pub end: End,
}

impl<'f> Lines<'f> {
    pub fn new(mut file: &'f File) -> Result<Self, FileError> {
        if file.metadata()?.len() > MAX_JOURNAL_SIZE {
            return Err(FileError::format("it is larger than 16 GiB, the limit for a journal"));
        }
        file.rewind()?;
        Ok(Self { source: BufReader::new(file), line: Vec::new(), row: 0, end: End::default() })
    }

    /// The first line, which has no checksum of its own, and whether it has its line end.
    pub fn titles(&mut self) -> Result<(&[u8], bool), FileError> {
        let (length, terminated) = self.read()?;
        self.end = End { length, chain: Chain::default().after(&self.line), unterminated: false };
        Ok((&self.line, terminated))
    }

    /// Moves to the next row. `false` at the end of the file, or at a torn last row.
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
            // A power cut can keep the end of a write and lose its start, which then reads as zeros.
            if !terminated || (self.line.first() == Some(&0) && self.source.fill_buf()?.is_empty()) {
                return Ok(false);
            }
            let cause = "its checksum is wrong: the row is damaged, or a row above it is missing. \
                         A journal that was edited or saved by a spreadsheet can still be added as a table";
            return Err(FileError::format(cause).at(self.row));
        }
    }

    pub fn text(&self) -> Result<&str, FileError> {
        str::from_utf8(&self.line).map_err(|_| FileError::format("it is not UTF-8").at(self.row))
    }

    /// Returns the bytes read, and whether they end in a line feed.
    fn read(&mut self) -> Result<(u64, bool), FileError> {
        self.line.clear();
        self.row += 1;
        let length = (&mut self.source).take(MAX_ROW_LENGTH as u64 + 1).read_until(b'\n', &mut self.line)?;
        if length > MAX_ROW_LENGTH {
            return Err(FileError::format(ROW_TOO_LONG).at(self.row));
        }
        let terminated = self.line.pop_if(|last| *last == b'\n').is_some();
        self.line.pop_if(|last| *last == b'\r');
        Ok((length as u64, terminated))
    }
}
