//! The interpreter: the stack machine as the manual describes it. It checks depths, locals and
//! opcodes as it goes, so it also runs code of version 1 that has no proof.

mod decode;
mod tracer;

use ct_cil::{Host, MethodId, Opcode, Proof};

use self::decode::{Code, Step};
use self::tracer::Tracer;
use crate::runtime::{Runtime, power};
use crate::trace::{self, Site};
use crate::word::{self, Word};
use crate::{Call, RunError, Trap, arrays};

/// `tracing` holds the proof, if there is one, when each instruction is to be shown.
pub(crate) fn run(
    runtime: &mut Runtime,
    call: &Call,
    tracing: Option<Option<&Proof>>,
) -> Result<Option<Word>, RunError> {
    let (code, frame) =
        (Code::new(runtime.object), Frame { method: call.method, next: 0, locals: 0, operands: 0 });
    let mut machine =
        Machine { runtime, code, stack: call.args.clone(), frame, callers: Vec::new() };
    machine.frame = machine.activate(call.method)?;
    let outcome = match tracing {
        Some(proof) => {
            let mut tracer = Tracer::new(proof);
            machine.execute(|machine, step| tracer.show(machine, step))
        }
        None => machine.execute(|_, _| Ok(())),
    };
    outcome.map_err(|trap| {
        let site = |frame: &Frame| Site {
            method: frame.method,
            offset: machine.code.steps[frame.next - 1].offset,
        };
        trace::error(
            machine.runtime.object,
            trap,
            [&machine.frame].into_iter().chain(machine.callers.iter().rev()).map(site),
        )
    })
}

struct Machine<'m, 'r> {
    runtime: &'m mut Runtime<'r>,
    code: Code,
    /// For each frame, its locals and then its operands.
    stack: Vec<Word>,
    frame: Frame,
    callers: Vec<Frame>,
}

#[derive(Clone, Copy)]
struct Frame {
    method: MethodId,
    /// The index of the step after the one that is running.
    next: usize,
    /// Where its locals and its operands start in the stack.
    locals: usize,
    operands: usize,
}

impl Machine<'_, '_> {
    fn execute(
        &mut self,
        mut observe: impl FnMut(&mut Self, Step) -> Result<(), Trap>,
    ) -> Result<Option<Word>, Trap> {
        loop {
            let step = self.code.steps[self.frame.next];
            self.frame.next += 1;
            observe(self, step)?;
            let operand = step.operand;
            match step.opcode {
                Opcode::Nop => {}
                Opcode::LdcI4
                | Opcode::LdcStr
                | Opcode::LdcI64
                | Opcode::LdcBool
                | Opcode::LdcEmpty => {
                    self.stack.push(operand);
                }
                Opcode::Pop => _ = self.pop::<1>()?,
                Opcode::LoadLocal | Opcode::LoadLocalW => {
                    let value = *self.local(operand)?;
                    self.stack.push(value);
                }
                Opcode::StoreLocal | Opcode::StoreLocalW => {
                    let [value] = self.pop()?;
                    *self.local(operand)? = value;
                }
                Opcode::PrintConst | Opcode::PrintInt => {
                    let [value] = self.pop()?;
                    if step.opcode == Opcode::PrintInt {
                        integer(value)?;
                    }
                    self.runtime.print(value)?;
                }

                Opcode::Add => self.small(|a, b| Ok(a.wrapping_add(b)))?,
                Opcode::Sub => self.small(|a, b| Ok(a.wrapping_sub(b)))?,
                Opcode::Mul => self.small(|a, b| Ok(a.wrapping_mul(b)))?,
                Opcode::Div => self.small(|a, b| Ok(a.wrapping_div(divisor(b)?)))?,
                Opcode::Lt => self.small(|a, b| Ok((a < b).into()))?,
                Opcode::Le => self.small(|a, b| Ok((a <= b).into()))?,

                Opcode::AddI64 => self.wide(|a, b| Ok(a.wrapping_add(b)))?,
                Opcode::SubI64 => self.wide(|a, b| Ok(a.wrapping_sub(b)))?,
                Opcode::MulI64 => self.wide(|a, b| Ok(a.wrapping_mul(b)))?,
                Opcode::DivI64 => self.wide(|a, b| Ok(a.wrapping_div(divisor(b)?)))?,
                Opcode::RemI64 => self.wide(|a, b| Ok(a.wrapping_rem(divisor(b)?)))?,
                Opcode::PowI64 => self.wide(|a, b| {
                    Ok(power(a as u64, b.try_into().map_err(|_| Trap::NegativeExponent(b))?) as i64)
                })?,
                Opcode::AndI64 | Opcode::AndBool => self.wide(|a, b| Ok(a & b))?,
                Opcode::OrI64 | Opcode::OrBool => self.wide(|a, b| Ok(a | b))?,
                Opcode::EqI64 | Opcode::Eq => self.wide(|a, b| Ok((a == b).into()))?,
                Opcode::NeI64 => self.wide(|a, b| Ok((a != b).into()))?,
                Opcode::LtI64 => self.wide(|a, b| Ok((a < b).into()))?,
                Opcode::LeI64 => self.wide(|a, b| Ok((a <= b).into()))?,
                Opcode::GtI64 => self.wide(|a, b| Ok((a > b).into()))?,
                Opcode::GeI64 => self.wide(|a, b| Ok((a >= b).into()))?,
                Opcode::BoolToI64 => {}

                Opcode::ArrayNew => {
                    let [size] = self.pop()?;
                    self.stack.push(self.runtime.arrays.allocate(size as i64)?);
                }
                Opcode::ArrayFree => {
                    let [array] = self.pop()?;
                    self.runtime.arrays.free(array);
                }
                Opcode::ArrayLen => {
                    let [array] = self.pop()?;
                    self.stack.push(arrays::length(array) as Word);
                }
                Opcode::ArrayGet => {
                    let [array, index] = self.pop()?;
                    self.stack.push(self.runtime.arrays.get(array, index)?);
                }
                Opcode::ArraySet => {
                    let [array, index, value] = self.pop()?;
                    self.runtime.arrays.set(array, index, value)?;
                }

                Opcode::Jmp => self.jump(operand)?,
                Opcode::Jz | Opcode::Jnz => {
                    if (self.pop()? == [0]) == (step.opcode == Opcode::Jz) {
                        self.jump(operand)?;
                    }
                }
                Opcode::Call => {
                    let callee = self.activate(operand as MethodId)?;
                    self.callers.push(std::mem::replace(&mut self.frame, callee));
                }
                Opcode::CallHost => self.call_host(Host::ALL[operand as usize])?,
                Opcode::Ret => {
                    let result = self.stack[self.frame.operands..].last().copied();
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    self.stack.truncate(self.frame.locals);
                    self.stack.extend(result);
                    self.frame = caller;
                }
                Opcode::Abort => return Err(Trap::Aborted),
                Opcode::Invalid => {
                    return Err(
                        u8::try_from(operand).map_or(Trap::EndOfMethod, Trap::InvalidInstruction)
                    );
                }
            }
        }
    }

    /// Makes a frame for a method whose arguments are on the stack.
    #[inline]
    fn activate(&mut self, method: MethodId) -> Result<Frame, Trap> {
        let record = self.runtime.object.methods()[method];
        let locals = self.operands_from(record.arg_count.into())?;
        let operands = locals + usize::from(record.local_count);
        self.stack.resize(operands, 0);
        self.check_limits()?;
        Ok(Frame { method, next: self.code.start_of(method, self.runtime), locals, operands })
    }

    #[inline]
    fn jump(&mut self, target: Word) -> Result<(), Trap> {
        if (target as usize) < self.frame.next {
            self.check_limits()?;
        }
        self.frame.next = target as usize;
        Ok(())
    }

    /// Every cycle has a call or a backward jump, so those are the only places that check.
    #[inline]
    fn check_limits(&self) -> Result<(), Trap> {
        if size_of_val(&self.stack[..]) + size_of_val(&self.callers[..]) > self.runtime.max_stack {
            return Err(self.runtime.stack_overflow());
        }
        self.runtime.check_time()
    }

    fn call_host(&mut self, host: Host) -> Result<(), Trap> {
        let args = self.operands_from(host.params().len())?;
        let result = self.runtime.call_host(host, &self.stack[args..])?;
        self.stack.truncate(args);
        self.stack.extend(host.result().map(|_| result));
        Ok(())
    }

    /// Where the top `count` operands start.
    #[inline]
    fn operands_from(&self, count: usize) -> Result<usize, Trap> {
        if self.stack.len() < self.frame.operands + count {
            Err(Trap::StackUnderflow)
        } else {
            Ok(self.stack.len() - count)
        }
    }

    #[inline]
    fn pop<const COUNT: usize>(&mut self) -> Result<[Word; COUNT], Trap> {
        let first = self.operands_from(COUNT)?;
        let operands = std::array::from_fn(|index| self.stack[first + index]);
        self.stack.truncate(first);
        Ok(operands)
    }

    #[inline]
    fn local(&mut self, index: Word) -> Result<&mut Word, Trap> {
        let (index, count) = (index as usize, self.frame.operands - self.frame.locals);
        if index < count {
            Ok(&mut self.stack[self.frame.locals + index])
        } else {
            Err(Trap::NoSuchLocal { index, count })
        }
    }

    /// An operation on two values of version 1, which must be integers.
    #[inline]
    fn small(&mut self, operation: impl FnOnce(i32, i32) -> Result<i32, Trap>) -> Result<(), Trap> {
        let [a, b] = self.pop()?;
        self.stack.push(word::from_i32(operation(integer(a)?, integer(b)?)?));
        Ok(())
    }

    #[inline]
    fn wide(&mut self, operation: impl FnOnce(i64, i64) -> Result<i64, Trap>) -> Result<(), Trap> {
        let [a, b] = self.pop()?;
        self.stack.push(operation(a as i64, b as i64)? as Word);
        Ok(())
    }
}

#[inline]
fn integer(any: Word) -> Result<i32, Trap> {
    match word::to_i32(any) {
        Some(int) => Ok(int),
        None => Err(Trap::StringAsInteger),
    }
}

#[inline]
fn divisor<T: Default + PartialEq>(value: T) -> Result<T, Trap> {
    if value == T::default() { Err(Trap::DivisionByZero) } else { Ok(value) }
}
