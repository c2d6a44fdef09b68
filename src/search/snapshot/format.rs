//! The bytes of a snapshot, which docs/tuning-on-the-device.md lays out. Every later format keeps the head and the
//! checksum at the end.

use bytemuck::Pod;

use crate::base::error::{Error, ErrorKind, require};

const MAGIC: [u8; 4] = *b"MFTS";
const FORMAT: u32 = 1;
const HEAD_BYTES: usize = 12;
const CHECKSUM_BYTES: usize = 4;

pub(super) const DAMAGED: Error = Error::new(ErrorKind::Format, "the snapshot is cut short or damaged");

/// The CRC-32 of zlib, a bit at a time, since a table would cost a kilobyte of flash.
fn checksum(bytes: &[u8]) -> u32 {
    !bytes.iter().fold(!0, |sum, &byte| {
        (0..8).fold(sum ^ u32::from(byte), |sum, _| (sum >> 1) ^ (0xedb8_8320 * (sum & 1)))
    })
}

/// Takes the bytes of a snapshot in order.
pub(super) struct Writer<'w>(pub &'w mut dyn FnMut(u8));

impl Writer<'_> {
    pub fn put<T: Pod>(&mut self, numbers: &[T]) {
        for mut number in numbers.iter().copied() {
            swap_if_big_endian(&mut number).iter().for_each(|&byte| self.0(byte));
        }
    }
}

fn swap_if_big_endian<T: Pod>(number: &mut T) -> &[u8] {
    let bytes = bytemuck::try_cast_slice_mut(core::slice::from_mut(number)).unwrap_or_default();
    if cfg!(target_endian = "big") {
        bytes.reverse();
    }
    bytes
}

/// The length of a snapshot with this body.
pub(super) fn measure(body: &dyn Fn(&mut Writer<'_>)) -> usize {
    let mut length = HEAD_BYTES + CHECKSUM_BYTES;
    body(&mut Writer(&mut |_| length = length.saturating_add(1)));
    length
}

/// `snapshot` has the length that `measure` gave.
pub(super) fn seal(body: &dyn Fn(&mut Writer<'_>), snapshot: &mut [u8]) {
    let length = snapshot.len() as u32;
    let Some((content, end)) = snapshot.split_last_chunk_mut() else { return };
    let mut slots = content.iter_mut();
    let writer = &mut Writer(&mut |byte| slots.next().into_iter().for_each(|slot| *slot = byte));
    writer.put(&MAGIC);
    writer.put(&[FORMAT, length]);
    body(writer);
    *end = checksum(content).to_le_bytes();
}

/// The bytes that are not yet read.
#[derive(Clone, Copy)]
pub(super) struct Reader<'r>(pub &'r [u8]);

impl<'r> Reader<'r> {
    /// The body of the snapshot that these bytes begin with.
    pub fn open(bytes: &'r [u8]) -> Result<Self, Error> {
        require(bytes.first_chunk() == Some(&MAGIC), ErrorKind::Format, "the bytes are not a snapshot")?;
        let [_, format, length] = Self(bytes).numbers::<u32, 3>()?;
        let (content, &end) =
            bytes.get(..length as usize).and_then(<[u8]>::split_last_chunk).ok_or(DAMAGED)?;
        let body = content
            .get(HEAD_BYTES..)
            .filter(|_| checksum(content) == u32::from_le_bytes(end))
            .ok_or(DAMAGED)?;
        require(format == FORMAT, ErrorKind::Format, "the snapshot is of a later format")?;
        Ok(Self(body))
    }

    pub fn fill<T: Pod>(&mut self, numbers: &mut [T]) -> Result<(), Error> {
        for number in numbers {
            let bytes = self.0.split_off(..size_of::<T>()).ok_or(DAMAGED)?;
            *number = bytemuck::try_pod_read_unaligned(bytes).map_err(|_| DAMAGED)?;
            swap_if_big_endian(number);
        }
        Ok(())
    }

    pub fn numbers<T: Pod, const N: usize>(&mut self) -> Result<[T; N], Error> {
        let mut numbers = [T::zeroed(); N];
        self.fill(&mut numbers).map(|()| numbers)
    }

    /// Reads past what `part` writes, and says whether it found the same.
    pub fn matches(&mut self, part: &dyn Fn(&mut Writer<'_>)) -> bool {
        let mut is_same = true;
        part(&mut Writer(&mut |byte| is_same &= self.0.split_off_first() == Some(&byte)));
        is_same
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_has_the_published_check_value() {
        assert_eq!(super::checksum(b"123456789"), 0xcbf4_3926);
    }
}
