//! The stack on which native code runs, and the switch to and from it.

use std::cell::Cell;
use std::rc::Rc;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::runtime::Operands;
use crate::word::Word;

/// Native code checks the stack before it calls, so below the limit there must be room for one
/// more frame. The compiler refuses a larger one.
pub(super) const MAX_FRAME_BYTES: usize = 8 << 20;
/// For [`ask`] and the other helpers that native code calls.
const HELPER_BYTES: usize = 64 << 10;

/// What [`ask`] was given: the frame pointer, the number of the request, and its operands.
type Question = (*const FrameRecord, Word, Operands);
type YielderCell = Cell<*const Yielder<Word, Question>>;

/// What a frame pointer points to, on every machine that [`Fiber::new`] accepts.
#[repr(C)]
struct FrameRecord {
    caller: *const FrameRecord,
    return_address: usize,
}

pub(super) struct Fiber {
    stack: Option<DefaultStack>,
    limit: usize,
    coroutine: Option<Coroutine<Word, Question, Word>>,
    /// Set by the coroutine as it starts. Native code holds this cell's address.
    yielder: Rc<YielderCell>,
    /// The innermost native frame while the fiber is suspended.
    innermost: *const FrameRecord,
    base: usize,
}

pub(super) enum Event {
    Requested(usize, Operands),
    Returned(Word),
}

impl Fiber {
    pub fn new(stack_bytes: usize) -> Option<Self> {
        if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            return None;
        }
        // A size near the end of the address space would overflow in the stack's own arithmetic.
        let total = stack_bytes
            .checked_add(MAX_FRAME_BYTES + HELPER_BYTES)
            .filter(|&total| total < usize::MAX / 2)?;
        let stack = DefaultStack::new(total).ok()?;
        let base = stack.base().get();
        let (yielder, innermost) = (Rc::new(Cell::new(std::ptr::null())), std::ptr::null());
        Some(Self {
            stack: Some(stack),
            limit: base - stack_bytes,
            coroutine: None,
            yielder,
            innermost,
            base,
        })
    }

    /// Native code must not call once its stack pointer is below this.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The address of the function that makes a request, and its first argument. It also takes the
    /// frame pointer, the number of the request and its operands, and gives a word.
    pub fn gate(&self) -> (usize, usize) {
        (ask as *const () as usize, Rc::as_ptr(&self.yielder) as usize)
    }

    /// # Safety
    ///
    /// `entry` must be a C function from nothing to a word, and stay sound to run while this fiber
    /// is resumed. All code that it reaches must keep frame pointers and heed [`Self::limit`].
    pub unsafe fn start(&mut self, entry: *const u8) {
        // SAFETY: the caller vouches for the type.
        let entry: extern "C" fn() -> Word = unsafe { std::mem::transmute(entry) };
        let cell = Rc::as_ptr(&self.yielder);
        let stack = self.stack.take().expect("a fiber starts once");
        self.coroutine = Some(Coroutine::with_stack(stack, move |yielder, _| {
            // SAFETY: the fiber owns the cell, and only the fiber resumes this coroutine.
            unsafe { &*cell }.set(yielder);
            entry()
        }));
    }

    /// Runs until the next request, with `answer` as the result of the last.
    pub fn resume(&mut self, answer: Word) -> Event {
        self.innermost = std::ptr::null();
        match self.coroutine.as_mut().expect("the fiber has started").resume(answer) {
            CoroutineResult::Return(result) => Event::Returned(result),
            CoroutineResult::Yield((frame, number, operands)) => {
                self.innermost = frame;
                Event::Requested(number as usize, operands)
            }
        }
    }

    /// For each frame of the suspended fiber, innermost first, its frame pointer and the address
    /// at which it goes on. The last few are no native code, and it is for the caller to stop there.
    pub fn frames(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut frame = self.innermost;
        let on_stack =
            self.limit - MAX_FRAME_BYTES - HELPER_BYTES..=self.base - size_of::<FrameRecord>();
        std::iter::from_fn(move || {
            if !on_stack.contains(&(frame as usize)) || !frame.is_aligned() {
                return None;
            }
            // SAFETY: this is aligned memory of our own stack, which is mapped and at rest.
            let record = unsafe { frame.read() };
            frame = record.caller;
            Some((frame as usize, record.return_address))
        })
    }

    /// A word in a frame of the suspended fiber.
    pub fn read(&self, address: usize) -> Word {
        let mut found = 0;
        self.update(address, &mut |word| {
            found = word;
            word
        });
        found
    }

    /// Replaces a word in a frame of the suspended fiber.
    pub fn update(&self, address: usize, replace: &mut dyn FnMut(Word) -> Word) {
        let slot = std::ptr::with_exposed_provenance_mut::<Word>(address);
        assert!(
            (self.innermost as usize..self.base).contains(&address) && !self.innermost.is_null()
        );
        // SAFETY: this is memory of our own stack, which is mapped and at rest, and which no Rust
        // reference points into.
        unsafe { slot.write_unaligned(replace(slot.read_unaligned())) };
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        if let Some(coroutine) = &mut self.coroutine {
            // SAFETY: the stack holds native frames, `ask` and the closure in `start`, none of
            // which owns anything.
            unsafe { coroutine.force_reset() };
        }
    }
}

/// Called by native code only, on the fiber, with the argument from [`Fiber::gate`].
unsafe extern "C" fn ask(
    cell: &YielderCell,
    frame: *const FrameRecord,
    number: Word,
    first: Word,
    second: Word,
    third: Word,
) -> Word {
    // SAFETY: the running coroutine stored its own yielder before it entered native code.
    unsafe { &*cell.get() }.suspend((frame, number, [first, second, third]))
}
