//! A borrowed list of outputs or of linear constraints. The C library describes its items on demand, since it has no
//! heap to convert them in.

pub(crate) enum List<'a, T, D: ?Sized> {
    Slice(&'a [T]),
    #[cfg_attr(not(feature = "unstable-ffi"), expect(dead_code))]
    Described(usize, &'a D),
}

impl<T, D: ?Sized> Clone for List<'_, T, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, D: ?Sized> Copy for List<'_, T, D> {}

/// What can give the item at an index, which may borrow from it.
pub(crate) trait Gives<'a, T> {
    fn item(&'a self, index: usize) -> T;
}

impl<'a, T: Copy, D: Gives<'a, T> + ?Sized> List<'a, T, D> {
    pub fn len(&self) -> usize {
        match *self {
            Self::Slice(items) => items.len(),
            Self::Described(count, _) => count,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(self) -> impl Iterator<Item = T> {
        (0..self.len()).map_while(move |index| match self {
            Self::Slice(items) => items.get(index).copied(),
            Self::Described(_, source) => Some(source.item(index)),
        })
    }
}
