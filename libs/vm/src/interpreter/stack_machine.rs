//! The stack machine of version 1, as the manual describes it. It checks stack depths, locals and
//! opcodes as it goes, so it can run code that the verifier has no proof for.

use ct_cil::{Instruction, MethodId, Opcode};

use super::arithmetic::{apply, integer};
use super::tracer::Tracer;
use crate::runtime::Runtime;
use crate::trace::{self, Site};
use crate::word::{Bits, Word};
use crate::{RunError, Trap};

/// Runs a method to its end, and gives its result if it has one.
pub(crate) fn run(
    runtime: &mut Runtime,
    method: MethodId,
    args: Vec<Word>,
    is_traced: bool,
) -> Result<Option<Word>, RunError> {
    // The arguments start as the operands of a frame that stands for the outside world.
    let outside =
        Frame { site: Site { method, offset: 0 }, next: 0, locals_start: 0, operands_start: 0 };
    let mut machine = StackMachine { runtime, stack: args, frame: outside, callers: Vec::new() };
    machine.frame = machine.new_frame(method)?;
    let tracer = if is_traced { Some(Tracer::new(None)) } else { None };
    match machine.execute(tracer) {
        Ok(result) => Ok(result),
        Err(trap) => Err(trace::error(machine.runtime.object, trap, machine.sites())),
    }
}

struct StackMachine<'m, 'r> {
    runtime: &'m mut Runtime<'r>,
    /// This holds, for each frame, its locals and then its operands.
    stack: Vec<Word>,
    /// The frame of the running method.
    frame: Frame,
    /// The frames that wait for a call to return, outermost first.
    callers: Vec<Frame>,
}

#[derive(Clone, Copy)]
struct Frame {
    /// The instruction that is running.
    site: Site,
    /// The code offset of the instruction that runs next.
    next: u32,
    /// The index in the stack of its first local.
    locals_start: usize,
    /// The index in the stack of its lowest operand.
    operands_start: usize,
}

impl StackMachine<'_, '_> {
    fn execute(&mut self, mut tracer: Option<Tracer>) -> Result<Option<Word>, Trap> {
        loop {
            let Instruction { opcode, operand, .. } = self.fetch()?;
            if let Some(tracer) = &mut tracer {
                let operands = &self.stack[self.frame.operands_start..];
                tracer.show(self.runtime, self.frame.site, operands)?;
            }
            match opcode {
                Opcode::Nop => {}
                Opcode::LdcI4 => self.stack.push((operand as i32).to_word()),
                Opcode::LdcStr => self.stack.push(self.runtime.string(operand as u32)),
                Opcode::LoadLocal => {
                    let value = *self.local(operand as usize)?;
                    self.stack.push(value);
                }
                Opcode::StoreLocal => {
                    let value = self.pop()?;
                    *self.local(operand as usize)? = value;
                }
                Opcode::PrintConst | Opcode::PrintInt => {
                    let value = self.pop()?;
                    if opcode == Opcode::PrintInt {
                        integer(value)?;
                    }
                    self.runtime.print(value)?;
                }
                Opcode::Jmp => self.jump(operand as u32)?,
                Opcode::Jz => {
                    if self.pop()? == 0 {
                        self.jump(operand as u32)?;
                    }
                }
                Opcode::Call => {
                    let callee = self.new_frame(operand as MethodId)?;
                    self.callers.push(self.frame);
                    self.frame = callee;
                }
                Opcode::Ret => {
                    let result = self.stack[self.frame.operands_start..].last().copied();
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    self.stack.truncate(self.frame.locals_start);
                    if let Some(result) = result {
                        self.stack.push(result);
                    }
                    self.frame = caller;
                }
                Opcode::Invalid => return Err(Trap::InvalidInstruction(operand as u8)),
                // All other opcodes of version 1 compute a value from two operands.
                _ => {
                    let right = self.pop()?;
                    let left = self.pop()?;
                    self.stack.push(apply(opcode, left, right)?);
                }
            }
        }
    }

    /// Decodes the next instruction, and makes it the running one.
    #[inline(always)]
    fn fetch(&mut self) -> Result<Instruction, Trap> {
        let frame = &mut self.frame;
        let Some(instruction) = self.runtime.object.instruction(frame.site.method, frame.next)
        else {
            return Err(Trap::EndOfMethod);
        };
        frame.site.offset = instruction.offset;
        frame.next = instruction.end();
        Ok(instruction)
    }

    /// Makes a frame for a method. Its arguments, on top of the stack, become its first locals.
    fn new_frame(&mut self, method: MethodId) -> Result<Frame, Trap> {
        let record = self.runtime.object.methods()[method];
        let arg_count = usize::from(record.arg_count);
        if self.operand_count() < arg_count {
            return Err(Trap::StackUnderflow);
        }
        let locals_start = self.stack.len() - arg_count;
        let operands_start = locals_start + usize::from(record.local_count);
        self.stack.resize(operands_start, 0);
        self.check_limits()?;
        let site = Site { method, offset: record.code_offset };
        Ok(Frame { site, next: record.code_offset, locals_start, operands_start })
    }

    fn jump(&mut self, target: u32) -> Result<(), Trap> {
        if target < self.frame.next {
            self.check_limits()?;
        }
        self.frame.next = target;
        Ok(())
    }

    /// A run that never ends must keep calling or jumping backward, so only those check the limits.
    fn check_limits(&self) -> Result<(), Trap> {
        let used_bytes = size_of_val(&self.stack[..]) + size_of_val(&self.callers[..]);
        if used_bytes > self.runtime.max_stack {
            return Err(self.runtime.stack_overflow());
        }
        self.runtime.check_time()
    }

    fn operand_count(&self) -> usize {
        self.stack.len() - self.frame.operands_start
    }

    fn pop(&mut self) -> Result<Word, Trap> {
        if self.operand_count() == 0 {
            return Err(Trap::StackUnderflow);
        }
        Ok(self.stack.pop().expect("there is an operand"))
    }

    fn local(&mut self, index: usize) -> Result<&mut Word, Trap> {
        let locals = &mut self.stack[self.frame.locals_start..self.frame.operands_start];
        let count = locals.len();
        locals.get_mut(index).ok_or(Trap::NoSuchLocal { index, count })
    }

    /// The running instruction, and then the calls that led to it.
    fn sites(&self) -> impl Iterator<Item = Site> {
        let calls = self.callers.iter().rev().map(|caller| caller.site);
        std::iter::once(self.frame.site).chain(calls)
    }
}
