//! The shape of some binary trees, in one pool of fixed capacity.

use crate::base::arena::Arena;
use crate::base::slices::{at, put};

/// An index into the pool. A strategy keeps its own figures for each node in an array beside it.
pub(crate) type Node = usize;

/// No child is ever node 0, so that number marks a leaf.
const NONE: u32 = 0;

/// Children come in pairs, so that a node needs one link. The lower half is an even node, and the
/// upper half is the next.
pub(crate) struct Nodes<'a> {
    first_child: &'a mut [u32],
    /// The nodes from here on were never handed out.
    untouched: u32,
    /// The top pair of a branch that was cut off, and whose pairs wait to be used again.
    free: u32,
}

impl<'a> Nodes<'a> {
    pub fn bytes(capacity: usize) -> usize {
        Arena::bytes_for::<u32>(capacity)
    }

    /// `reset` comes next.
    pub fn new(capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { first_child: arena.take(capacity)?, untouched: 0, free: NONE })
    }

    /// Leaves the nodes `0..roots` as lone roots, in time that does not grow with the pool.
    pub fn reset(&mut self, roots: usize) {
        (self.untouched, self.free) = ((roots as u32 + 1) & !1, NONE);
        (0..roots).for_each(|root| put(self.first_child, root, NONE));
    }

    /// Every node in use is below this number.
    pub fn extent(&self) -> usize {
        self.untouched as usize
    }

    pub fn is_full(&self) -> bool {
        self.free == NONE && self.extent() + 2 > self.first_child.len()
    }

    /// The lower child, or `None` for a leaf.
    #[inline]
    pub fn children(&self, node: Node) -> Option<Node> {
        self.first_child.get(node).filter(|&&first| first != NONE).map(|&first| first as Node)
    }

    /// The first pair below a node in which both nodes have children, as its lower node and the number of
    /// levels down to it.
    pub fn fork_below(&self, node: Node) -> Option<(Node, usize)> {
        let (pairs, _) = self.first_child.as_chunks::<2>();
        let (mut lower, mut levels) = (at(self.first_child, node) as Node, 1);
        while lower != NONE as Node {
            let &[below, above] = pairs.get(lower / 2)?;
            if below.min(above) != NONE {
                return Some((lower, levels));
            }
            (lower, levels) = (below.max(above) as Node, levels + 1);
        }
        None
    }

    /// Gives a leaf two children and returns the lower, or `None` if the pool is full.
    pub fn split(&mut self, leaf: Node) -> Option<Node> {
        if self.is_full() {
            return None;
        }
        let lower = if self.free == NONE {
            self.untouched += 2;
            self.extent() - 2
        } else {
            self.take_free()
        };
        put(self.first_child, lower, NONE);
        put(self.first_child, lower + 1, NONE);
        put(self.first_child, leaf, lower as u32);
        Some(lower)
    }

    /// Makes a node a leaf, and frees all that was below it, in constant time. The pool must be full.
    pub fn prune(&mut self, node: Node) {
        debug_assert!(self.is_full());
        self.free = at(self.first_child, node);
        put(self.first_child, node, NONE);
    }

    /// Rotates the free branch until its top pair has only one branch below it, and takes that pair.
    fn take_free(&mut self) -> Node {
        let mut top = self.free as Node;
        while let Some(below) = self.children(top) {
            put(self.first_child, top, at(self.first_child, below + 1));
            put(self.first_child, below + 1, top as u32);
            top = below;
        }
        self.free = at(self.first_child, top + 1);
        top
    }
}
