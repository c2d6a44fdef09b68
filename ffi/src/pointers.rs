//! Every read and write through a caller's pointer.

use core::ffi::c_char;
use core::mem::MaybeUninit;
use core::{ptr, slice};

use crate::status::{MFT_BAD_SIZE, MFT_NULL_POINTER, Reply};

/// No struct will grow past this, so a larger `size` was never set.
const LARGEST_STRUCT: usize = 4096;

/// A struct of the header.
///
/// # Safety
/// It starts with a `usize` size, has no padding, and is valid with any of its fields zero.
pub(crate) unsafe trait Versioned: Sized {}

/// The size that a struct states. A multiple of the word size never cuts a pointer in two.
unsafe fn stated_size<T: Versioned>(record: *const T) -> Reply<usize> {
    if record.is_null() {
        return Err(MFT_NULL_POINTER);
    }
    let (size, word) = (unsafe { record.cast::<usize>().read_unaligned() }, size_of::<usize>());
    if size > word && size <= LARGEST_STRUCT && size.is_multiple_of(word) {
        Ok(size)
    } else {
        Err(MFT_BAD_SIZE)
    }
}

/// Copies a struct from an older or newer header. The fields that it lacks are zero.
pub(crate) unsafe fn read_versioned<T: Versioned>(source: *const T) -> Reply<T> {
    let size = unsafe { stated_size(source) }?;
    let bytes = unsafe { slice::from_raw_parts(source.cast::<u8>(), size) };
    if bytes.iter().skip(size_of::<T>()).any(|&byte| byte != 0) {
        return Err(MFT_BAD_SIZE);
    }
    let mut record = MaybeUninit::<T>::zeroed();
    unsafe {
        ptr::copy_nonoverlapping(bytes.as_ptr(), record.as_mut_ptr().cast(), size.min(size_of::<T>()));
        Ok(record.assume_init())
    }
}

/// A struct to fill in, checked before the call has any effect.
pub(crate) struct Output<T> {
    target: *mut T,
    size: usize,
}

impl<T: Versioned> Output<T> {
    pub unsafe fn new(target: *mut T) -> Reply<Self> {
        Ok(Self { target, size: unsafe { stated_size(target) }?.min(size_of::<T>()) })
    }

    /// Writes the fields that both sides know, apart from `size`.
    pub fn write(self, record: &T) {
        let word = size_of::<usize>();
        // SAFETY: `new` was promised `size` writable bytes, and `size` is above `word`.
        unsafe {
            let source = ptr::from_ref(record).cast::<u8>();
            ptr::copy_nonoverlapping(source.add(word), self.target.cast::<u8>().add(word), self.size - word);
        }
    }
}

/// `None` for a null pointer.
pub(crate) unsafe fn optional<'a, T>(items: *const T, count: usize) -> Option<&'a [T]> {
    (!items.is_null()).then(|| unsafe { slice::from_raw_parts(items, count) })
}

pub(crate) unsafe fn required<'a, T>(items: *const T, count: usize) -> Reply<&'a [T]> {
    unsafe { optional(items, count) }.ok_or(MFT_NULL_POINTER)
}

pub(crate) unsafe fn required_mut<'a, T>(items: *mut T, count: usize) -> Reply<&'a mut [T]> {
    if items.is_null() {
        Err(MFT_NULL_POINTER)
    } else {
        Ok(unsafe { slice::from_raw_parts_mut(items, count) })
    }
}

/// Writes items to an array that may be null.
pub(crate) unsafe fn write_all<T: Copy>(target: *mut T, items: &[T]) {
    if !target.is_null() {
        unsafe { ptr::copy_nonoverlapping(items.as_ptr(), target, items.len()) };
    }
}

/// A number to fill in, checked before the call has any effect.
pub(crate) struct Slot<T>(*mut T);

impl<T> Slot<T> {
    pub unsafe fn required(target: *mut T) -> Reply<Self> {
        if target.is_null() { Err(MFT_NULL_POINTER) } else { Ok(Self(target)) }
    }

    pub fn write(self, value: T) {
        // SAFETY: `required` was promised a place for it.
        unsafe { self.0.write(value) }
    }
}

/// One of an array of names. The array may be null, and so may the name.
pub(crate) unsafe fn name_at<'a>(names: *const *const c_char, index: usize) -> Option<&'a str> {
    if cfg!(target_os = "none") || names.is_null() { None } else { unsafe { name(*names.add(index)) } }
}

/// A C string as text. What is not UTF-8 becomes empty, which no name may be.
#[cfg(not(target_os = "none"))]
pub(crate) unsafe fn name<'a>(text: *const c_char) -> Option<&'a str> {
    (!text.is_null()).then(|| unsafe { core::ffi::CStr::from_ptr(text) }.to_str().unwrap_or_default())
}

/// Firmware has no files, and so no use for names.
#[cfg(target_os = "none")]
pub(crate) unsafe fn name<'a>(_: *const c_char) -> Option<&'a str> {
    None
}

/// A caller's buffer for a message, which is cut to fit and always ends in a NUL. It may be null.
pub(crate) struct Text {
    next: *mut c_char,
    /// With the NUL.
    room: usize,
}

impl Text {
    /// Empties the buffer.
    pub unsafe fn new(buffer: *mut c_char, length: usize) -> Self {
        let room = if buffer.is_null() { 0 } else { length };
        if room > 0 {
            unsafe { buffer.write(0) };
        }
        Self { next: buffer, room }
    }

    pub fn push(&mut self, byte: u8) {
        if self.room > 1 {
            // SAFETY: `new` was promised the buffer, of which at least two bytes are left.
            unsafe {
                self.next.write(byte as c_char);
                self.next = self.next.add(1);
                self.next.write(0);
            }
            self.room -= 1;
        }
    }

    pub fn push_all(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.push(byte));
    }
}

#[cfg(not(any(target_os = "none", feature = "float-only")))]
impl Text {
    /// Writes whole characters while they fit, so that a text that is cut stays valid UTF-8.
    pub fn show(&mut self, message: &dyn core::fmt::Display) {
        // An error says only that the buffer is full.
        let _ = core::fmt::write(self, format_args!("{message}"));
    }
}

#[cfg(not(any(target_os = "none", feature = "float-only")))]
impl core::fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        text.chars().try_for_each(|letter| {
            let fits = letter.len_utf8() < self.room;
            fits.then(|| self.push_all(letter.encode_utf8(&mut [0; 4]).as_bytes())).ok_or(core::fmt::Error)
        })
    }
}
