//! Verified stack code to register code, in one pass, when a method is first called.
//!
//! Pushing a local or a constant emits nothing: whatever pops it names it directly. A result goes
//! straight into the local that is stored next, and a comparison joins the jump that tests it.

use ct_cil::{Instruction, MethodId, Opcode, Proof, Shape, StackEffect, Type};
use rustc_hash::FxHashMap;

use super::step::{self, Register, Step, Test, Three};
use crate::big;
use crate::heap::layout::is_narrow;
use crate::host::floats;
use crate::runtime::{Operands, Runtime, Service};
use crate::word::{Bits, Word};

/// More pushes than this are not held back, which keeps the search among them short.
const MOST_DEFERRED: usize = 16;

pub(super) struct Code {
    pub steps: Vec<Step>,
    /// That of each step.
    pub origins: Vec<Origin>,
    pub entries: Vec<Entry>,
    pub uses_arrays: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub offset: u32,
    /// How much of the operand stack is in its registers, should the heap be collected here.
    pub settled: u32,
}

/// All zero until the method is translated.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub step: u32,
    pub registers: u32,
    pub args: u16,
    pub locals: u16,
}

#[derive(Clone, Copy)]
enum Operand {
    In(Register),
    Constant(Word),
}

pub(super) fn translate(
    method: MethodId,
    runtime: &mut Runtime,
    proof: &Proof,
    is_traced: bool,
    code: &mut Code,
) {
    let object = runtime.object;
    let (record, start) = (object.methods()[method], code.steps.len());
    let reachable = object.instructions(method).filter(|it| proof.depth(it.offset).is_some());
    let mut translator = Translator {
        runtime,
        proof,
        code,
        is_traced,
        rest: reachable.collect::<Vec<_>>().into_iter(),
        targets: object.targets(method).into_iter().map(|offset| (offset, None)).collect(),
        jumps: Vec::new(),
        deferred: Vec::new(),
        locals: record.local_count.into(),
        top: 0,
        offset: record.code_offset,
    };
    let highest = translator.method();
    // A service may look at more operands than it takes.
    let registers = highest + (size_of::<Operands>() / size_of::<Word>()) as u32;
    code.entries[method] =
        Entry { step: start as u32, registers, args: record.arg_count, locals: record.local_count };
}

struct Translator<'t, 'r> {
    runtime: &'t mut Runtime<'r>,
    proof: &'t Proof,
    code: &'t mut Code,
    is_traced: bool,
    rest: std::vec::IntoIter<Instruction>,
    /// The step at each offset that is jumped to, once it is known.
    targets: FxHashMap<u32, Option<usize>>,
    jumps: Vec<(usize, u32)>,
    /// Pushes that have not reached their registers, lowest first.
    deferred: Vec<(Register, Operand)>,
    locals: Register,
    /// The register of the next push.
    top: Register,
    offset: u32,
}

impl Translator<'_, '_> {
    /// Gives the highest value of `top`.
    fn method(&mut self) -> Register {
        let mut highest = self.locals;
        self.check_time();
        while let Some(instruction) = self.rest.next() {
            if self.targets.contains_key(&instruction.offset) || self.is_traced {
                self.settle();
                let here = self.code.steps.len();
                self.targets.entry(instruction.offset).and_modify(|step| *step = Some(here));
            }
            self.offset = instruction.offset;
            self.top = self.locals + self.proof.depth(self.offset).expect("it is reachable") as u32;
            highest = highest.max(self.top);
            if self.is_traced {
                self.emit(Step::Trace);
            }
            self.instruction(instruction);
        }
        for (step, target) in std::mem::take(&mut self.jumps) {
            self.aim(step, self.targets[&target].expect("a reachable jump has a reachable target"));
        }
        highest
    }

    fn instruction(&mut self, instruction @ Instruction { opcode, operand, .. }: Instruction) {
        use Opcode::*;
        let (object, number) = (self.runtime.object, operand as u32);
        let shape = || &object.declarations().shapes[number as usize].1;
        match opcode {
            Nop => {}
            Pop => _ = self.pop(),
            LdcI4 | LdcI32 => self.push(Operand::Constant(number.to_word())),
            LdcI64 | LdcF32 | LdcF64 | LdcBool => self.push(Operand::Constant(operand as Word)),
            LdcEmpty | LdcNull => self.push(Operand::Constant(0)),
            LdcBig => self.push(Operand::Constant(big::small(operand).expect("it has 32 bits"))),
            LdcMethod => self.push(Operand::Constant(Word::from(number) + 1)),
            LdcStr => {
                let string = self.runtime.string(number);
                self.push(Operand::Constant(string));
            }
            LoadLocal | LoadLocalW => self.push(Operand::In(number)),
            StoreLocal | StoreLocalW => {
                let value = self.pop();
                self.prepare_store(number);
                self.copy(value, number);
            }
            LoadGlobal => {
                let to = self.destination();
                self.emit(Step::LoadGlobal { to, global: number });
            }
            StoreGlobal => {
                let from = self.pop_register();
                self.emit(Step::StoreGlobal { from, global: number });
            }
            // These leave the bits as they are.
            BoolToI32 | BoolToI64 | U32ToI64 | I32ToAny => {}
            Select => self.in_row(3, |at| Step::Select { at }),

            ArrayLen => self.compute(1, Step::ArrayLength),
            ArrayGet => self.compute(2, Step::ArrayGet),
            ArraySet => match self.pop_small_constant() {
                Some(value) => self.set(Step::ArraySetK, None, value),
                None => self.set_from_register(Step::ArraySet, None),
            },
            VectorLen => self.compute(1, Step::VectorLength),
            VectorGet if self.has_narrow_elements(1) => self.compute(2, Step::VectorGetNarrow),
            VectorGet => self.compute(2, Step::VectorGet),
            VectorSet if self.has_narrow_elements(2) => {
                self.set_from_register(Step::VectorSetNarrow, None)
            }
            VectorSet => self.set_from_register(Step::VectorSet, None),
            RecordGet => self.compute(1, |three| Step::RecordGet(Three { b: number, ..three })),
            RecordSet => self.set_from_register(Step::RecordSet, Some(number)),
            RecordNew => {
                let Shape::Record(fields) = shape() else { unreachable!("it is verified") };
                // The fields are still needed after a collection.
                self.settle();
                let at = self.top - fields.len() as u32;
                self.emit(Step::RecordNew { fields: fields.len() as u16, shape: number, at });
            }

            ArrayNew => {
                self.code.uses_arrays = true;
                self.serve(1, Service::ArrayNew);
            }
            ArrayFree => self.serve(1, Service::ArrayFree),
            VectorNew => self.serve(1, Service::VectorNew { shape: number }),
            PrintConst => self.serve(1, Service::Print),
            PrintInt => {
                self.in_row(1, |at| Step::Apply(AnyToI32, Three { to: at, a: at, b: at }));
                self.serve(0, Service::Print);
            }
            CallHost => {
                let host = object.host(number).expect("it is verified");
                match floats::function(host) {
                    Some(_) => {
                        self.compute(host.params().len(), |three| Step::Mathematics(host, three))
                    }
                    None => self.serve(host.params().len(), Service::Host(host)),
                }
            }

            Jmp => self.jump_always(number),
            Jz | Jnz => {
                let test = Test { a: self.pop_register(), b: 0, distance: 0 };
                self.jump(Step::IfEqK(opcode == Jz, test), number);
            }
            Call => {
                let args = object.method_type(number as usize).arg_count;
                self.in_row(args, |at| Step::Call { method: number, at });
            }
            CallRef => {
                let Shape::Function { params, .. } = shape() else {
                    unreachable!("it is verified")
                };
                self.in_row(1 + params.len(), |function| Step::CallReference { at: function + 1 });
                self.copy(Operand::In(self.top + 1), self.top);
            }
            Ret => {
                let result = if self.top > self.locals { self.pop_register() } else { 0 };
                self.leave(Step::Return(result));
            }
            Abort | Invalid => self.leave(Step::Abort),
            _ => self.arithmetic(instruction),
        }
    }

    fn arithmetic(&mut self, Instruction { opcode, .. }: Instruction) {
        let StackEffect::Fixed(pops, push) = opcode.effect() else {
            return self.scalar(opcode, 2);
        };
        if pops.contains(&Type::Big) || push == Some(Type::Big) {
            self.settle_below(self.top - pops.len() as u32);
            self.compute(pops.len(), |three| Step::Big(opcode, three));
        } else {
            self.scalar(opcode, pops.len());
        }
    }

    fn scalar(&mut self, opcode: Opcode, operands: usize) {
        if Step::testing(opcode, false).is_some()
            && let Some(jump) = self.next_if(&[Opcode::Jz, Opcode::Jnz])
        {
            let constant = self.pop_small_constant();
            let b = constant.unwrap_or_else(|| self.pop_register());
            let test = Test { a: self.pop_register(), b, distance: 0 };
            let step = Step::testing(opcode, constant.is_some()).expect("it has both forms");
            return self.jump(step(jump.opcode == Opcode::Jnz, test), jump.operand as u32);
        }
        if let Some(step) = Step::computing(opcode, true).filter(|_| operands == 2)
            && let Some(b) = self.pop_small_constant()
        {
            return self.compute(1, |three| step(Three { b, ..three }));
        }
        match Step::computing(opcode, false) {
            Some(step) => self.compute(operands, step),
            None => self.compute(operands, |three| Step::Apply(opcode, three)),
        }
    }

    /// Emits a step with a result. One operand is passed in both places.
    fn compute(&mut self, operands: usize, step: impl FnOnce(Three) -> Step) {
        let b = self.pop_register();
        let a = if operands == 2 { self.pop_register() } else { b };
        let to = self.destination();
        self.emit(step(Three { to, a, b }));
    }

    fn set_from_register(&mut self, step: fn(Three) -> Step, field: Option<u32>) {
        let value = self.pop_register();
        self.set(step, field, value);
    }

    fn set(&mut self, step: fn(Three) -> Step, field: Option<u32>, b: u32) {
        let a = field.unwrap_or_else(|| self.pop_register());
        let to = self.pop_register();
        self.emit(step(Three { to, a, b }));
    }

    fn serve(&mut self, operands: usize, service: Service) {
        self.in_row(operands, |at| Step::Serve { at, service });
    }

    /// Emits a step that finds the whole operand stack in its registers.
    fn in_row(&mut self, operands: usize, step: impl FnOnce(Register) -> Step) {
        self.settle();
        self.top -= operands as u32;
        self.emit(step(self.top));
    }

    fn has_narrow_elements(&self, below_top: usize) -> bool {
        let vector = self.proof.stack(self.offset).nth(below_top).expect("it is verified");
        matches!(self.runtime.object.declarations().shape(vector), Some(&Shape::Vector(it)) if is_narrow(it))
    }

    /// A jump back to a loop's test repeats that test instead, which saves a step each round.
    fn jump_always(&mut self, target: u32) {
        self.settle();
        if let Some(head) = self.targets[&target]
            && let Some(mut test) = self.code.steps.get(head).copied()
            && let Some((Some(when), _)) = test.as_jump()
        {
            *when = !*when;
            self.check_time();
            self.code.steps.push(test);
            self.code.origins.push(self.code.origins[head]);
            self.aim(self.code.steps.len() - 1, head + 1);
        }
        self.jump(Step::Jump(0), target);
    }

    fn jump(&mut self, step: Step, target: u32) {
        self.settle();
        if self.targets[&target].is_some() {
            self.check_time();
        }
        self.jumps.push((self.code.steps.len(), target));
        self.emit(step);
    }

    fn aim(&mut self, jump: usize, target: usize) {
        let (_, distance) = self.code.steps[jump].as_jump().expect("only jumps are aimed");
        *distance = target as i32 - jump as i32 - 1;
    }

    /// Every cycle has a call or a backward jump, so those are the only places that check.
    fn check_time(&mut self) {
        if self.runtime.alarm.is_some() {
            self.emit(Step::CheckTime);
        }
    }

    fn leave(&mut self, step: Step) {
        self.deferred.clear();
        self.emit(step);
    }

    /// Takes the next instruction, if it has one of these opcodes and only this one leads to it.
    fn next_if(&mut self, opcodes: &[Opcode]) -> Option<Instruction> {
        let next = self.rest.as_slice().first()?;
        let can_join = !self.is_traced && !self.targets.contains_key(&next.offset);
        (opcodes.contains(&next.opcode) && can_join).then(|| self.rest.next())?
    }

    /// Where a result goes.
    fn destination(&mut self) -> Register {
        let Some(store) = self.next_if(&[Opcode::StoreLocal, Opcode::StoreLocalW]) else {
            return self.top;
        };
        self.prepare_store(store.operand as u32);
        store.operand as u32
    }

    /// Saves the old value of a local wherever it was pushed.
    fn prepare_store(&mut self, local: Register) {
        let is_stale =
            |(_, value): &mut (_, _)| matches!(*value, Operand::In(from) if from == local);
        for (to, value) in self.deferred.extract_if(.., is_stale).collect::<Vec<_>>() {
            self.copy(value, to);
        }
    }

    fn push(&mut self, value: Operand) {
        if self.deferred.len() == MOST_DEFERRED {
            self.settle();
        }
        self.deferred.push((self.top, value));
    }

    fn pop(&mut self) -> Operand {
        self.top -= 1;
        let deferred = self.deferred.pop_if(|(register, _)| *register == self.top);
        deferred.map_or(Operand::In(self.top), |(_, value)| value)
    }

    fn pop_register(&mut self) -> Register {
        match self.pop() {
            Operand::In(register) => register,
            constant => {
                self.copy(constant, self.top);
                self.top
            }
        }
    }

    fn pop_small_constant(&mut self) -> Option<u32> {
        match *self.deferred.last()? {
            (register, Operand::Constant(bits))
                if register + 1 == self.top && step::constant(bits as u32) == bits =>
            {
                self.pop();
                Some(bits as u32)
            }
            _ => None,
        }
    }

    fn settle(&mut self) {
        self.settle_below(Register::MAX);
    }

    fn settle_below(&mut self, end: Register) {
        while self.deferred.first().is_some_and(|&(register, _)| register < end) {
            let (to, value) = self.deferred.remove(0);
            self.copy(value, to);
        }
    }

    fn copy(&mut self, value: Operand, to: Register) {
        self.emit(match value {
            Operand::In(from) => Step::Move { to, from },
            Operand::Constant(bits) => Step::Load { to, bits },
        });
    }

    fn emit(&mut self, step: Step) {
        self.code.steps.push(step);
        let settled = self.top.saturating_sub(self.locals);
        self.code.origins.push(Origin { offset: self.offset, settled });
    }
}
