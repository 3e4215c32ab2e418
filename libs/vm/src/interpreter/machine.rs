//! The loop that runs steps. It checks nothing that the verifier has proved, and it stops at any
//! step that needs the runtime. This is the interpreter's only unsafe code.
//!
//! One stack holds all frames. Registers fill it from the start, and return links from the end:
//!
//! ```text
//! | caller's locals, operands | callee's locals, operands |  free  | newest link | ... | oldest link |
//!                             ^ base                               ^ links
//! ```
//!
//! The caller's topmost operands are the callee's first locals, so a call copies no arguments.
//! The stack overflows when the two ends would meet.

use std::ptr::with_exposed_provenance_mut as pointer;

use ct_cil::{MethodId, Opcode};

use super::arithmetic::{apply, apply_known};
use super::code::Code;
use super::division::{quotient_by_power_of_two, remainder_by_power_of_two};
use super::step::{
    Branch, Register, Step, Store, ThreeAddress, widen_immediate, with_common_opcodes,
};
use crate::heap::layout::{self, Storage};
use crate::host::{floats, multiply_high};
use crate::region::Region;
use crate::runtime::Runtime;
use crate::word::{Bits, POINTER_TAG, WORD_BYTES, Word};
use crate::{Trap, arrays, big};

/// The state of a run while the loop is stopped.
pub(super) struct Machine {
    pub stack: Region,
    /// The index of the step after the one that stopped the loop.
    pub next: usize,
    /// The index in the stack of the running method's first register.
    base: usize,
    /// The index in the stack of the newest return link.
    links: usize,
}

/// A call that has not returned.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    /// The index of the step at which it goes on.
    pub next: usize,
    /// The index in the stack of its first register.
    pub base: usize,
}

/// What a return needs to know, packed into one word of the stack.
#[derive(Clone, Copy)]
struct ReturnLink(Word);

impl ReturnLink {
    #[inline(always)]
    fn new(return_step: usize, frame_distance: Register) -> Self {
        Self(return_step as Word | Word::from(frame_distance) << 32)
    }

    /// The index of the step after the call.
    fn return_step(self) -> usize {
        self.0 as u32 as usize
    }

    /// How far the callee's first register lies beyond the caller's.
    fn frame_distance(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// Why the loop has stopped.
pub(super) enum Stop {
    /// The last step needs the runtime, so the caller of the loop must carry it out.
    Deferred,
    /// The last step calls a method that has no steps, or has native code.
    Untranslated(MethodId),
    Failed(Trap),
}

impl Machine {
    pub fn new(stack_bytes: usize) -> Self {
        let stack = Region::reserve(stack_bytes);
        let links = stack.words().len();
        Self { stack, next: 0, base: 0, links }
    }

    /// Makes a frame for the starting steps, which begins at a register of the running method, and
    /// goes to the first of them. Gives `false` if there is no room.
    pub fn push_starting_frame(&mut self, at: Register, args: &[Word]) -> bool {
        let base = self.base + at as usize;
        // Beside the arguments, there must be room for a result and for the link.
        if base + args.len().max(1) >= self.links {
            return false;
        }
        let stack = self.stack.words_mut();
        stack[base..base + args.len()].copy_from_slice(args);
        self.links -= 1;
        stack[self.links] = ReturnLink::new(self.next, at).0;
        self.base = base;
        self.next = 0;
        true
    }

    pub fn pop_frame(&mut self) {
        let link = ReturnLink(self.stack.words()[self.links]);
        self.links += 1;
        self.base -= link.frame_distance();
        self.next = link.return_step();
    }

    /// The words of the return links, and of all frames but that of the running method.
    pub fn used_words(&self) -> usize {
        self.base + self.stack.words().len() - self.links
    }

    /// The registers of the running method, and the free words after them.
    pub fn registers(&mut self) -> &mut [Word] {
        &mut self.stack.words_mut()[self.base..self.links]
    }

    /// Has the loop resume with the step that stopped it.
    pub fn repeat_last_step(&mut self) {
        self.next -= 1;
    }

    /// A register of the running method.
    pub fn register(&mut self, register: Register) -> &mut Word {
        &mut self.stack.words_mut()[self.base + register as usize]
    }

    /// Gives `None` if the register lies beyond the stack.
    pub fn read(&self, register: Register) -> Option<Word> {
        self.stack.words().get(self.base + register as usize).copied()
    }

    /// The calls that have not returned, innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Activation> {
        let innermost = Activation { next: self.next, base: self.base };
        let mut links = self.stack.words()[self.links..].iter();
        std::iter::successors(Some(innermost), move |callee| {
            let link = ReturnLink(*links.next()?);
            Some(Activation { next: link.return_step(), base: callee.base - link.frame_distance() })
        })
    }

    /// Runs steps until one fails or needs the runtime.
    ///
    /// The helpers in here are macros, since they leave the loop with `break`, and since its state
    /// must stay in the processor's registers.
    ///
    /// # Safety
    ///
    /// `code` must be the translation of verified methods for this runtime, and the machine must be
    /// at its start or where it last stopped, changed only as the deferred step demands. Then every
    /// jump lands on a step, every register lies in the frame that its call checked, and each holds
    /// a value of its proved type: an array within the arena, or null or a live object of its
    /// heap type.
    pub unsafe fn run(&mut self, code: &Code, runtime: &mut Runtime) -> Stop {
        let arena_address = if code.uses_arrays { runtime.arrays.base() } else { 0 };
        let arena = pointer::<Word>(arena_address);
        let heap = &runtime.heap;
        let steps = code.steps.as_ptr();
        let counters = code.counters.as_ptr();
        let stack = self.stack.words_mut().as_mut_ptr();
        // SAFETY: the conditions above make every access valid, except through an index or a null
        // reference. No proof covers those, so they are checked.
        unsafe {
            let mut next = steps.add(self.next);
            let mut frame = stack.add(self.base);
            let mut links = stack.add(self.links);

            macro_rules! register {
                ($register:expr) => {
                    *frame.add($register as usize)
                };
            }
            macro_rules! fail {
                ($trap:expr) => {{
                    std::hint::cold_path();
                    break Stop::Failed($trap);
                }};
            }
            // This does the work of the `?` operator.
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(trap) => fail!(trap),
                    }
                };
            }
            // Gives the address of the header of the object that a register refers to.
            macro_rules! object {
                ($register:expr) => {
                    match register!($register) {
                        0 => fail!(Trap::Null),
                        tagged => pointer::<Word>((tagged - POINTER_TAG) as usize),
                    }
                };
            }
            // Gives the address of an element. A negative index counts as a huge one.
            macro_rules! element {
                ($first:expr, $length:expr, $index:expr) => {{
                    let length = $length;
                    let index = register!($index);
                    if index >= length as Word {
                        fail!(Trap::OutOfBounds { index: index as i64, length });
                    }
                    $first.add(index as usize)
                }};
            }
            macro_rules! array_element {
                ($array:expr, $index:expr) => {{
                    let array = register!($array);
                    element!(arena.add(arrays::start(array)), arrays::length(array), $index)
                }};
            }
            macro_rules! vector_element {
                ($ty:ty, $vector:expr, $index:expr) => {{
                    let header = object!($vector);
                    element!(header.add(1).cast::<$ty>(), layout::length(*header), $index)
                }};
            }
            macro_rules! field {
                ($ty:ty, $record:expr, $offset:expr) => {
                    object!($record).byte_add($offset as usize).cast::<$ty>()
                };
            }
            macro_rules! store_pointer {
                ($slot:expr, $register:expr) => {{
                    let slot: *mut Word = $slot;
                    let value = register!($register);
                    *slot = value;
                    heap.room.barrier.note_store(slot.addr(), value);
                }};
            }
            macro_rules! call {
                ($method:expr, $at:expr) => {{
                    let method: MethodId = $method;
                    let at: Register = $at;
                    let entry = *code.entries.get_unchecked(method);
                    if entry.first_step == 0 {
                        break Stop::Untranslated(method);
                    }
                    let words_left = links.offset_from_unsigned(frame);
                    if (at + entry.register_count) as usize >= words_left {
                        fail!(runtime.stack_overflow());
                    }
                    links = links.sub(1);
                    *links = ReturnLink::new(next.offset_from_unsigned(steps), at).0;
                    frame = frame.add(at as usize);
                    next = steps.add(entry.first_step as usize);
                    // The writes are volatile, or they would become a slow call of `memset`.
                    for local in entry.arg_count..entry.local_count {
                        frame.add(local.into()).write_volatile(0);
                    }
                }};
            }
            // Applies an opcode to the register `$a` and the word `$b`.
            macro_rules! compute {
                ($opcode:ident, $a:expr, $b:expr) => {
                    attempt!(apply_known::<{ Opcode::$opcode as u8 }>(register!($a), $b))
                };
            }
            macro_rules! jump_if {
                ($condition:expr, $distance:expr) => {
                    if $condition {
                        // This forces a real branch, which the processor can predict. A conditional
                        // move would make the next step wait for this one.
                        std::hint::black_box(());
                        next = next.offset($distance as isize);
                    }
                };
            }
            macro_rules! dispatch {
                (
                    computing { $($op:ident $op_k:ident;)* }
                    branching { $($test:ident $jump:ident $jump_k:ident;)* }
                ) => { loop {
                    let step = &*next;
                    next = next.add(1);
                    match *step {
                        $(Step::$op(ThreeAddress { to, a, b }) => {
                            register!(to) = compute!($op, a, register!(b));
                        })*
                        $(Step::$op_k(ThreeAddress { to, a, b }) => {
                            register!(to) = compute!($op, a, widen_immediate(b));
                        })*
                        $(Step::$jump(when, Branch { a, b, distance }) => {
                            jump_if!(compute!($test, a, register!(b)) == when.to_word(), distance)
                        })*
                        $(Step::$jump_k(when, Branch { a, b, distance }) => {
                            jump_if!(compute!($test, a, widen_immediate(b)) == when.to_word(), distance)
                        })*
                        Step::Apply(opcode, ThreeAddress { to, a, b }) => {
                            register!(to) = attempt!(apply(opcode, register!(a), register!(b)));
                        }
                        Step::Mathematics(host, ThreeAddress { to, a, b }) => {
                            let function = floats::function(host).expect("the translator found it");
                            let a = f64::from_word(register!(a));
                            let b = f64::from_word(register!(b));
                            register!(to) = function(a, b).to_word();
                        }
                        Step::MultiplyHigh(ThreeAddress { to, a, b }) => {
                            register!(to) = multiply_high(register!(a), register!(b));
                        }
                        Step::DivByPowerOfTwo(ThreeAddress { to, a, b }) => {
                            register!(to) = quotient_by_power_of_two(register!(a) as i64, b) as Word;
                        }
                        Step::RemByPowerOfTwo(ThreeAddress { to, a, b }) => {
                            register!(to) = remainder_by_power_of_two(register!(a) as i64, b) as Word;
                        }
                        Step::DivByConstant(ThreeAddress { to, a, b }) => {
                            let divisor = code.divisors.get_unchecked(b as usize);
                            register!(to) = divisor.quotient(register!(a) as i64) as Word;
                        }
                        Step::RemByConstant(ThreeAddress { to, a, b }) => {
                            let divisor = code.divisors.get_unchecked(b as usize);
                            register!(to) = divisor.remainder(register!(a) as i64) as Word;
                        }
                        Step::Big(opcode, ThreeAddress { to, a, b }) => {
                            match big::quick(opcode, register!(a), register!(b)) {
                                Some(result) => register!(to) = result,
                                None => break Stop::Deferred,
                            }
                        }
                        Step::Move { to, from } => register!(to) = register!(from),
                        Step::Load { to, bits } => register!(to) = bits,
                        Step::Select { at } => {
                            // A condition of 1 picks the value after it, and 0 the one after that.
                            let condition = register!(at) as Register;
                            register!(at) = register!(at + 2 - condition);
                        }
                        Step::Jump(distance) => next = next.offset(distance as isize),

                        Step::ArrayLength(ThreeAddress { to, a, .. }) => {
                            register!(to) = arrays::length(register!(a)) as Word;
                        }
                        Step::ArrayGet(ThreeAddress { to, a, b }) => {
                            register!(to) = *array_element!(a, b);
                        }
                        Step::ArraySet(Store { container, index, value }) => {
                            *array_element!(container, index) = register!(value);
                        }
                        Step::ArraySetK(Store { container, index, value }) => {
                            *array_element!(container, index) = widen_immediate(value);
                        }
                        Step::RecordNew { heap_type, at } => {
                            let layout = &heap.layouts[heap_type];
                            let address = heap.room.top.get();
                            let end = address + layout.record_words() * WORD_BYTES;
                            if end > heap.room.limit.get() {
                                break Stop::Deferred;
                            }
                            heap.room.top.set(end);
                            let record = pointer::<Word>(address);
                            *record = layout::header(heap_type, 0);
                            for (position, field) in layout.fields.iter().enumerate() {
                                let value = register!(at as usize + position);
                                let place = record.byte_add(field.offset as usize);
                                match field.storage {
                                    Storage::Byte => *place.cast() = value as u8,
                                    Storage::Narrow => *place.cast() = value as u32,
                                    Storage::Wide | Storage::Pointer => *place = value,
                                }
                            }
                            register!(at) = address as Word | POINTER_TAG;
                        }
                        Step::RecordGet(ThreeAddress { to, a, b }) => {
                            register!(to) = *field!(Word, a, b);
                        }
                        Step::RecordGetNarrow(ThreeAddress { to, a, b }) => {
                            register!(to) = (*field!(u32, a, b)).into();
                        }
                        Step::RecordGetByte(ThreeAddress { to, a, b }) => {
                            register!(to) = (*field!(u8, a, b)).into();
                        }
                        Step::RecordSet(Store { container, index, value }) => {
                            *field!(Word, container, index) = register!(value);
                        }
                        Step::RecordSetNarrow(Store { container, index, value }) => {
                            *field!(u32, container, index) = register!(value) as u32;
                        }
                        Step::RecordSetByte(Store { container, index, value }) => {
                            *field!(u8, container, index) = register!(value) as u8;
                        }
                        Step::RecordSetPointer(Store { container, index, value }) => {
                            store_pointer!(field!(Word, container, index), value);
                        }
                        Step::VectorLength(ThreeAddress { to, a, .. }) => {
                            register!(to) = layout::length(*object!(a)) as Word;
                        }
                        Step::VectorGet(ThreeAddress { to, a, b }) => {
                            register!(to) = *vector_element!(Word, a, b);
                        }
                        Step::VectorSet(Store { container, index, value }) => {
                            *vector_element!(Word, container, index) = register!(value);
                        }
                        Step::VectorGetNarrow(ThreeAddress { to, a, b }) => {
                            register!(to) = (*vector_element!(u32, a, b)).into();
                        }
                        Step::VectorSetNarrow(Store { container, index, value }) => {
                            *vector_element!(u32, container, index) = register!(value) as u32;
                        }
                        Step::VectorGetByte(ThreeAddress { to, a, b }) => {
                            register!(to) = (*vector_element!(u8, a, b)).into();
                        }
                        Step::VectorSetByte(Store { container, index, value }) => {
                            *vector_element!(u8, container, index) = register!(value) as u8;
                        }
                        Step::VectorSetPointer(Store { container, index, value }) => {
                            store_pointer!(vector_element!(Word, container, index), value);
                        }
                        Step::LoadGlobal { to, global } => {
                            register!(to) = heap.globals[global as usize].get();
                        }
                        Step::StoreGlobal { from, global } => {
                            heap.globals[global as usize].set(register!(from));
                        }

                        Step::Call { method, at } => call!(method as MethodId, at),
                        Step::CallReference { at } => match register!(at - 1) {
                            0 => fail!(Trap::Null),
                            function => call!(function as MethodId - 1, at),
                        },
                        Step::Return(result) => {
                            *frame = register!(result);
                            let link = ReturnLink(*links);
                            links = links.add(1);
                            frame = frame.sub(link.frame_distance());
                            next = steps.add(link.return_step());
                        }
                        Step::Count(id) => {
                            if (*counters.add(id as usize)).count() {
                                std::hint::cold_path();
                                break Stop::Deferred;
                            }
                        }
                        Step::CheckTime => attempt!(runtime.check_time()),
                        Step::Abort => fail!(Trap::Aborted),
                        Step::Serve { .. } | Step::Trace | Step::Halt => break Stop::Deferred,
                    }
                } };
            }

            let stop = with_common_opcodes!(dispatch);
            self.next = next.offset_from_unsigned(steps);
            self.base = frame.offset_from_unsigned(stack);
            self.links = links.offset_from_unsigned(stack);
            stop
        }
    }
}
