//! Reading the frames of suspended native code, for the collector and for stack traces.
//!
//! The collector moves objects, so it must find and update every reference that native code holds.
//! *Stack maps* say where those are. Lowering marks each value that may point into the heap. Cranelift
//! keeps a marked value in a slot of the frame during every call that it outlives, loads it again
//! afterwards, and lists those slots for each call.
//!
//! ```text
//!                     │ return address │ ─► the `CallSite` of the caller
//! frame pointer ────► │ caller's frame │
//!                 - 8 │ 42             │
//!                - 16 │ a reference    │    This frame waits at a `CallSite` with the roots [16].
//! ```
//!
//! Objects move only while the fiber is suspended, and then every frame on it waits at a call. So the
//! maps of those calls cover all references, and none is left in a register.

use cranelift_codegen::CompiledCode;
use ct_cil::{MethodId, Object};
use ct_ir::{Location, Locations};
use rustc_hash::FxHashMap;

use super::fiber::{Fiber, Frame};
use crate::heap::Roots;
use crate::trace::Site;
use crate::word::{WORD_BYTES, Word};

#[derive(Default)]
struct CallSite {
    location: Location,
    /// The stack map: how many bytes below the frame pointer each live reference lies.
    roots: Vec<u32>,
}

/// All the calls in native code.
#[derive(Default)]
pub(super) struct CallSites {
    by_return_address: FxHashMap<usize, CallSite>,
}

impl CallSites {
    /// Adds the calls of a function that has been placed at `address`.
    pub fn add(&mut self, address: usize, code: &CompiledCode) {
        for call in code.buffer.call_sites() {
            let site = CallSite { location: call_location(code, call.ret_addr), roots: Vec::new() };
            self.by_return_address.insert(address + call.ret_addr as usize, site);
        }
        for (return_offset, frame_bytes, stack_map) in code.buffer.user_stack_maps() {
            let site = self.by_return_address.entry(address + *return_offset as usize).or_default();
            // Cranelift counts upwards from the stack pointer.
            site.roots = stack_map.entries().map(|(_, offset)| frame_bytes - offset).collect();
        }
    }
}

/// The location of the call that ends at this offset of the code.
fn call_location(code: &CompiledCode, return_offset: u32) -> Location {
    let ranges = code.buffer.get_srclocs_sorted();
    match ranges.get(ranges.partition_point(|range| range.end < return_offset)) {
        Some(range) if range.start < return_offset && !range.loc.is_default() => {
            Location::from_bits(range.loc.bits())
        }
        _ => Location::UNKNOWN,
    }
}

#[derive(Clone, Copy)]
pub(super) struct NativeFrames<'a> {
    pub fiber: &'a Fiber,
    pub call_sites: &'a CallSites,
    pub object: &'a Object,
    pub locations: &'a Locations,
}

impl<'a> NativeFrames<'a> {
    /// The sites of each segment of the fiber, innermost first.
    pub fn sites_by_call(self) -> Vec<Vec<Site>> {
        self.fiber.segments().map(|segment| self.sites(segment).collect()).collect()
    }

    /// The instruction that made a segment's request, then the calls that led to it.
    fn sites(self, segment: impl Iterator<Item = Frame>) -> impl Iterator<Item = Site> {
        let positions =
            self.calls(segment).flat_map(|(_, call)| self.locations.frames(call.location));
        // In lifted code, the line of a position is an offset in the bytecode.
        positions.map(|it| Site { method: self.object.method_at(it.line), offset: it.line })
    }

    /// The method that a stub was called for. The stub itself has no location, so the first site is
    /// the call.
    pub fn innermost_callee(self) -> MethodId {
        let segment = self.fiber.segments().next().expect("a stub is waiting");
        let site = self.sites(segment).next().expect("a stub has a caller");
        let call = self.object.instruction(site.method, site.offset);
        call.expect("a stub is reached only by a call").operand as MethodId
    }

    /// The frame pointer of each native frame, innermost first, with the call at which it waits.
    fn calls(
        self,
        segment: impl Iterator<Item = Frame>,
    ) -> impl Iterator<Item = (usize, &'a CallSite)> {
        segment.map_while(move |frame| {
            let call = self.call_sites.by_return_address.get(&frame.resumes_at)?;
            Some((frame.pointer, call))
        })
    }
}

impl Roots for NativeFrames<'_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        let frames = *self;
        for (frame_pointer, call) in frames.fiber.segments().flat_map(|it| frames.calls(it)) {
            for &distance in &call.roots {
                let slot = frame_pointer - distance as usize;
                self.fiber.write(slot, replace(self.fiber.read(slot)));
            }
        }
    }

    fn searched_words(&self) -> usize {
        self.fiber.used_bytes() / WORD_BYTES
    }
}
