//! The loop that runs steps. It checks nothing that the verifier has proved, and stops for whatever
//! needs the runtime. This is the interpreter's only unsafe code.

use std::ptr::with_exposed_provenance_mut as pointer;

use ct_cil::{MethodId, Opcode};

use super::arithmetic::{apply, apply_known};
use super::step::{Register, Step, Test, Three, constant, with_common_opcodes};
use super::translate::Code;
use crate::heap::layout;
use crate::host::floats;
use crate::region::Region;
use crate::runtime::Runtime;
use crate::word::{Bits, POINTER_TAG, WORD_BYTES, Word};
use crate::{Trap, arrays, big};

/// Where a run stands.
pub(super) struct Machine {
    /// Registers fill it from the start, and a [`Link`] for each call from the end.
    pub stack: Region,
    /// The step after the one that stopped the loop.
    pub next: usize,
    /// The places in the stack of the running method's first register, and of the newest link.
    pub base: usize,
    pub links: usize,
}

/// How to return from a call.
#[derive(Clone, Copy)]
pub(super) struct Link(pub Word);

impl Link {
    pub fn next(self) -> usize {
        self.0 as u32 as usize
    }

    /// How far the callee's registers are from the caller's.
    pub fn shift(self) -> usize {
        (self.0 >> 32) as usize
    }
}

pub(super) enum Stop {
    /// The step is for the caller to carry out.
    Deferred,
    Untranslated(MethodId),
    Failed(Trap),
}

impl Machine {
    /// # Safety
    ///
    /// `code` must be the translation of verified methods for this runtime, and the machine must be
    /// at its start or where it last stopped, changed only as the deferred step demands. Then every
    /// jump lands on a step, every register lies in the frame that its call checked, and each holds
    /// a value of its proved type: an array within the arena, or null or a live object of its shape.
    pub unsafe fn run(&mut self, code: &Code, runtime: &mut Runtime) -> Stop {
        let arena = if code.uses_arrays { runtime.arrays.base() } else { 0 };
        let (arena, heap) = (pointer::<Word>(arena), &runtime.heap);
        let (steps, stack) = (code.steps.as_ptr(), self.stack.words_mut().as_mut_ptr());
        // SAFETY: all by the conditions above. Indexes and nulls, which no proof covers, are checked.
        unsafe {
            let (mut next, mut frame, mut links) =
                (steps.add(self.next), stack.add(self.base), stack.add(self.links));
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
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(trap) => fail!(trap),
                    }
                };
            }
            // The address of an object's header.
            macro_rules! object {
                ($register:expr) => {
                    match register!($register) {
                        0 => fail!(Trap::Null),
                        tagged => pointer::<Word>((tagged - POINTER_TAG) as usize),
                    }
                };
            }
            macro_rules! element {
                ($first:expr, $length:expr, $index:expr) => {{
                    let (length, index) = ($length, register!($index));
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
            macro_rules! call {
                ($method:expr, $at:expr) => {{
                    let (method, at): (MethodId, Register) = ($method, $at);
                    let entry = *code.entries.get_unchecked(method);
                    if entry.step == 0 {
                        break Stop::Untranslated(method);
                    }
                    if (at + entry.registers) as usize >= links.offset_from_unsigned(frame) {
                        fail!(runtime.stack_overflow());
                    }
                    links = links.sub(1);
                    *links = next.offset_from_unsigned(steps) as Word | Word::from(at) << 32;
                    (frame, next) = (frame.add(at as usize), steps.add(entry.step as usize));
                    // Volatile, or this becomes a call of `memset`, for a few words.
                    (entry.args..entry.locals)
                        .for_each(|local| frame.add(local.into()).write_volatile(0));
                }};
            }
            macro_rules! known {
                ($opcode:ident, $a:expr, $b:expr) => {
                    attempt!(apply_known::<{ Opcode::$opcode as u8 }>(register!($a), $b))
                };
            }
            macro_rules! jump_if {
                ($condition:expr, $distance:expr) => {
                    if $condition {
                        // A real branch: a conditional move would make the next step wait for this one.
                        std::hint::black_box(());
                        next = next.offset($distance as isize);
                    }
                };
            }
            macro_rules! dispatch {
                (
                    computing { $($op:ident $op_k:ident;)* }
                    testing { $($test:ident $jump:ident $jump_k:ident;)* }
                ) => { loop {
                    let step = &*next;
                    next = next.add(1);
                    match *step {
                        $(Step::$op(Three { to, a, b }) => register!(to) = known!($op, a, register!(b)),)*
                        $(Step::$op_k(Three { to, a, b }) => register!(to) = known!($op, a, constant(b)),)*
                        $(Step::$jump(when, Test { a, b, distance }) => {
                            jump_if!(known!($test, a, register!(b)) == when.to_word(), distance)
                        })*
                        $(Step::$jump_k(when, Test { a, b, distance }) => {
                            jump_if!(known!($test, a, constant(b)) == when.to_word(), distance)
                        })*
                        Step::Apply(opcode, Three { to, a, b }) => {
                            register!(to) = attempt!(apply(opcode, register!(a), register!(b)));
                        }
                        Step::Mathematics(host, Three { to, a, b }) => {
                            let function = floats::function(host).expect("the translator found it");
                            let [a, b] = [register!(a), register!(b)].map(f64::from_word);
                            register!(to) = function(a, b).to_word();
                        }
                        Step::Big(opcode, Three { to, a, b }) => {
                            match big::quick(opcode, register!(a), register!(b)) {
                                Some(result) => register!(to) = result,
                                None => break Stop::Deferred,
                            }
                        }
                        Step::Move { to, from } => register!(to) = register!(from),
                        Step::Load { to, bits } => register!(to) = bits,
                        Step::Select { at } => {
                            register!(at) = register!(at + 2 - register!(at) as Register);
                        }
                        Step::Jump(distance) => next = next.offset(distance as isize),

                        Step::ArrayLength(Three { to, a, .. }) => {
                            register!(to) = arrays::length(register!(a)) as Word;
                        }
                        Step::ArrayGet(Three { to, a, b }) => register!(to) = *array_element!(a, b),
                        Step::ArraySet(Three { to, a, b }) => *array_element!(to, a) = register!(b),
                        Step::ArraySetK(Three { to, a, b }) => *array_element!(to, a) = constant(b),
                        Step::RecordNew { fields, shape, at } => {
                            let address = heap.room.top.get();
                            let end = address + (1 + usize::from(fields)) * WORD_BYTES;
                            if end > heap.room.limit.get() {
                                break Stop::Deferred;
                            }
                            heap.room.top.set(end);
                            let record = pointer::<Word>(address);
                            *record = layout::header(shape, 0);
                            for field in 0..usize::from(fields) {
                                record.add(1 + field).write_volatile(register!(at as usize + field));
                            }
                            register!(at) = address as Word | POINTER_TAG;
                        }
                        Step::RecordGet(Three { to, a, b }) => register!(to) = *object!(a).add(1 + b as usize),
                        Step::RecordSet(Three { to, a, b }) => *object!(to).add(1 + a as usize) = register!(b),
                        Step::VectorLength(Three { to, a, .. }) => {
                            register!(to) = layout::length(*object!(a)) as Word;
                        }
                        Step::VectorGet(Three { to, a, b }) => register!(to) = *vector_element!(Word, a, b),
                        Step::VectorSet(Three { to, a, b }) => *vector_element!(Word, to, a) = register!(b),
                        Step::VectorGetNarrow(Three { to, a, b }) => {
                            register!(to) = (*vector_element!(u32, a, b)).into();
                        }
                        Step::VectorSetNarrow(Three { to, a, b }) => {
                            *vector_element!(u32, to, a) = register!(b) as u32;
                        }
                        Step::LoadGlobal { to, global } => register!(to) = heap.globals[global as usize].get(),
                        Step::StoreGlobal { from, global } => heap.globals[global as usize].set(register!(from)),

                        Step::Call { method, at } => call!(method as MethodId, at),
                        Step::CallReference { at } => match register!(at - 1) {
                            0 => fail!(Trap::Null),
                            function => call!(function as MethodId - 1, at),
                        },
                        Step::Return(result) => {
                            *frame = register!(result);
                            let link = Link(*links);
                            links = links.add(1);
                            (frame, next) = (frame.sub(link.shift()), steps.add(link.next()));
                        }
                        Step::CheckTime => attempt!(runtime.check_time()),
                        Step::Abort => fail!(Trap::Aborted),
                        Step::Serve { .. } | Step::Trace | Step::Halt => break Stop::Deferred,
                    }
                } };
            }
            let stop = with_common_opcodes!(dispatch);
            self.next = next.offset_from_unsigned(steps);
            (self.base, self.links) =
                (frame.offset_from_unsigned(stack), links.offset_from_unsigned(stack));
            stop
        }
    }
}
