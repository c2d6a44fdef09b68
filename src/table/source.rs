//! From a file's bytes to UTF-8 in which every line ends in a line feed, one line at a time.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Bytes, Cursor, Read, Seek, Take};
use std::path::Path;
use std::string::String;
use std::vec::Vec;

use crate::files::error::FileError;
use crate::files::{self, MAX_ROW_LENGTH, ROW_TOO_LONG};

/// The largest table, in bytes.
pub const MAX_TABLE_SIZE: u64 = 128 << 20;

const LINE_FEED: u16 = b'\n' as u16;
const RETURN: u16 = b'\r' as u16;

pub(super) struct Source {
    file: File,
    /// For UTF-16: how two bytes make a unit.
    join: Option<fn([u8; 2]) -> u16>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = files::open(path, OpenOptions::new().read(true))?;
        if file.metadata()?.len() > MAX_TABLE_SIZE {
            return Err(FileError::format("it is larger than 128 MiB, the limit for a table"));
        }
        let mut start = Vec::new();
        (&file).take(4).read_to_end(&mut start)?;
        let join: Option<fn([u8; 2]) -> u16> = match start.as_slice() {
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return Err(FileError::format("it is a workbook or an archive: save the sheet as CSV"));
            }
            [0x1f, 0x8b, ..] => return Err(FileError::format("it is compressed: unpack it")),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        Ok(Self { file, join })
    }

    /// From the start. Texts share the file's position, so a new one ends the use of the last.
    pub fn text(&self) -> io::Result<Text<'_>> {
        (&self.file).rewind()?;
        let bytes = BufReader::new((&self.file).take(MAX_TABLE_SIZE)).bytes();
        Ok(Text { bytes, join: self.join, after_return: false, line: Cursor::default(), ration: 0 })
    }
}

pub(super) struct Text<'s> {
    bytes: Bytes<BufReader<Take<&'s File>>>,
    join: Option<fn([u8; 2]) -> u16>,
    after_return: bool,
    line: Cursor<String>,
    /// The units that the row may still take, so that an endless one cannot fill the memory.
    ration: usize,
}

impl Text<'_> {
    pub fn begin_row(&mut self) {
        self.ration = MAX_ROW_LENGTH;
    }

    fn unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.bytes.next().transpose()? else { return Ok(None) };
        let too_long = || io::Error::new(io::ErrorKind::InvalidData, ROW_TOO_LONG);
        self.ration = self.ration.checked_sub(1).ok_or_else(too_long)?;
        let Some(join) = self.join else { return Ok(Some(first.into())) };
        Ok(self.bytes.next().transpose()?.map(|second| join([first, second])))
    }

    /// Empty at the end of the file.
    fn next_line(&mut self) -> io::Result<String> {
        let mut units = Vec::new();
        loop {
            let unit = self.unit()?;
            let after_return = std::mem::replace(&mut self.after_return, unit == Some(RETURN));
            match unit {
                None if units.is_empty() => return Ok(String::new()),
                Some(LINE_FEED) if after_return => {}
                None | Some(LINE_FEED | RETURN) => return Ok(tidied(self.decode(&units)) + "\n"),
                Some(unit) => units.push(unit),
            }
        }
    }

    /// Bytes that are not UTF-8 are taken for Latin-1, whose letters are their own UTF-16 units. Numbers are the
    /// same in every code page, and a name that this garbles is reported as missing.
    fn decode(&self, units: &[u16]) -> String {
        let as_utf8 = || String::from_utf8(units.iter().map(|&unit| unit as u8).collect()).ok();
        self.join.is_none().then(as_utf8).flatten().unwrap_or_else(|| String::from_utf16_lossy(units))
    }
}

impl Read for Text<'_> {
    /// Never reads beyond a line, so that the ration is the current row's alone.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() >= self.line.get_ref().len() as u64 {
            self.line = Cursor::new(self.next_line()?);
        }
        self.line.read(buffer)
    }
}

fn tidied(mut line: String) -> String {
    // Old Windows tools end a file with Control-Z.
    line.retain(|letter| !matches!(letter, '\u{feff}' | '\u{1a}'));
    // After a space, a quote would not count as the start of a quoted cell.
    if line.contains('"') { line.replace(", \"", ",\"").replace("; \"", ";\"") } else { line }
}
