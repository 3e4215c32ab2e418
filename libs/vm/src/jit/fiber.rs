//! A fiber: a second stack on which native code runs, and the switch to and from it.
//!
//! Native code needs the runtime to print, to allocate and to fail. It does not call the runtime,
//! but suspends, as a coroutine does. The Rust code that resumed it then goes on, serves the request
//! on the thread's own stack, and resumes the fiber with the answer.
//!
//! ```text
//!   the thread's stack               the fiber's stack
//!
//!   │ ct_vm::run      │              │ entry           │ ◄─ base
//!   │ Jit::run        │              │ main            │
//!   │ Fiber::resume   │ ── answer ─► │ f               │
//!   │                 │              │ gate            │ ◄─ innermost
//!   │                 │ ◄─ request ─ │ suspend         │
//!                                    │                 │
//!                                    ├─────────────────┤ ◄─ limit
//!                                    │ margin          │
//!                                    └─ guard page ────┘
//! ```
//!
//! So the program's stack can have any size, whatever the thread has, and an error needs neither
//! unwinding nor a signal: the fiber is not resumed, and its frames give the stack trace.
//!
//! While native code waits for an answer, the fiber can be told to make another call. That runs on
//! top of the waiting frames, so the stack holds a *segment* of native frames for each such call.
//!
//! It is sound for three reasons.
//!
//! 1. **The stack cannot overflow.** A method that calls another first checks that its frame ends
//!    above the limit. The margin has room for the frames that can be made before the next check.
//! 2. **The two sides never run at once.** While Rust reads or writes the fiber's frames, or holds a
//!    reference into the heap, native code is suspended.
//! 3. **A suspended fiber can be dropped.** No frame on it owns anything or has a destructor.

use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::runtime::Operands;
use crate::word::{WORD_BYTES, Word};

/// Whether the frames of this machine start with a [`FrameRecord`].
pub(super) const IS_SUPPORTED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// The part of the margin that is for the frames of methods. The compiler refuses a method whose
/// frame might not fit.
pub(super) const MAX_FRAME_BYTES: usize = 8 << 20;
/// The part that is for [`suspend`] and the other helpers that native code calls.
const HELPER_BYTES: usize = 64 << 10;
const MARGIN_BYTES: usize = MAX_FRAME_BYTES + HELPER_BYTES;

pub(super) struct Fiber {
    coroutine: Coroutine<Command, Suspension, ()>,
    /// The coroutine sets this as it starts. Native code holds the cell's address.
    yielder: Rc<YielderCell>,
    /// The address from which the stack grows downwards.
    base: usize,
    limit: usize,
    /// The innermost frame of each segment that waits for an answer, oldest first.
    segments: Vec<*const FrameRecord>,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// The result of the newest request that has none yet.
    Answer(Word),
    Call {
        entry: Entry,
        args: *const Word,
    },
}

/// The addresses of some code, and of the C function through which it is called from outside.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub trampoline: usize,
    pub code: usize,
}

/// Why [`Fiber::resume`] has come back.
pub(super) enum Event {
    Requested { number: usize, operands: Operands },
    Returned(Word),
}

/// A frame that waits for a call to return.
pub(super) struct Frame {
    pub pointer: usize,
    pub resumes_at: usize,
}

/// What the fiber hands over when it suspends.
enum Suspension {
    Requested { frame: *const FrameRecord, request: Word, operands: Operands },
    Returned(Word),
}

type YielderCell = Cell<*const Yielder<Command, Suspension>>;

/// What a frame pointer points to.
#[repr(C)]
struct FrameRecord {
    caller: *const FrameRecord,
    return_address: usize,
}

impl Fiber {
    /// Gives `None` if the system has no stack of this size to give.
    pub fn new(stack_bytes: usize) -> Option<Self> {
        let total_bytes = stack_bytes.checked_add(MARGIN_BYTES)?;
        // A size near the end of the address space would overflow in the stack's own arithmetic.
        if total_bytes >= usize::MAX / 2 {
            return None;
        }
        let stack = DefaultStack::new(total_bytes).ok()?;
        let base = stack.base().get();
        let yielder = Rc::new(Cell::new(ptr::null()));
        // A clone of the `Rc` would be owned by a frame on the fiber, which is never unwound.
        let cell: *const YielderCell = Rc::as_ptr(&yielder);
        let coroutine = Coroutine::with_stack(stack, move |yielder, command| {
            // SAFETY: the fiber owns the cell, and only the fiber resumes this coroutine.
            unsafe { &*cell }.set(yielder);
            // SAFETY: the command comes from `resume`.
            unsafe { call_until_answered(yielder, command) };
        });
        Some(Self { coroutine, yielder, base, limit: base - stack_bytes, segments: Vec::new() })
    }

    /// Native code must not call a method once its stack pointer is below this.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The address of [`suspend`], which native code calls to make a request.
    pub fn suspend_address() -> usize {
        suspend as *const () as usize
    }

    /// The first argument of [`suspend`].
    pub fn yielder_address(&self) -> usize {
        Rc::as_ptr(&self.yielder) as usize
    }

    /// Runs until the next request, or until the newest call returns.
    ///
    /// # Safety
    ///
    /// The trampoline of a call must be a C function from the address of the code and that of the
    /// arguments to a word, and be sound to run on them. All code that it reaches must keep frame
    /// pointers, heed [`Self::limit`], and stay mapped for as long as this fiber is resumed.
    #[inline]
    pub unsafe fn resume(&mut self, command: Command) -> Event {
        if let Command::Answer(_) = command {
            self.segments.pop().expect("a request waits for the answer");
        }
        match self.coroutine.resume(command) {
            CoroutineResult::Yield(Suspension::Requested { frame, request, operands }) => {
                self.segments.push(frame);
                Event::Requested { number: request as usize, operands }
            }
            CoroutineResult::Yield(Suspension::Returned(result)) => Event::Returned(result),
            CoroutineResult::Return(()) => unreachable!("only a request is answered"),
        }
    }

    pub fn used_bytes(&self) -> usize {
        self.segments.last().map_or(0, |&innermost| self.base - innermost as usize)
    }

    /// The frames of each segment, innermost first.
    pub fn segments(&self) -> impl Iterator<Item = impl Iterator<Item = Frame>> {
        self.segments.iter().rev().map(|&innermost| self.frames(innermost))
    }

    /// The frames of a segment, from the caller of the gate outwards. The last few are not those of
    /// native code, and it is for the caller to stop there.
    fn frames(&self, innermost: *const FrameRecord) -> impl Iterator<Item = Frame> {
        let on_stack = self.limit - MARGIN_BYTES..=self.base - size_of::<FrameRecord>();
        let mut next = innermost;
        std::iter::from_fn(move || {
            if !on_stack.contains(&(next as usize)) || !next.is_aligned() {
                return None;
            }
            // SAFETY: this is aligned memory of our own stack, which is mapped and not running.
            let record = unsafe { next.read() };
            next = record.caller;
            Some(Frame { pointer: record.caller as usize, resumes_at: record.return_address })
        })
    }

    /// Reads a word in a frame of the suspended fiber.
    pub fn read(&self, address: usize) -> Word {
        // SAFETY: `slot` gives only memory of our own stack, which is mapped and not running.
        unsafe { self.slot(address).read_unaligned() }
    }

    /// Writes a word in a frame of the suspended fiber.
    pub fn write(&self, address: usize, word: Word) {
        // SAFETY: `slot` gives only memory of our own stack, which is mapped and not running. No Rust
        // reference points into a native frame.
        unsafe { self.slot(address).write_unaligned(word) };
    }

    /// Panics unless the whole word lies between the innermost frame and the base.
    fn slot(&self, address: usize) -> *mut Word {
        let innermost = *self.segments.last().expect("native code is waiting");
        assert!((innermost as usize..=self.base - WORD_BYTES).contains(&address));
        ptr::with_exposed_provenance_mut(address)
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        // A suspended coroutine would unwind its stack when dropped, which native frames cannot do.
        // SAFETY: the stack holds native frames, the functions below and the closure in `new`, none
        // of which owns anything.
        unsafe { self.coroutine.force_reset() };
    }
}

/// Makes a request, and gives the answer.
///
/// # Safety
///
/// The caller must run on the fiber whose [`Fiber::yielder_address`] it passes as `cell`.
unsafe extern "C" fn suspend(
    cell: &YielderCell,
    frame: *const FrameRecord,
    request: Word,
    first: Word,
    second: Word,
    third: Word,
) -> Word {
    // SAFETY: the running coroutine stored its own yielder before it entered native code.
    let yielder = unsafe { &*cell.get() };
    let operands = [first, second, third];
    let command = yielder.suspend(Suspension::Requested { frame, request, operands });
    // SAFETY: the command comes from `resume`.
    unsafe { call_until_answered(yielder, command) }
}

/// Makes the calls that the fiber is told to make, until it is given an answer instead.
///
/// # Safety
///
/// Each command must meet the conditions of [`Fiber::resume`].
#[inline(always)]
unsafe fn call_until_answered(yielder: &Yielder<Command, Suspension>, first: Command) -> Word {
    type Trampoline = extern "C" fn(usize, *const Word) -> Word;
    let mut command = first;
    loop {
        match command {
            Command::Answer(answer) => return answer,
            Command::Call { entry, args } => {
                let address = ptr::with_exposed_provenance::<u8>(entry.trampoline);
                // SAFETY: the caller vouches for the type.
                let trampoline = unsafe { std::mem::transmute::<*const u8, Trampoline>(address) };
                command = yielder.suspend(Suspension::Returned(trampoline(entry.code, args)));
            }
        }
    }
}
