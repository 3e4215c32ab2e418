//! Stacks of types, shared in a trie, so that pushing, popping and comparing take constant time.
//!
//! Each distinct stack is one node, which holds the top type and points to the stack below it. So
//! `[i64, bool]` and `[i64, f64]` share the node of `[i64]`. Pushing the same type on the same stack
//! always gives the same node, and two stacks are therefore compared by the numbers of their nodes.

use rustc_hash::FxHashMap;

use crate::Type;

/// Two stacks of one [`Stacks`] are equal exactly when they hold the same types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stack(std::num::NonZeroU32);

impl Stack {
    pub const EMPTY: Self = Self(std::num::NonZeroU32::MIN);
}

#[derive(Debug)]
pub(crate) struct Stacks {
    nodes: Vec<Node>,
    /// The result of each push that has been made before.
    pushed: FxHashMap<(Stack, Type), Stack>,
}

#[derive(Debug, Default)]
struct Node {
    /// The top type and the stack below it. The empty stack has none.
    top: Option<(Type, Stack)>,
    depth: u32,
}

impl Stacks {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], pushed: FxHashMap::default() }
    }

    #[inline]
    pub fn push(&mut self, stack: Stack, ty: Type) -> Stack {
        self.pushed.get(&(stack, ty)).copied().unwrap_or_else(|| self.add(stack, ty))
    }

    #[cold]
    fn add(&mut self, below: Stack, ty: Type) -> Stack {
        let added = Stack(Stack::EMPTY.0.saturating_add(self.nodes.len() as u32));
        let depth = self.nodes[index(below)].depth + 1;
        self.nodes.push(Node { top: Some((ty, below)), depth });
        self.pushed.insert((below, ty), added);
        added
    }

    pub fn pop(&self, stack: Stack) -> Option<(Type, Stack)> {
        self.nodes[index(stack)].top
    }

    pub fn depth(&self, stack: Stack) -> usize {
        self.nodes[index(stack)].depth as usize
    }

    pub fn greatest_depth(&self) -> usize {
        self.nodes.iter().map(|node| node.depth as usize).max().unwrap_or(0)
    }

    /// The types of a stack, from the top down.
    pub fn types(&self, stack: Stack) -> impl Iterator<Item = Type> {
        std::iter::successors(self.pop(stack), |&(_, below)| self.pop(below)).map(|(ty, _)| ty)
    }
}

fn index(stack: Stack) -> usize {
    stack.0.get() as usize - 1
}
