//! The shape of a binary tree, in a pool of fixed capacity.

use crate::base::arena::Arena;
use crate::base::slices::{at, put};

/// An index into the pool. A strategy keeps its own figures for each node in arrays beside it.
pub(crate) type Node = usize;

pub(crate) const ROOT: Node = 0;

/// No child is ever node 0, so that number marks a leaf, and the end of the free list.
const NONE: u32 = 0;

/// Children come in pairs, the lower half first, so that a node needs one link.
pub(crate) struct Nodes<'a> {
    first_child: &'a mut [u32],
    /// The nodes from here on were never handed out.
    untouched: u32,
    /// The first of a chain of recycled pairs.
    free: u32,
}

impl<'a> Nodes<'a> {
    pub fn bytes(capacity: usize) -> usize {
        Arena::bytes_for::<u32>(capacity)
    }

    /// A lone root. `capacity` must be at least 1.
    pub fn new(capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let mut nodes = Self { first_child: arena.take(capacity)?, untouched: 1, free: NONE };
        nodes.reset();
        Some(nodes)
    }

    /// Leaves a lone root, in constant time.
    pub fn reset(&mut self) {
        self.reset_forest(1);
    }

    /// Leaves the nodes `0..roots` as lone roots, whose trees share the pool.
    pub fn reset_forest(&mut self, roots: usize) {
        (self.untouched, self.free) = (roots as u32 | 1, NONE);
        (ROOT..roots).for_each(|root| put(self.first_child, root, NONE));
    }

    /// The other child of a node's parent.
    #[inline]
    pub fn sibling(child: Node) -> Node {
        if child & 1 == 1 { child + 1 } else { child.saturating_sub(1) }
    }

    pub fn is_full(&self) -> bool {
        self.free == NONE && self.untouched as usize + 2 > self.first_child.len()
    }

    /// The lower child, whose sibling is the next node, or `None` for a leaf.
    #[inline]
    pub fn children(&self, node: Node) -> Option<Node> {
        let first = at(self.first_child, node);
        (first != NONE).then_some(first as Node)
    }

    /// Gives a leaf two children and returns the lower, which is odd, or `None` if the pool is full.
    pub fn split(&mut self, leaf: Node) -> Option<Node> {
        if self.is_full() {
            return None;
        }
        let first = if self.free == NONE { self.untouched } else { self.free };
        if self.free == NONE {
            self.untouched += 2;
        } else {
            self.free = at(self.first_child, first as Node);
        }
        put(self.first_child, first as Node, NONE);
        put(self.first_child, first as Node + 1, NONE);
        put(self.first_child, leaf, first);
        Some(first as Node)
    }

    /// Recycles a node's children, which must be leaves.
    pub fn merge(&mut self, parent: Node) {
        if let Some(first) = self.children(parent) {
            put(self.first_child, first, self.free);
            put(self.first_child, parent, NONE);
            self.free = first as u32;
        }
    }
}
