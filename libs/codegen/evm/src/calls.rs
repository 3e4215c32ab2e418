//! Decides which calls must save their caller's frame to memory.
//!
//! A function's frame is its part of the EVM's stack. An ordinary call leaves the caller's frame where
//! it is, under that of the callee. That is cheap, but the stack holds only 1,024 values. So a call that
//! could pile up too many frames first moves the caller's frame to memory (`schedule/frames.rs`).
//!
//! The height of a function is the most frames that a call of it can have on the stack at once. Functions
//! that can call one another form a strongly connected component of the call graph, and share a height.
//! A call saves its frame if it stays within a component, or if the callee's height is at the limit.
//!
//! ```text
//! The call           Saves    Frames on the stack in the callee    Height of the caller
//! main calls even    no       [main, even]                         3
//! even calls odd     yes      [main, odd]                          2
//! odd calls even     yes      [main, even]                         2
//! odd calls half     no       [main, odd, half]                    2
//! ```
//!
//! This is sound because a call that saves adds no frame: the callee's takes the place of the caller's.
//! Any other call adds one frame to a height below the limit. So no height exceeds the limit.

use ct_ir::{FunctionId, Module, call_graph};
use index_vec::{IndexVec, index_vec};

/// A frame and the operands of a call take fewer than 32 slots, so this many frames always fit.
const MAX_HEIGHT: usize = 30;

pub(crate) struct Calls {
    /// The number of each function's strongly connected component.
    components: IndexVec<FunctionId, usize>,
    /// The height of each component.
    heights: Vec<usize>,
}

impl Calls {
    pub fn new(module: &Module) -> Self {
        let mut calls =
            Self { components: index_vec![0; module.functions.len()], heights: Vec::new() };
        // Callees come first, so their heights are known when their callers need them.
        for members in call_graph::components(module, module.functions.indices(), |_| true) {
            for &member in &members {
                calls.components[member] = calls.heights.len();
            }
            let height = calls.height_of_component(module, &members);
            calls.heights.push(height);
        }
        calls
    }

    pub fn saves_frame(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.is_recursive(caller, callee) || self.height(callee) >= MAX_HEIGHT
    }

    fn height_of_component(&self, module: &Module, members: &[FunctionId]) -> usize {
        let mut height = 1;
        for &caller in members {
            for callee in module.functions[caller].references() {
                if self.is_recursive(caller, callee) {
                    continue;
                }
                let own_frames = if self.saves_frame(caller, callee) { 0 } else { 1 };
                height = height.max(own_frames + self.height(callee));
            }
        }
        height
    }

    fn is_recursive(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.components[caller] == self.components[callee]
    }

    fn height(&self, function: FunctionId) -> usize {
        self.heights[self.components[function]]
    }
}
