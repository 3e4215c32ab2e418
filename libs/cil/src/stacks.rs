//! Stacks of types, shared in a trie, so that pushing, popping and comparing take constant time.

use crate::Type;

/// Two stacks of one [`Stacks`] are equal exactly when they hold the same types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stack(std::num::NonZeroU32);

impl Stack {
    pub const EMPTY: Self = Self(std::num::NonZeroU32::MIN);
}

#[derive(Debug)]
pub(crate) struct Stacks(Vec<Node>);

#[derive(Debug, Default)]
struct Node {
    /// The top, and what is below it.
    top: Option<(Type, Stack)>,
    depth: u32,
    /// This stack with each type pushed.
    pushed: [Option<Stack>; Type::ALL.len()],
}

impl Stacks {
    pub fn new() -> Self {
        Self(vec![Node::default()])
    }

    pub fn push(&mut self, stack: Stack, ty: Type) -> Stack {
        let (slot, fresh) =
            (ty as usize - 1, Stack(Stack::EMPTY.0.saturating_add(self.0.len() as u32)));
        let pushed = *self.0[index(stack)].pushed[slot].get_or_insert(fresh);
        if pushed == fresh {
            self.0.push(Node {
                top: Some((ty, stack)),
                depth: self.depth(stack) as u32 + 1,
                ..Node::default()
            });
        }
        pushed
    }

    pub fn pop(&self, stack: Stack) -> Option<(Type, Stack)> {
        self.0[index(stack)].top
    }

    pub fn depth(&self, stack: Stack) -> usize {
        self.0[index(stack)].depth as usize
    }

    pub fn greatest_depth(&self) -> usize {
        self.0.iter().map(|node| node.depth as usize).max().unwrap_or(0)
    }

    /// From the top down.
    pub fn types(&self, stack: Stack) -> impl Iterator<Item = Type> {
        std::iter::successors(self.pop(stack), |&(_, below)| self.pop(below)).map(|(ty, _)| ty)
    }
}

fn index(stack: Stack) -> usize {
    stack.0.get() as usize - 1
}
