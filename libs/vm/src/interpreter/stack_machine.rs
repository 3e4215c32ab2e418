//! The stack machine of version 1, as the manual describes it. It checks depths, locals and opcodes
//! as it goes, so it can run what the verifier has no proof for.

use ct_cil::{Instruction, MethodId, Opcode};

use super::arithmetic::{apply, integer};
use super::tracer::Tracer;
use crate::runtime::Runtime;
use crate::trace::{self, Site};
use crate::word::{Bits, Word};
use crate::{RunError, Trap};

pub(crate) fn run(
    runtime: &mut Runtime,
    method: MethodId,
    args: Vec<Word>,
    is_traced: bool,
) -> Result<Option<Word>, RunError> {
    let frame = Frame { site: Site { method, offset: 0 }, next: 0, locals: 0, operands: 0 };
    let mut machine = Machine { runtime, stack: args, frame, callers: Vec::new() };
    machine.frame = machine.activate(method)?;
    machine.execute(is_traced.then(|| Tracer::new(None))).map_err(|trap| {
        let frames = [&machine.frame].into_iter().chain(machine.callers.iter().rev());
        trace::error(machine.runtime.object, trap, frames.map(|frame| frame.site))
    })
}

struct Machine<'m, 'r> {
    runtime: &'m mut Runtime<'r>,
    /// For each frame, its locals and then its operands.
    stack: Vec<Word>,
    frame: Frame,
    callers: Vec<Frame>,
}

#[derive(Clone, Copy)]
struct Frame {
    /// The instruction that is running, and the offset of the next.
    site: Site,
    next: u32,
    /// Where its locals and its operands start in the stack.
    locals: usize,
    operands: usize,
}

impl Machine<'_, '_> {
    fn execute(&mut self, mut tracer: Option<Tracer>) -> Result<Option<Word>, Trap> {
        loop {
            let found = self.runtime.object.instruction(self.frame.site.method, self.frame.next);
            let Some(instruction @ Instruction { offset, opcode, operand }) = found else {
                return Err(Trap::EndOfMethod);
            };
            (self.frame.site.offset, self.frame.next) = (offset, instruction.end());
            if let Some(tracer) = &mut tracer {
                tracer.show(self.runtime, self.frame.site, &self.stack[self.frame.operands..])?;
            }
            match opcode {
                Opcode::Nop => {}
                Opcode::LdcI4 => self.stack.push((operand as i32).to_word()),
                Opcode::LdcStr => self.stack.push(self.runtime.string(operand as u32)),
                Opcode::LoadLocal => {
                    let value = *self.local(operand as usize)?;
                    self.stack.push(value);
                }
                Opcode::StoreLocal => *self.local(operand as usize)? = self.pop()?,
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
                    let callee = self.activate(operand as MethodId)?;
                    self.callers.push(std::mem::replace(&mut self.frame, callee));
                }
                Opcode::Ret => {
                    let result = self.stack[self.frame.operands..].last().copied();
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    self.stack.truncate(self.frame.locals);
                    self.stack.extend(result);
                    self.frame = caller;
                }
                Opcode::Invalid => return Err(Trap::InvalidInstruction(operand as u8)),
                _ => {
                    let (right, left) = (self.pop()?, self.pop()?);
                    self.stack.push(apply(opcode, left, right)?);
                }
            }
        }
    }

    /// Makes a frame for a method whose arguments are on the stack.
    fn activate(&mut self, method: MethodId) -> Result<Frame, Trap> {
        let record = self.runtime.object.methods()[method];
        let locals = self.stack.len().checked_sub(record.arg_count.into());
        let locals = locals.filter(|&it| it >= self.frame.operands).ok_or(Trap::StackUnderflow)?;
        let (operands, next) = (locals + usize::from(record.local_count), record.code_offset);
        self.stack.resize(operands, 0);
        self.check_limits()?;
        Ok(Frame { site: Site { method, offset: next }, next, locals, operands })
    }

    fn jump(&mut self, target: u32) -> Result<(), Trap> {
        if target < self.frame.next {
            self.check_limits()?;
        }
        self.frame.next = target;
        Ok(())
    }

    /// Every cycle has a call or a backward jump, so those are the only places that check.
    fn check_limits(&self) -> Result<(), Trap> {
        if size_of_val(&self.stack[..]) + size_of_val(&self.callers[..]) > self.runtime.max_stack {
            return Err(self.runtime.stack_overflow());
        }
        self.runtime.check_time()
    }

    fn pop(&mut self) -> Result<Word, Trap> {
        let is_own = self.stack.len() > self.frame.operands;
        self.stack.pop_if(|_| is_own).ok_or(Trap::StackUnderflow)
    }

    fn local(&mut self, index: usize) -> Result<&mut Word, Trap> {
        let locals = &mut self.stack[self.frame.locals..self.frame.operands];
        let count = locals.len();
        locals.get_mut(index).ok_or(Trap::NoSuchLocal { index, count })
    }
}
