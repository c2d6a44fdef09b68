//! From a file's bytes to rows of cells.

use std::fs::OpenOptions;
use std::io::{self, Read};
use std::path::Path;
use std::string::String;
use std::vec::Vec;

use csv::{ReaderBuilder, StringRecord, Terminator};

use crate::files::error::FileError;
use crate::files::{self, MAX_ROW_LENGTH, ROW_TOO_LONG};

/// The largest table, in bytes.
pub const MAX_TABLE_SIZE: u64 = 128 << 20;

/// What the CSV reader may hold beyond the row that it is reading.
const READ_AHEAD: usize = 8192;

/// The file as text in which every line ends in a line feed.
pub(super) fn load(path: &Path) -> Result<String, FileError> {
    let file = files::open(path, OpenOptions::new().read(true))?;
    let size = file.metadata()?.len();
    if size > MAX_TABLE_SIZE {
        return Err(FileError::format("it is larger than 128 MiB, the limit for a table"));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize + 1).map_err(io::Error::from)?;
    file.take(size).read_to_end(&mut bytes)?;
    let mut text = decode(bytes)?;
    // Old Windows tools end a file with Control-Z.
    text.retain(|letter| !matches!(letter, '\u{feff}' | '\u{1a}'));
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // After a space, a quote would not count as the start of a quoted cell.
    for (padded, tight) in [(", \"", ",\""), ("; \"", ";\"")] {
        if text.contains(padded) {
            text = text.replace(padded, tight);
        }
    }
    text.push('\n');
    Ok(text)
}

fn decode(bytes: Vec<u8>) -> Result<String, FileError> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    Ok(match bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(FileError::format("it is a workbook or an archive: save the sheet as CSV"));
        }
        [0x1f, 0x8b, ..] => return Err(FileError::format("it is compressed: unpack it")),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(u16::from_be_bytes),
        // Numbers are the same in every code page, and a name that Latin-1 garbles is reported as missing.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()),
    })
}

/// Gives out only so many bytes, so that one endless row cannot fill the memory.
struct Rationed<'t> {
    rest: &'t [u8],
    ration: usize,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.rest.read(buffer)?;
        self.ration = self.ration.checked_sub(count).ok_or(io::ErrorKind::InvalidData)?;
        Ok(count)
    }
}

pub(super) struct Rows<'t> {
    reader: csv::Reader<Rationed<'t>>,
    pub cells: StringRecord,
    /// As a spreadsheet counts: from 1, with the empty rows, and without line breaks in cells.
    pub number: u64,
    breaks_in_cells: u64,
}

impl<'t> Rows<'t> {
    pub fn new(text: &'t str, separator: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'))
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(READ_AHEAD)
            .from_reader(Rationed { rest: text.as_bytes(), ration: 0 });
        Self { reader, cells: StringRecord::new(), number: 0, breaks_in_cells: 0 }
    }

    /// Moves to the next row that is not empty, if there is one.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        loop {
            self.reader.get_mut().ration = MAX_ROW_LENGTH + READ_AHEAD;
            let too_long = |_| FileError::format(ROW_TOO_LONG).at(self.number + 1);
            if !self.reader.read_record(&mut self.cells).map_err(too_long)? {
                return Ok(false);
            }
            self.breaks_in_cells += self.cells.as_slice().matches('\n').count() as u64;
            let passed = self.reader.position().line().saturating_sub(1 + self.breaks_in_cells);
            self.number = passed.max(self.number + 1);
            if !self.cells.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}
