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
//!   │ serve_requests  │              │ main            │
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
    /// The coroutine takes the stack when the fiber starts.
    stack: Option<DefaultStack>,
    coroutine: Option<Coroutine<Word, Suspension, Word>>,
    /// The coroutine sets this as it starts. Native code holds the cell's address.
    yielder: Rc<YielderCell>,
    /// The address from which the stack grows downwards.
    base: usize,
    limit: usize,
    /// The innermost native frame while the fiber is suspended, and otherwise null.
    innermost: *const FrameRecord,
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

/// What native code hands over when it suspends.
struct Suspension {
    frame: *const FrameRecord,
    request: Word,
    operands: Operands,
}

type YielderCell = Cell<*const Yielder<Word, Suspension>>;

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
        Some(Self {
            stack: Some(stack),
            coroutine: None,
            yielder: Rc::new(Cell::new(ptr::null())),
            base,
            limit: base - stack_bytes,
            innermost: ptr::null(),
        })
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

    /// Sets the function that the first [`Self::resume`] will call.
    ///
    /// # Safety
    ///
    /// `entry` must be a C function from nothing to a word, and stay sound to run for as long as this
    /// fiber is resumed. All code that it reaches must keep frame pointers and heed [`Self::limit`].
    pub unsafe fn start(&mut self, entry: *const u8) {
        // SAFETY: the caller vouches for the type.
        let entry: extern "C" fn() -> Word = unsafe { std::mem::transmute(entry) };
        // A clone of the `Rc` would be owned by a frame on the fiber, which is never unwound.
        let cell = Rc::as_ptr(&self.yielder);
        let stack = self.stack.take().expect("a fiber starts once");
        self.coroutine = Some(Coroutine::with_stack(stack, move |yielder, _| {
            // SAFETY: the fiber owns the cell, and only the fiber resumes this coroutine.
            unsafe { &*cell }.set(yielder);
            entry()
        }));
    }

    /// Runs until the next request, with `answer` as the result of the last one.
    pub fn resume(&mut self, answer: Word) -> Event {
        self.innermost = ptr::null();
        let coroutine = self.coroutine.as_mut().expect("the fiber has started");
        match coroutine.resume(answer) {
            CoroutineResult::Return(result) => Event::Returned(result),
            CoroutineResult::Yield(Suspension { frame, request, operands }) => {
                self.innermost = frame;
                Event::Requested { number: request as usize, operands }
            }
        }
    }

    /// The frames of the suspended fiber, from the caller of the gate outwards. The last few are not
    /// those of native code, and it is for the caller to stop there.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let on_stack = self.limit - MARGIN_BYTES..=self.base - size_of::<FrameRecord>();
        let mut next = self.innermost;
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

    /// How much of its stack the suspended fiber uses.
    pub fn used_words(&self) -> usize {
        if self.innermost.is_null() {
            0
        } else {
            (self.base - self.innermost as usize) / WORD_BYTES
        }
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
        assert!(!self.innermost.is_null());
        assert!((self.innermost as usize..=self.base - WORD_BYTES).contains(&address));
        ptr::with_exposed_provenance_mut(address)
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        // A suspended coroutine would unwind its stack when dropped, which native frames cannot do.
        if let Some(coroutine) = &mut self.coroutine {
            // SAFETY: the stack holds native frames, `suspend` and the closure in `start`, none of
            // which owns anything.
            unsafe { coroutine.force_reset() };
        }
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
    yielder.suspend(Suspension { frame, request, operands: [first, second, third] })
}
