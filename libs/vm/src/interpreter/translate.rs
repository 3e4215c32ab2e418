//! Translation from verified stack code to register code, in one pass over a method.
//!
//! The verifier has proved the depth of the operand stack before each instruction. So each position
//! in that stack can be a fixed register, which follows the locals. Taken alone, this would turn
//! every push into a move. Three rules remove most of the moves:
//!
//! 1. Pushing a local or a constant emits nothing. The push stays *pending*, and the instruction
//!    that pops it names the local or the constant directly.
//! 2. A result that is soon stored in a local is computed straight into that local.
//! 3. A comparison and the conditional jump that follows it become one step.
//!
//! ```text
//! load_local 0; ldc_i64 1; add_i64; store_local 1      AddI64K   r1 = r0 + 1
//! load_local 1; load_local 2; lt_i64; jz done          IfLtI64   unless r1 < r2, go to done
//! ```
//!
//! A pending push is *flushed*, that is, copied to its own register, wherever the delay could be seen:
//!
//! - before a store to the local that it names, since the old value was pushed;
//! - before a jump and before the target of one, so that all paths agree on where the operands are;
//! - before a step that takes its operands in consecutive registers, such as a call;
//! - before a step that can collect the heap, since the collector looks for roots in the registers.
//!
//! Rules 2 and 3 never take in an instruction that a jump leads to.

use ct_cil::{Host, Instruction, MethodId, Object, Opcode, Proof, Shape, StackEffect, Type};
use rustc_hash::FxHashMap;

use super::Instrumentation;
use super::code::{Code, Entry, Origin};
use super::counters::{self, CounterId};
use super::step::{Branch, Register, SecondOperand, Step, Store, ThreeAddress, widen_immediate};
use crate::big;
use crate::heap::layout::{Layout, Storage};
use crate::host::floats;
use crate::runtime::{Operands, Runtime, Service};
use crate::word::{Bits, Word};

/// At most this many pushes are pending at once, which keeps the search among them short.
const MOST_PENDING: usize = 16;

/// How many instructions are searched for the store of a result.
const STORE_LOOKAHEAD: usize = 16;

/// A service is handed this many registers, even if it takes fewer operands. So every frame has
/// that many to spare.
const SERVICE_REGISTERS: Register = (size_of::<Operands>() / size_of::<Word>()) as Register;

/// Appends the steps of a method to `code`, and fills in its entry.
pub(super) fn translate(
    method: MethodId,
    runtime: &mut Runtime,
    proof: &Proof,
    instrumentation: Instrumentation,
    code: &mut Code,
) {
    let object = runtime.object;
    let record = object.methods()[method];
    let first_step = code.steps.len() as u32;
    let is_reachable = |instruction: &Instruction| proof.depth(instruction.offset).is_some();
    let reachable: Vec<Instruction> = object.instructions(method).filter(is_reachable).collect();
    let mut labels = FxHashMap::default();
    let mut backward_jumps = Vec::new();
    for instruction in &reachable {
        if let Some(target) = instruction.target() {
            labels.insert(target, None);
            if target <= instruction.offset {
                backward_jumps.push(target..instruction.end());
            }
        }
    }
    let next_counter = code.counters.len();
    if instrumentation == Instrumentation::Counters {
        // Native code leaves a loop at a label, or by running past its last jump.
        for jump in &backward_jumps {
            labels.insert(jump.end, None);
        }
        code.method_counters.insert(method, next_counter);
        counters::add(&mut code.counters, method, backward_jumps);
    }
    let mut translator = Translator {
        object,
        runtime,
        proof,
        code,
        is_traced: instrumentation == Instrumentation::Trace,
        next_counter,
        remaining: reachable.into_iter(),
        labels,
        jumps: Vec::new(),
        pending: Vec::new(),
        local_count: record.local_count.into(),
        top: 0,
        offset: record.code_offset,
    };
    let used_registers = translator.method();
    code.entries[method] = Entry {
        first_step,
        register_count: used_registers + SERVICE_REGISTERS,
        arg_count: record.arg_count,
        local_count: record.local_count,
    };
}

struct Translator<'t, 'r> {
    object: &'r Object,
    runtime: &'t mut Runtime<'r>,
    proof: &'t Proof,
    code: &'t mut Code,
    is_traced: bool,
    /// The first counter that has no step yet. If there are no counters, it is out of range.
    next_counter: CounterId,
    /// The reachable instructions that are yet to be translated.
    remaining: std::vec::IntoIter<Instruction>,
    /// For each code offset that a jump leads to, the index of its step once that is known.
    labels: FxHashMap<u32, Option<usize>>,
    jumps: Vec<UnpatchedJump>,
    /// These are in the order of their registers, lowest first.
    pending: Vec<PendingPush>,
    local_count: Register,
    /// The register of the next push.
    top: Register,
    /// The code offset of the instruction that is being translated.
    offset: u32,
}

/// Where a value on the operand stack can be found.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Register(Register),
    Constant(Word),
}

/// A value that has been pushed, but has not been copied to its register.
#[derive(Clone, Copy)]
struct PendingPush {
    register: Register,
    value: Operand,
}

/// A jump whose distance is filled in when the whole method has been translated.
struct UnpatchedJump {
    step: usize,
    target_offset: u32,
}

impl<'r> Translator<'_, 'r> {
    /// Translates all instructions, and gives the number of registers that they use.
    fn method(&mut self) -> Register {
        let mut used_registers = self.local_count;
        self.emit_time_check();
        if self.next_counter < self.code.counters.len() {
            self.emit_next_counter();
        }
        while let Some(instruction) = self.remaining.next() {
            self.begin_instruction(instruction.offset);
            used_registers = used_registers.max(self.top);
            self.instruction(instruction);
        }
        for jump in &self.jumps {
            let target = self.labels[&jump.target_offset];
            self.code.patch_jump(jump.step, target.expect("its target is reachable too"));
        }
        if self.code.counters.last().is_some_and(|counter| counter.loop_offsets.is_some()) {
            self.record_exits_of_loops();
        }
        used_registers
    }

    fn record_exits_of_loops(&mut self) {
        for (&offset, &step) in &self.labels {
            if let Some(step) = step {
                self.code.step_at_label.insert(offset, step as u32);
            }
        }
    }

    fn begin_instruction(&mut self, offset: u32) {
        let is_label = self.labels.contains_key(&offset);
        // The tracer shows the operand stack, which it reads from the registers.
        if is_label || self.is_traced {
            self.flush();
        }
        if is_label {
            self.labels.insert(offset, Some(self.code.steps.len()));
        }
        let depth = self.proof.depth(offset).expect("the instruction is reachable");
        self.offset = offset;
        self.top = self.local_count + depth as Register;
        if self.is_traced {
            self.emit(Step::Trace);
        }
        if is_label
            && let Some(counter) = self.code.counters.get(self.next_counter)
            && counter.header() == Some(offset)
        {
            self.emit_next_counter();
        }
    }

    fn instruction(&mut self, instruction: Instruction) {
        use Opcode::*;
        let Instruction { opcode, operand, .. } = instruction;
        // Most operands are an index or an offset.
        let index = operand as u32;
        match opcode {
            Nop => {}
            Pop => _ = self.pop(),
            LdcI4 | LdcI32 => self.push_constant((operand as i32).to_word()),
            LdcI64 | LdcF32 | LdcF64 | LdcBool => self.push_constant(operand as Word),
            LdcEmpty | LdcNull => self.push_constant(0),
            LdcBig => self.push_constant(big::small(operand).expect("the operand has 32 bits")),
            LdcMethod => self.push_constant(Word::from(index) + 1),
            LdcStr => {
                let string = self.runtime.string(index);
                self.push_constant(string);
            }
            LoadLocal | LoadLocalW => self.push(Operand::Register(index)),
            StoreLocal | StoreLocalW => {
                let value = self.pop();
                self.flush_pushes_of(index);
                self.emit_copy(value, index);
            }
            LoadGlobal => {
                let to = self.result_register();
                self.emit(Step::LoadGlobal { to, global: index });
            }
            StoreGlobal => {
                let from = self.pop_register();
                self.emit(Step::StoreGlobal { from, global: index });
            }
            // These conversions leave the bits as they are.
            BoolToI32 | BoolToI64 | U32ToI64 | I32ToAny => {}
            Select => {
                let at = self.pop_consecutive(3);
                self.emit(Step::Select { at });
            }

            ArrayNew => self.emit_service(1, Service::ArrayNew),
            ArrayFree => self.emit_service(1, Service::ArrayFree),
            ArrayLen => self.emit_computation(1, Step::ArrayLength),
            ArrayGet => {
                self.code.uses_arrays = true;
                self.emit_computation(2, Step::ArrayGet);
            }
            ArraySet => self.array_set(),

            VectorNew => self.emit_service(1, Service::VectorNew { shape: index }),
            VectorLen => self.emit_computation(1, Step::VectorLength),
            VectorGet => self.vector_get(),
            VectorSet => self.vector_set(),

            RecordNew => self.record_new(index),
            RecordGet => self.record_get(index),
            RecordSet => self.record_set(index),

            PrintConst => self.emit_service(1, Service::Print),
            PrintInt => {
                // The conversion fails for a string, and changes nothing otherwise.
                let at = self.pop_consecutive(1);
                self.emit(Step::Apply(AnyToI32, ThreeAddress { to: at, a: at, b: at }));
                self.emit(Step::Serve { at, service: Service::Print });
            }
            CallHost => self.call_host(index),

            Jmp => self.unconditional_jump(index),
            Jz | Jnz => {
                let compare_with_zero = Branch { a: self.pop_register(), b: 0, distance: 0 };
                self.emit_jump(Step::IfEqK(opcode == Jz, compare_with_zero), index);
            }
            Call => {
                let arg_count = self.object.method_type(index as MethodId).arg_count;
                let at = self.pop_consecutive(arg_count);
                self.emit(Step::Call { method: index, at });
            }
            CallRef => self.call_reference(index),
            Ret => {
                let has_result = self.top > self.local_count;
                let result = if has_result { self.pop_register() } else { 0 };
                self.emit_exit(Step::Return(result));
            }
            Abort | Invalid => self.emit_exit(Step::Abort),
            DivI64 | RemI64 if let Some(divisor) = self.pop_positive_constant() => {
                self.divide_by_constant(opcode, divisor);
            }
            _ => self.arithmetic(opcode),
        }
    }

    fn array_set(&mut self) {
        self.code.uses_arrays = true;
        if let Some(value) = self.pop_immediate() {
            let store = self.pop_element_store(value);
            self.emit(Step::ArraySetK(store));
        } else {
            let value = self.pop_register();
            let store = self.pop_element_store(value);
            self.emit(Step::ArraySet(store));
        }
    }

    fn vector_get(&mut self) {
        let step = match self.layout(1).element() {
            Storage::Byte => Step::VectorGetByte,
            Storage::Narrow => Step::VectorGetNarrow,
            Storage::Wide | Storage::Pointer => Step::VectorGet,
        };
        self.emit_computation(2, step);
    }

    fn vector_set(&mut self) {
        let step = match self.layout(2).element() {
            Storage::Byte => Step::VectorSetByte,
            Storage::Narrow => Step::VectorSetNarrow,
            Storage::Wide => Step::VectorSet,
            Storage::Pointer => Step::VectorSetPointer,
        };
        let value = self.pop_register();
        let store = self.pop_element_store(value);
        self.emit(step(store));
    }

    fn record_get(&mut self, position: u32) {
        let field = self.layout(0).fields[position as usize];
        let step = match field.storage {
            Storage::Byte => Step::RecordGetByte,
            Storage::Narrow => Step::RecordGetNarrow,
            Storage::Wide | Storage::Pointer => Step::RecordGet,
        };
        let record = self.pop_register();
        let to = self.result_register();
        self.emit(step(ThreeAddress { to, a: record, b: field.offset }));
    }

    fn record_set(&mut self, position: u32) {
        let field = self.layout(1).fields[position as usize];
        let step = match field.storage {
            Storage::Byte => Step::RecordSetByte,
            Storage::Narrow => Step::RecordSetNarrow,
            Storage::Wide => Step::RecordSet,
            Storage::Pointer => Step::RecordSetPointer,
        };
        let value = self.pop_register();
        let container = self.pop_register();
        self.emit(step(Store { container, index: field.offset, value }));
    }

    /// Pops the index and the container of a store whose value has been popped already.
    fn pop_element_store(&mut self, value: u32) -> Store {
        let index = self.pop_register();
        let container = self.pop_register();
        Store { container, index, value }
    }

    /// The layout of the object that the instruction finds this far below the top of the stack.
    fn layout(&self, below_top: usize) -> &Layout {
        let Some(Type::Ref(heap_type)) = self.proof.stack(self.offset).nth(below_top) else {
            unreachable!("the code is verified");
        };
        &self.runtime.heap.layouts[heap_type]
    }

    fn record_new(&mut self, heap_type: u32) {
        let Shape::Record(fields) = self.heap_type(heap_type) else {
            unreachable!("the code is verified");
        };
        // The fields are not popped. If the step has to collect the heap first, they are still roots.
        self.flush();
        let at = self.top - fields.len() as Register;
        self.emit(Step::RecordNew { heap_type, at });
    }

    fn call_host(&mut self, name_offset: u32) {
        let host = self.object.host(name_offset).expect("the code is verified");
        let arg_count = host.params().len();
        if floats::function(host).is_some() {
            self.emit_computation(arg_count, |registers| Step::Mathematics(host, registers));
        } else if host == Host::MultiplyHigh {
            self.emit_computation(arg_count, Step::MultiplyHigh);
        } else {
            self.emit_service(arg_count, Service::Host(host));
        }
    }

    fn call_reference(&mut self, heap_type: u32) {
        let Shape::Function { params, .. } = self.heap_type(heap_type) else {
            unreachable!("the code is verified");
        };
        let function = self.pop_consecutive(1 + params.len());
        let first_arg = function + 1;
        self.emit(Step::CallReference { at: first_arg });
        // The callee leaves its result in place of the first argument, which is one too high.
        self.emit(Step::Move { to: function, from: first_arg });
    }

    fn heap_type(&self, index: u32) -> &'r Shape {
        let (_name, definition) = &self.object.declarations().shapes[index as usize];
        definition
    }

    fn arithmetic(&mut self, opcode: Opcode) {
        let StackEffect::Fixed(pops, push) = opcode.effect() else {
            // Only the comparisons of two references get here.
            return self.scalar_arithmetic(opcode, 2);
        };
        if pops.contains(&Type::Big) || push == Some(Type::Big) {
            // The step may collect the heap, but only after it has read its own operands.
            self.flush_below(self.top - pops.len() as Register);
            self.emit_computation(pops.len(), |registers| Step::Big(opcode, registers));
        } else {
            self.scalar_arithmetic(opcode, pops.len());
        }
    }

    /// Chooses the most specialised step that there is for the opcode and its operands.
    fn scalar_arithmetic(&mut self, opcode: Opcode, operand_count: usize) {
        if Step::branching(opcode, SecondOperand::Register).is_some()
            && let Some(jump) = self.take_next_if(&[Opcode::Jz, Opcode::Jnz])
        {
            return self.compare_and_branch(opcode, jump);
        }
        if operand_count == 2
            && let Some(make_step) = Step::computing(opcode, SecondOperand::Immediate)
            && let Some(b) = self.pop_immediate()
        {
            let a = self.pop_register();
            let to = self.result_register();
            return self.emit(make_step(ThreeAddress { to, a, b }));
        }
        match Step::computing(opcode, SecondOperand::Register) {
            Some(make_step) => self.emit_computation(operand_count, make_step),
            None => self.emit_computation(operand_count, |it| Step::Apply(opcode, it)),
        }
    }

    fn divide_by_constant(&mut self, opcode: Opcode, divisor: i64) {
        let is_power_of_two = divisor.count_ones() == 1;
        let make_step = match (opcode, is_power_of_two) {
            (Opcode::DivI64, true) => Step::DivByPowerOfTwo,
            (Opcode::DivI64, false) => Step::DivByConstant,
            (_, true) => Step::RemByPowerOfTwo,
            (_, false) => Step::RemByConstant,
        };
        let b = if is_power_of_two { divisor.ilog2() } else { self.code.divisor_index(divisor) };
        let a = self.pop_register();
        let to = self.result_register();
        self.emit(make_step(ThreeAddress { to, a, b }));
    }

    fn compare_and_branch(&mut self, comparison: Opcode, jump: Instruction) {
        let (b, kind) = match self.pop_immediate() {
            Some(immediate) => (immediate, SecondOperand::Immediate),
            None => (self.pop_register(), SecondOperand::Register),
        };
        let a = self.pop_register();
        let make_step = Step::branching(comparison, kind).expect("a branch has both forms");
        let jumps_when = jump.opcode == Opcode::Jnz;
        self.emit_jump(make_step(jumps_when, Branch { a, b, distance: 0 }), jump.operand as u32);
    }

    /// This does loop inversion, which saves a step in each iteration. A jump back to the test at
    /// the head of a loop gets a copy of that test before it, with the condition inverted:
    ///
    /// ```text
    /// head: unless i < n, go to done
    /// body: ...
    ///       if i < n, go to body      (the copy)
    ///       go to head                (reached only when the loop ends)
    /// ```
    fn unconditional_jump(&mut self, target_offset: u32) {
        self.flush();
        if let Some(head) = self.labels[&target_offset] {
            self.copy_loop_test(head);
        }
        self.emit_jump(Step::Jump(0), target_offset);
    }

    /// The loop's counter comes before its test, and is copied with it.
    fn copy_loop_test(&mut self, head: usize) {
        let has_counter = matches!(self.code.steps.get(head), Some(Step::Count(_)));
        let test = head + usize::from(has_counter);
        let Some(inverted) = self.code.steps.get(test).and_then(|step| step.inverted_branch())
        else {
            return;
        };
        self.emit_time_check();
        if has_counter {
            self.code.push(self.code.steps[head], self.code.origins[head]);
        }
        let copy = self.code.push(inverted, self.code.origins[test]);
        self.code.patch_jump(copy, test + 1);
    }

    /// Takes the next instruction, if it has one of these opcodes and may share a step with this one.
    fn take_next_if(&mut self, opcodes: &[Opcode]) -> Option<Instruction> {
        let next = self.remaining.as_slice().first()?;
        let needs_own_step = self.is_traced || self.labels.contains_key(&next.offset);
        if needs_own_step || !opcodes.contains(&next.opcode) {
            return None;
        }
        self.remaining.next()
    }

    /// Chooses the register for a result. If the next instruction stores the result in a local,
    /// this is that local, and the store is taken.
    fn result_register(&mut self) -> Register {
        if let Some(store) = self.take_next_if(&[Opcode::StoreLocal, Opcode::StoreLocalW]) {
            let local = store.operand as Register;
            self.flush_pushes_of(local);
            return local;
        }
        let Some(local) = self.later_store_of_result() else { return self.top };
        self.flush_pushes_of(local);
        self.push(Operand::Register(local));
        local
    }

    /// At the end of an iteration, a compiler pushes the new values of several locals and then stores
    /// them all. This gives the local for the result, if it can be written early: the store is reached
    /// without a jump, and nothing uses the local before that.
    fn later_store_of_result(&self) -> Option<Register> {
        use Opcode::{LoadLocal, LoadLocalW, StoreLocal, StoreLocalW};
        if self.is_traced {
            return None;
        }
        let depth_with_result = (self.top - self.local_count) as usize + 1;
        let ahead = self.remaining.as_slice();
        let is_on_top = |instruction: &Instruction| {
            self.proof.depth(instruction.offset) <= Some(depth_with_result)
        };
        let position = 1 + ahead.iter().take(STORE_LOOKAHEAD).skip(1).position(is_on_top)?;
        let store = ahead[position];
        // Unless a store has uncovered the result, an operation has replaced it with its own.
        let is_store = |it: Instruction| matches!(it.opcode, StoreLocal | StoreLocalW);
        if position == 1 || !is_store(store) || !is_store(ahead[position - 1]) {
            return None;
        }
        if self.labels.contains_key(&store.offset) {
            return None;
        }
        for &instruction in &ahead[..position] {
            let is_access =
                is_store(instruction) || matches!(instruction.opcode, LoadLocal | LoadLocalW);
            let uses_local = is_access && instruction.operand == store.operand;
            let may_leave = instruction.target().is_some() || !instruction.opcode.falls_through();
            if uses_local || may_leave || self.labels.contains_key(&instruction.offset) {
                return None;
            }
        }
        Some(store.operand as Register)
    }
}

/// The operand stack.
impl Translator<'_, '_> {
    fn push(&mut self, value: Operand) {
        if self.pending.len() == MOST_PENDING {
            self.flush();
        }
        self.pending.push(PendingPush { register: self.top, value });
    }

    fn push_constant(&mut self, bits: Word) {
        self.push(Operand::Constant(bits));
    }

    fn pop(&mut self) -> Operand {
        self.top -= 1;
        match self.pending.pop_if(|push| push.register == self.top) {
            Some(push) => push.value,
            None => Operand::Register(self.top),
        }
    }

    /// Pops a value, and gives a register that holds it.
    fn pop_register(&mut self) -> Register {
        match self.pop() {
            Operand::Register(register) => register,
            constant @ Operand::Constant(_) => {
                self.emit_copy(constant, self.top);
                self.top
            }
        }
    }

    /// Pops the top value only if it is a constant that fits in a step.
    fn pop_immediate(&mut self) -> Option<u32> {
        let bits = self.pop_constant_if(|bits| widen_immediate(bits as u32) == bits)?;
        Some(bits as u32)
    }

    fn pop_positive_constant(&mut self) -> Option<i64> {
        Some(self.pop_constant_if(|bits| bits as i64 > 0)? as i64)
    }

    fn pop_constant_if(&mut self, is_wanted: impl FnOnce(Word) -> bool) -> Option<Word> {
        let last = *self.pending.last()?;
        let Operand::Constant(bits) = last.value else { return None };
        let is_on_top = last.register + 1 == self.top;
        if !is_on_top || !is_wanted(bits) {
            return None;
        }
        self.pop();
        Some(bits)
    }

    /// Flushes the whole stack and pops `count` values. Gives the register of the lowest of them.
    fn pop_consecutive(&mut self, count: usize) -> Register {
        self.flush();
        self.top -= count as Register;
        self.top
    }

    fn flush(&mut self) {
        self.flush_below(Register::MAX);
    }

    fn flush_below(&mut self, end: Register) {
        while self.pending.first().is_some_and(|push| push.register < end) {
            let push = self.pending.remove(0);
            self.emit_copy(push.value, push.register);
        }
    }

    /// Flushes the pushes of a local that is about to be overwritten.
    fn flush_pushes_of(&mut self, local: Register) {
        let value = Operand::Register(local);
        while let Some(position) = self.pending.iter().position(|push| push.value == value) {
            let push = self.pending.remove(position);
            self.emit_copy(value, push.register);
        }
    }
}

/// Emitting steps.
impl Translator<'_, '_> {
    /// Emits a step with one or two operands and a result. A single operand is both `a` and `b`.
    fn emit_computation(
        &mut self,
        operand_count: usize,
        make_step: impl FnOnce(ThreeAddress) -> Step,
    ) {
        let b = self.pop_register();
        let a = if operand_count == 2 { self.pop_register() } else { b };
        let to = self.result_register();
        self.emit(make_step(ThreeAddress { to, a, b }));
    }

    fn emit_service(&mut self, operand_count: usize, service: Service) {
        let at = self.pop_consecutive(operand_count);
        self.emit(Step::Serve { at, service });
    }

    fn emit_jump(&mut self, step: Step, target_offset: u32) {
        self.flush();
        let is_backward = self.labels[&target_offset].is_some();
        if is_backward {
            self.emit_time_check();
        }
        self.jumps.push(UnpatchedJump { step: self.code.steps.len(), target_offset });
        self.emit(step);
    }

    /// A run that never ends must keep calling or jumping backward. So the time limit is checked
    /// only on entry to a method and before a backward jump.
    fn emit_time_check(&mut self) {
        if self.runtime.alarm.is_some() {
            self.emit(Step::CheckTime);
        }
    }

    /// No operand is live in this step. If it waits for a native loop, that has taken them all.
    fn emit_next_counter(&mut self) {
        let origin = Origin { offset: self.offset, live_operands: 0 };
        self.code.push(Step::Count(self.next_counter as u32), origin);
        self.next_counter += 1;
    }

    /// Emits a step that leaves the method. Nothing will read the pushes that are still pending.
    fn emit_exit(&mut self, step: Step) {
        self.pending.clear();
        self.emit(step);
    }

    fn emit_copy(&mut self, value: Operand, to: Register) {
        match value {
            Operand::Register(from) if from == to => {}
            Operand::Register(from) => self.emit(Step::Move { to, from }),
            Operand::Constant(bits) => self.emit(Step::Load { to, bits }),
        }
    }

    fn emit(&mut self, step: Step) {
        // `top` is still 0 at the time check on entry to a method.
        let live_operands = self.top.saturating_sub(self.local_count);
        self.code.push(step, Origin { offset: self.offset, live_operands });
    }
}
