//! From a file's bytes to lines of text.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read, Seek, Take};
use std::path::Path;
use std::string::String;
use std::vec::Vec;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use crate::files::error::FileError;
use crate::files::{self, heap};

/// The largest table, in bytes.
pub const MAX_TABLE_SIZE: u64 = 128 << 20;

/// The bytes that are decoded at once, into memory that the heap is not asked for first.
const PIECE: usize = 4096;

pub(super) struct Source {
    file: File,
    /// For UTF-16 that lacks its byte-order mark.
    unmarked: Option<&'static Encoding>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = files::open(path, OpenOptions::new().read(true))?;
        if file.metadata()?.len() > MAX_TABLE_SIZE {
            return Err(FileError::format("it is larger than 128 MiB, the limit for a table"));
        }
        let mut start = Vec::new();
        (&file).take(4).read_to_end(&mut start)?;
        let unmarked = match start.as_slice() {
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return Err(FileError::format("it is a workbook or an archive: save the sheet as CSV"));
            }
            [0x1f, 0x8b, ..] => return Err(FileError::format("it is compressed: unpack it")),
            [1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        };
        Ok(Self { file, unmarked })
    }

    /// From the start. Texts share the file's position, so a new one ends the use of the last.
    pub fn text(&self) -> io::Result<Text<'_>> {
        (&self.file).rewind()?;
        let mut decoding = DecodeReaderBytesBuilder::new();
        let bytes =
            decoding.encoding(self.unmarked).utf8_passthru(true).build((&self.file).take(MAX_TABLE_SIZE));
        Ok(Text { source: BufReader::new(bytes), bytes: Vec::new(), line: String::new() })
    }
}

pub(super) struct Text<'s> {
    source: BufReader<DecodeReaderBytes<Take<&'s File>, Vec<u8>>>,
    bytes: Vec<u8>,
    /// The current line, without its line end.
    pub line: String,
}

impl Text<'_> {
    /// Moves to the next line, which may have `room` bytes, and returns how many it has: 0 at the end of the file.
    pub fn advance(&mut self, room: usize) -> Result<usize, FileError> {
        let is_end = |byte| byte == b'\n' || byte == b'\r';
        let after_return = self.bytes.ends_with(b"\r");
        files::read_line(&mut self.source, &mut self.bytes, room, is_end)?;
        if after_return && self.bytes == b"\n" {
            files::read_line(&mut self.source, &mut self.bytes, room, is_end)?;
        }
        self.line.clear();
        let mut add =
            |text: &str| heap::reserve_text(&mut self.line, text.len()).map(|()| self.line.push_str(text));
        // Excel's plain CSV is Windows-1252. It is told from UTF-8 by the line, since files get joined end to end.
        match str::from_utf8(&self.bytes) {
            Ok(text) => add(text)?,
            Err(_) => self
                .bytes
                .chunks(PIECE)
                .try_for_each(|piece| add(&WINDOWS_1252.decode_without_bom_handling(piece).0))?,
        }
        // Old Windows tools end a file with Control-Z.
        self.line.retain(|letter| !matches!(letter, '\n' | '\r' | '\u{feff}' | '\u{1a}'));
        Ok(self.bytes.len())
    }
}
