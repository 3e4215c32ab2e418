//! Where each variable lives.
//!
//! | Memory | Holds |
//! |---|---|
//! | From address 0 | Small arrays; or every variable, if the program has assembly |
//! | Next | Scratch space for what `call` and `create` pass |
//! | Next | Whatever the back end spills |
//! | The heap | Large arrays, since a run pays for all memory below the highest that it touches |

use ct_ir::{Builder, Variable};
use ct_source::Span;
use rustc_hash::FxHashMap;

use crate::ast::{Declaration, Survey, WORD_BYTES};

/// How far from address 0 arrays go. Memory of this size costs about 800 gas.
const LOW_ARRAY_BYTES: u64 = 256 * WORD_BYTES;

#[derive(Clone, Copy)]
pub(super) enum Home {
    Value(Variable),
    /// At this address.
    Fixed(u64),
    /// This many bytes into the heap.
    Heap(u64),
}

pub(super) struct Layout<'a> {
    /// By the span of the name in the declaration.
    pub variables: FxHashMap<Span, (Declaration<'a>, Home)>,
    /// Whether assembly may have put any word into any variable.
    pub is_exposed: bool,
    scratch: u64,
    scratch_bytes: u64,
}

impl<'a> Layout<'a> {
    pub fn new(Survey { mut declarations, has_assembly }: Survey<'a>, ir: &mut Builder) -> Self {
        if !has_assembly {
            declarations.sort_by_key(Declaration::words);
        }
        let (mut fixed, mut heap) = (0, 0);
        let place = |declaration: Declaration<'a>| {
            let bytes = declaration.words() * WORD_BYTES;
            let take = |end: &mut u64| std::mem::replace(end, *end + bytes);
            let home = if !has_assembly && declaration.length.is_none() {
                Home::Value(ir.new_variable(ct_ir::Type::I256))
            } else if has_assembly || fixed + bytes <= LOW_ARRAY_BYTES {
                Home::Fixed(take(&mut fixed))
            } else {
                Home::Heap(take(&mut heap))
            };
            (declaration.name.span, (declaration, home))
        };
        let variables = declarations.into_iter().map(place).collect();
        Self { variables, is_exposed: has_assembly, scratch: fixed, scratch_bytes: 0 }
    }

    /// The address of this many words, which are good until the next use of scratch space.
    pub fn scratch(&mut self, words: u64) -> u64 {
        self.scratch_bytes = self.scratch_bytes.max(words * WORD_BYTES);
        self.scratch
    }

    pub fn reserved_bytes(&self) -> u32 {
        let end = self.scratch + self.scratch_bytes;
        end.try_into().expect("the sizes of variables and of a file are limited")
    }
}
