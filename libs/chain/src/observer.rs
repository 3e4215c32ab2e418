//! Watches a run for what its result does not keep: prints, transfers, the last instruction.

use std::time::{Duration, Instant};

use ct_evm::{Fork, Instruction, Opcode};
use revm::context::{ContextTr, JournalEntry, JournalTr};
use revm::handler::FrameResult;
use revm::inspector::{Inspector, JournalExt};
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{CreateInputs, CreateOutcome, FrameInput, InstructionResult, Interpreter};
use revm::primitives::{Address, Log, U256};

use crate::fault::Step;
use crate::receipt::Transfer;
use crate::trace::Tracer;
use crate::{Console, Receipt, RunError, TraceStyle, World, collision, print};

/// Reading the clock costs as much as many instructions do.
const STEPS_BETWEEN_CHECKS: u32 = 1024;
/// How long a print may wait in a buffer, where a signal that ends the process would lose it.
const TIME_BETWEEN_FLUSHES: Duration = Duration::from_millis(20);

/// How a run is watched.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    pub trace: Option<TraceStyle>,
    pub time_limit: Option<Duration>,
    /// Carry on when the reader of the output has left, since the world is wanted.
    pub outlives_reader: bool,
}

pub(crate) struct Observer<'a, 'c> {
    watch: Watch,
    /// Stop if the code at this address reads an immutable, since no constructor has set them.
    unset_immutables: Option<Address>,
    world: &'a World,
    console: &'a mut Console<'c>,
    tracer: Option<Tracer>,
    started: Instant,
    flushed: Instant,
    steps_to_check: u32,
    /// The last instruction to start. When a transaction fails, that is the one at fault.
    pub last_step: Option<Step>,
    pub transfers: Vec<Transfer>,
    pub interruption: Option<RunError>,
}

impl<'a, 'c> Observer<'a, 'c> {
    pub fn new(
        watch: Watch,
        unset_immutables: Option<Address>,
        world: &'a World,
        console: &'a mut Console<'c>,
    ) -> Self {
        Self {
            watch,
            unset_immutables,
            world,
            console,
            tracer: watch.trace.map(Tracer::new),
            started: Instant::now(),
            flushed: Instant::now(),
            steps_to_check: STEPS_BETWEEN_CHECKS,
            last_step: None,
            transfers: Vec::new(),
            interruption: None,
        }
    }

    pub fn end_trace(&mut self, receipt: &Receipt, fork: Fork) {
        if let Some(tracer) = &self.tracer {
            tracer.end(receipt, fork, self.console);
        }
    }

    #[cold]
    fn check(&mut self, interpreter: &mut Interpreter) {
        if self.flushed.elapsed() > TIME_BETWEEN_FLUSHES {
            self.flushed = Instant::now();
            // A failure closes the console, which is seen to next.
            let _ = self.console.flush();
        }
        if !self.console.is_open() {
            self.tracer = None;
            if !(self.watch.outlives_reader && self.console.has_lost_reader()) {
                self.interruption = Some(RunError::Unheard);
            }
        }
        if let Some(limit) = self.watch.time_limit.filter(|&limit| self.started.elapsed() > limit) {
            self.interruption = Some(RunError::Timeout(limit));
        }
        match self.interruption {
            // This ends one call. Its caller is checked at its next step, and so on outwards.
            Some(_) => interpreter.halt(InstructionResult::OutOfGas),
            None => self.steps_to_check = STEPS_BETWEEN_CHECKS,
        }
    }
}

impl<Context: ContextTr<Journal: JournalExt>> Inspector<Context> for Observer<'_, '_> {
    #[inline]
    fn step(&mut self, interpreter: &mut Interpreter, context: &mut Context) {
        if self.unset_immutables.is_some_and(|address| reads_immutable(interpreter, address)) {
            self.interruption = Some(RunError::UnsetImmutable);
            self.steps_to_check = 0;
        }
        match self.steps_to_check {
            0 => self.check(interpreter),
            _ => self.steps_to_check -= 1,
        }
        self.last_step = Some(Step {
            pc: interpreter.bytecode.pc(),
            opcode: Opcode(interpreter.bytecode.opcode()),
            stack_height: interpreter.stack.len(),
            top: interpreter.stack.data().last().copied().unwrap_or_default(),
        });
        if let Some(tracer) = self.tracer.as_mut().filter(|_| self.interruption.is_none()) {
            tracer.before(interpreter, context.journal().depth(), self.console);
        }
    }

    #[inline]
    fn step_end(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        if let Some(tracer) = &mut self.tracer {
            tracer.after(interpreter, self.console);
        }
    }

    fn create(
        &mut self,
        context: &mut Context,
        inputs: &mut CreateInputs,
    ) -> Option<CreateOutcome> {
        collision::with_storage(self.world, context, inputs)
    }

    /// A print is shown as it happens, since a revert would take its log away.
    fn log(&mut self, _: &mut Context, log: Log) {
        if let Some((stream, text)) = print::decode(&log) {
            self.console.print(stream, &text);
        }
    }

    /// When the outermost call ends, the journal has just those transfers that were not undone.
    fn frame_end(&mut self, context: &mut Context, _: &FrameInput, _: &mut FrameResult) {
        if context.journal().depth() == 0 {
            self.transfers = context.journal().journal().iter().filter_map(transfer).collect();
        }
    }
}

/// solc leaves a `PUSH32` of zero for an immutable, and Vyper copies it from after the code.
fn reads_immutable(interpreter: &Interpreter, address: Address) -> bool {
    if interpreter.input.bytecode_address != Some(address) {
        return false;
    }
    let code = interpreter.bytecode.original_byte_slice();
    match Instruction::at(code, interpreter.bytecode.pc()) {
        Some(Instruction { opcode: Opcode::CODECOPY, .. }) => {
            interpreter.stack.peek(1).is_ok_and(|source| source >= U256::from(code.len()))
        }
        Some(Instruction { immediate, .. }) => immediate == [0; 32],
        None => false,
    }
}

fn transfer(entry: &JournalEntry) -> Option<Transfer> {
    match *entry {
        JournalEntry::BalanceTransfer { from, to, balance: value }
        | JournalEntry::AccountDestroyed {
            address: from, target: to, had_balance: value, ..
        } => (!value.is_zero() && from != to).then_some(Transfer { from, to, value }),
        _ => None,
    }
}
