//! Runs one block on abstract values.
//!
//! Where the block reads a table at an index that has few values, the rest of it is run once for
//! each. So `CODECOPY` from `table + 2 * (selector % 7)` gives seven machines, each with one entry
//! as a constant.

use std::collections::BTreeSet;

use super::budget::{Budget, OutOfSteps};
use super::memory::{Memory, Source};
use super::value::{Control, Name, Value, Variable, compute};
use crate::offsets::Offsets;
use crate::{Instruction, MAX_STACK_DEPTH, Opcode, U256};

/// For how many blocks the entries of a table are kept apart.
const CASE_BLOCKS: u8 = 8;
/// What a machine costs in steps, apart from its values.
const MACHINE_STEPS: usize = 8;
const ADDRESS_BYTES: usize = 20;

#[derive(Clone)]
pub(super) struct Machine {
    /// The top of the stack, as far as the frame holds it.
    pub stack: Vec<Value>,
    pub memory: Memory,
    /// The return addresses that the frame has put in memory, the latest last.
    pub spilled: Vec<u32>,
    pub case: Option<Case>,
    pub phase: Phase,
}

/// The entry of a table that a path has just read. Paths that differ in it are not joined, which
/// is known as trace partitioning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Case {
    entry: usize,
    blocks_left: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    /// No selector has matched.
    Dispatching,
    /// This one has, from an entry of a table that may also say where its function is.
    Matched(u32),
    InFunction,
}

/// How a run of a block ends, unless it halts.
pub(super) struct Ending {
    pub machine: Machine,
    /// The offset after the block.
    pub next: usize,
    pub jump: Option<Jump>,
}

#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub offset: usize,
    pub target: Value,
    /// `None` for `JUMP`.
    pub condition: Option<Value>,
    /// False if the target is pushed right before it.
    pub is_computed: bool,
}

pub(super) enum Interruption {
    /// The block needs values from below those that the machine holds.
    Underflow,
    OutOfSteps,
}

pub(super) struct Interpreter<'a> {
    pub code: &'a [u8],
    pub destinations: Offsets,
    pub budget: Budget,
    /// The addresses that were stored or computed with, as function pointers are.
    pub escaped: BTreeSet<u32>,
}

/// Which reads with a variable index are run once for each of its values.
#[derive(Clone, Copy, PartialEq)]
enum Splitting {
    /// Those of the code, which a later block may use.
    CodeReads,
    /// Also those of memory and of constants, and the jump itself. Most such reads have nothing to
    /// do with control, so this is tried only if the target of the block's jump is unknown.
    AllReads,
}

impl From<OutOfSteps> for Interruption {
    fn from(_: OutOfSteps) -> Self {
        Self::OutOfSteps
    }
}

impl Machine {
    pub fn at_start() -> Self {
        Self {
            stack: Vec::new(),
            memory: Memory::zeroed(),
            spilled: Vec::new(),
            case: None,
            phase: Phase::Dispatching,
        }
    }

    /// The steps that it takes to copy.
    pub fn size(&self) -> usize {
        MACHINE_STEPS + self.stack.len() + self.spilled.len()
    }

    /// Drops what held only within the block that has ended.
    pub fn leave_block(&mut self) {
        self.case = self
            .case
            .and_then(|case| Some(Case { blocks_left: case.blocks_left.checked_sub(1)?, ..case }));
        if self.case.is_none() && matches!(self.phase, Phase::Matched(_)) {
            self.phase = Phase::InFunction;
        }
        for value in &mut self.stack {
            let is_about_selector = value.control().is_some() && value.address().is_none();
            if is_about_selector && self.phase != Phase::Dispatching {
                *value = Value::UNKNOWN;
            } else {
                *value = value.without_name();
            }
        }
    }

    /// Notes that the variable with this name is below `bound`.
    pub fn limit(&mut self, name: Name, bound: u32) {
        for value in &mut self.stack {
            if let Value::Variable(variable) = value
                && variable.name == Some(name)
            {
                *value = variable.limited_to(bound);
            }
        }
    }

    fn is_in_subroutine(&self) -> bool {
        self.stack.iter().any(|value| matches!(value, Value::Control(Control::ReturnAddress(_))))
    }

    /// The value at `depth`, where 0 is the top.
    fn peek(&self, depth: usize) -> Value {
        self.stack[self.stack.len() - 1 - depth]
    }

    /// Notes that unknown bytes are written.
    fn overwrite(&mut self, at: Value, size: Option<usize>) {
        match (at.offset(), size) {
            (_, Some(0)) => {}
            (Some(at), Some(size)) => self.memory.forget(at..at + size),
            (at, _) => self.memory.forget(at.unwrap_or(0)..usize::MAX),
        }
    }

    fn copy(&mut self, at: Value, size: Option<usize>, source: Source, from: Option<usize>) {
        match (at.offset(), size, from) {
            (Some(at), Some(size @ 1..), Some(from)) => {
                self.memory.copy(at..at + size, source, from);
            }
            _ => self.overwrite(at, size),
        }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(code: &'a [u8]) -> Self {
        Self {
            code,
            destinations: Offsets::destinations(code),
            budget: Budget::for_code(code),
            escaped: BTreeSet::new(),
        }
    }

    /// The ways in which the block at `start` can end.
    pub fn run(&mut self, start: usize, machine: &Machine) -> Result<Vec<Ending>, Interruption> {
        let endings = self.run_cases(start, machine, Splitting::CodeReads)?;
        let is_lost = |ending: &Ending| {
            let is_unknown = ending.jump.is_some_and(|jump| jump.target.constant().is_none());
            is_unknown && ending.machine.spilled.is_empty()
        };
        if endings.iter().any(is_lost) {
            return self.run_cases(start, machine, Splitting::AllReads);
        }
        Ok(endings)
    }

    fn run_cases(
        &mut self,
        start: usize,
        machine: &Machine,
        splitting: Splitting,
    ) -> Result<Vec<Ending>, Interruption> {
        self.budget.spend(machine.size())?;
        let mut pending = vec![(start, machine.clone())];
        let mut endings = Vec::new();
        while let Some((mut offset, mut machine)) = pending.pop() {
            let mut follows_push = false;
            while let Some(instruction) = Instruction::at(self.code, offset) {
                self.budget.spend(1)?;
                let opcode = instruction.opcode;
                let Some(info) = opcode.info() else { break };
                if opcode == Opcode::JUMPDEST && offset != start {
                    endings.push(Ending { machine, next: offset, jump: None });
                    break;
                }
                let halts = !opcode.falls_through() && !opcode.is_jump();
                if halts || machine.stack.len() > MAX_STACK_DEPTH {
                    break;
                }
                if machine.stack.len() < info.pops {
                    return Err(Interruption::Underflow);
                }
                if let Some((depth, entries)) = self.table_read(opcode, &machine, splitting) {
                    self.budget.spend(entries.len() * machine.size())?;
                    let cases = entries.into_iter().map(|entry| choose(&machine, depth, entry));
                    pending.extend(cases.map(|machine| (offset, machine)));
                    break;
                }
                if opcode.is_jump() {
                    let target = machine.peek(0);
                    let condition = (opcode == Opcode::JUMPI).then(|| machine.peek(1));
                    machine.stack.truncate(machine.stack.len() - info.pops);
                    let jump = Jump { offset, target, condition, is_computed: !follows_push };
                    endings.push(Ending { machine, next: instruction.end(), jump: Some(jump) });
                    break;
                }
                self.step(instruction, info.pops, info.pushes, &mut machine);
                follows_push = opcode.is_push();
                offset = instruction.end();
            }
        }
        Ok(endings)
    }

    /// If the instruction reads a table: the depth of the operand that picks the entry, and its
    /// values.
    fn table_read(
        &self,
        opcode: Opcode,
        machine: &Machine,
        splitting: Splitting,
    ) -> Option<(usize, Vec<usize>)> {
        let depth = match opcode {
            Opcode::CODECOPY => 1,
            _ if splitting == Splitting::CodeReads => return None,
            Opcode::JUMP | Opcode::JUMPI | Opcode::MLOAD => 0,
            Opcode::SHR | Opcode::SHL | Opcode::BYTE if machine.peek(1).constant().is_some() => 0,
            _ => return None,
        };
        let Value::Variable(index) = machine.peek(depth) else { return None };
        let entries: Vec<usize> = match opcode {
            Opcode::CODECOPY if !self.is_table(index, machine.peek(2).offset()?) => return None,
            Opcode::MLOAD if !machine.memory.holds_code(index.first as usize) => return None,
            // An index without a bound is trusted to stay within the table that was copied.
            Opcode::MLOAD if index.count.is_none() && index.step > 1 => {
                index.cases().take_while(|&entry| machine.memory.holds_code(entry)).collect()
            }
            _ if index.count.is_none() => return None,
            _ => index.cases().collect(),
        };
        Some((depth, entries))
    }

    /// Whether entries of this size in the code can hold addresses. Whole words are mostly numbers.
    fn is_table(&self, index: Variable, entry_bytes: usize) -> bool {
        let start = index.first as usize;
        let Some(first) = self.code.get(start..start + entry_bytes) else { return false };
        match entry_bytes {
            1..32 => true,
            32 => self.destinations.contains(U256::from_be_slice(first).saturating_to()),
            _ => false,
        }
    }

    /// Runs an instruction that goes on to the next.
    fn step(
        &mut self,
        instruction: Instruction,
        pops: usize,
        pushes: usize,
        machine: &mut Machine,
    ) {
        let opcode = instruction.opcode;
        let deepest = machine.stack.len() - pops;
        if let Some(word) = instruction.pushed() {
            // Compilers leave wide zeros where an immutable value or a library's address will be.
            let is_placeholder = word.is_zero() && instruction.immediate.len() >= ADDRESS_BYTES;
            let value =
                if is_placeholder { Value::UNKNOWN } else { self.address_or_constant(word) };
            machine.stack.push(value);
        } else if opcode.dup_depth().is_some() {
            if let Value::Variable(variable) = &mut machine.stack[deepest] {
                variable.name.get_or_insert(instruction.offset as u32);
            }
            machine.stack.push(machine.stack[deepest]);
        } else if opcode.swap_depth().is_some() {
            machine.stack.swap(deepest, deepest + pops - 1);
        } else {
            self.note_escapes(opcode, machine);
            write_memory(opcode, machine);
            machine.stack[deepest..].reverse();
            let result = self.result(instruction, &machine.stack[deepest..], machine);
            machine.stack.truncate(deepest);
            machine.stack.resize(deepest + pushes, result);
        }
    }

    /// `operands` starts with the top of the stack.
    fn result(&self, instruction: Instruction, operands: &[Value], machine: &Machine) -> Value {
        let opcode = instruction.opcode;
        let result = match (opcode, operands.first().and_then(|top| top.offset())) {
            (Opcode::PC, _) => Value::Constant(U256::from(instruction.offset)),
            (Opcode::CALLDATALOAD, Some(0)) => Value::Control(Control::FirstWord),
            (Opcode::MLOAD, Some(offset)) => machine.memory.load(offset, self.code),
            _ => compute(opcode, operands),
        };
        // These take an address out of a word that holds more.
        let unpacks = matches!(opcode, Opcode::AND | Opcode::SHR | Opcode::DIV | Opcode::MLOAD);
        match result {
            Value::Constant(word) if unpacks => self.address_or_constant(word),
            // A subroutine that looks at `msg.sig` is the contract's logic, and not its dispatcher.
            Value::Control(Control::LeftSelector) if machine.is_in_subroutine() => Value::UNKNOWN,
            _ => result,
        }
    }

    fn address_or_constant(&self, word: U256) -> Value {
        match u32::try_from(word) {
            Ok(offset) if self.destinations.contains(offset as usize) => {
                Value::Control(Control::Address(offset))
            }
            _ => Value::Constant(word),
        }
    }

    /// Notes the addresses that an instruction stores, or packs into a word with other values.
    fn note_escapes(&mut self, opcode: Opcode, machine: &mut Machine) {
        let depths = match opcode {
            Opcode::MSTORE | Opcode::SSTORE | Opcode::TSTORE | Opcode::SHL => 1..2,
            Opcode::MUL | Opcode::OR => 0..2,
            _ => return,
        };
        for depth in depths {
            match machine.peek(depth).control() {
                Some(Control::ReturnAddress(address)) if opcode == Opcode::MSTORE => {
                    // An address that is stored twice is still returned to only once.
                    machine.spilled.pop_if(|last| *last == address);
                    machine.spilled.push(address);
                }
                Some(Control::Address(address) | Control::ReturnAddress(address)) => {
                    self.escaped.insert(address);
                }
                _ => {}
            }
        }
    }
}

/// A copy of the machine in which the variable at `depth` is `entry`.
fn choose(machine: &Machine, depth: usize, entry: usize) -> Machine {
    let mut chosen = machine.clone();
    chosen.stack[machine.stack.len() - 1 - depth] = Value::Constant(U256::from(entry));
    chosen.case = Some(Case { entry, blocks_left: CASE_BLOCKS });
    chosen
}

/// Does to memory what the instruction does. Its operands are still on the stack.
fn write_memory(opcode: Opcode, machine: &mut Machine) {
    let size_at = |depth| machine.peek(depth).offset();
    match opcode {
        Opcode::MSTORE => {
            let at = machine.peek(0);
            match machine.peek(1).control() {
                Some(Control::FirstWord) => machine.copy(at, Some(32), Source::CallData, Some(0)),
                Some(Control::Selector) => {
                    machine.copy(at, Some(32), Source::SelectorWord, Some(0));
                }
                _ => machine.overwrite(at, Some(32)),
            }
        }
        Opcode::CODECOPY | Opcode::CALLDATACOPY => {
            let source = if opcode == Opcode::CODECOPY { Source::Code } else { Source::CallData };
            machine.copy(machine.peek(0), size_at(2), source, machine.peek(1).offset());
        }
        Opcode::MSTORE8 => machine.overwrite(machine.peek(0), Some(1)),
        Opcode::MCOPY | Opcode::RETURNDATACOPY => machine.overwrite(machine.peek(0), size_at(2)),
        Opcode::EXTCODECOPY => machine.overwrite(machine.peek(1), size_at(3)),
        Opcode::DELEGATECALL | Opcode::STATICCALL => machine.overwrite(machine.peek(4), size_at(5)),
        Opcode::CALL | Opcode::CALLCODE => machine.overwrite(machine.peek(5), size_at(6)),
        _ => {}
    }
}
