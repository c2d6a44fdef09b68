//! Owned memory for a search.

#[cfg(feature = "alloc")]
use {
    super::config::Config,
    crate::base::error::{Error, ErrorKind},
    crate::base::real::Real,
};

/// `BYTES` of memory for a [`Search`](crate::Search), on the stack or in a static. One pool serves any float
/// type, strategy and number of parameters, and one search after another.
#[derive(Default)]
pub struct Pool<const BYTES: usize>(heapless::Vec<u8, BYTES>);

impl<const BYTES: usize> Pool<BYTES> {
    /// Touches none of the memory until a search uses it.
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }
}

impl<const BYTES: usize> AsMut<[u8]> for Pool<BYTES> {
    fn as_mut(&mut self) -> &mut [u8] {
        // The length is the capacity, so this cannot fail.
        let _ = self.0.resize(BYTES, 0);
        &mut self.0
    }
}

/// Memory for a [`Search`](crate::Search), on the heap.
#[cfg(feature = "alloc")]
pub struct HeapPool(alloc::vec::Vec<u8>);

#[cfg(feature = "alloc")]
impl HeapPool {
    /// Allocates [`Config::memory_size`] bytes.
    ///
    /// # Errors
    /// The config is wrong, or the heap has too little.
    pub fn for_config<F: Real>(config: &Config<'_, F>) -> Result<Self, Error> {
        Self::with_bytes(config.memory_size()?)
    }

    pub(crate) fn with_bytes(bytes: usize) -> Result<Self, Error> {
        let mut memory = alloc::vec::Vec::new();
        let refused = Error::new(ErrorKind::Memory, "the heap could not give # bytes");
        memory.try_reserve_exact(bytes).map_err(|_| refused.counts(bytes, 0))?;
        memory.resize(bytes, 0);
        Ok(Self(memory))
    }
}

#[cfg(feature = "alloc")]
impl AsMut<[u8]> for HeapPool {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}
