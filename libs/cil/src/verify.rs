//! The verifier. For every instruction that can be reached, it proves that:
//!
//! - the opcode is valid, and a local or a host function that it names exists;
//! - the stack holds the same types on every path to it;
//! - it finds the operands that it needs, with the right types; a reference has exactly the heap
//!   type that is needed, so no field or element is ever read as another type than it was written;
//! - control does not run off the end of the method;
//! - a `ret` gives what its method declares. Version 1 declares nothing, so there all the returns
//!   of a method must agree on whether they give a value.
//!
//! A file of version 2 that fails is refused. One of version 1 is still well-formed: it has no
//! [`Proof`], and runs in the interpreter, which checks as it goes.
//!
//! # How
//!
//! This is abstract interpretation, as in the JVM's verifier: the code is run on types in place of
//! values. A method starts with an empty stack. Each instruction turns the stack before it into the
//! stack after it, which then flows to its successors. The first stack to reach an instruction is
//! recorded, and the instruction goes on a worklist. Any later stack must equal the recorded one.
//!
//! ```text
//!                       stack before
//!       load_local a0   []
//!       jz other        [bool]
//!       ldc_i64 1       []
//!       jmp done        [i64]
//! other:
//!       ldc_f64 2.5     []
//! done:
//!       ret             [i64] from the jump, but [f64] from above: refused
//! ```
//!
//! Stacks are never merged, and the types of locals are declared. So each instruction is visited
//! once, and loops need no iteration to a fixed point. The proof is sound by induction on the steps
//! of a run: the recorded stack is right at the start of a method, and every edge out of an
//! instruction has been checked to keep it right.
//!
//! Version 1 does not declare whether a method gives a value. There, the code after a call waits
//! until the verifier has reached a `ret` of the callee. If it never does, that code is unreachable.

use ct_source::text::{code, joined, nearest};

use crate::stacks::{Stack, Stacks};
use crate::{
    Fault, Host, Instruction, MethodId, Object, Opcode, OperandKind, StackEffect, Type, Version,
    inspect, typing_rules,
};

/// How many types of a stack a message shows.
const SHOWN_OF_STACK: usize = 8;
/// How many of the types that an instruction needs a message shows.
const SHOWN_OF_NEEDED: usize = 32;

/// An object that may be run.
#[derive(Debug)]
pub struct Verified {
    object: Object,
    proof: Result<Proof, Fault>,
}

impl Verified {
    pub fn new(object: Object) -> Result<Self, Fault> {
        match Proof::new(&object) {
            Err(fault) if object.version() > Version::V1 => Err(fault),
            proof => Ok(Self { object, proof }),
        }
    }

    /// Reads and verifies a file.
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        Self::new(Object::read(bytes)?)
    }

    pub fn object(&self) -> &Object {
        &self.object
    }

    /// The proof, or why this file of version 1 has none.
    pub fn proof(&self) -> Result<&Proof, &Fault> {
        self.proof.as_ref()
    }
}

/// What the verifier has established.
#[derive(Debug)]
pub struct Proof {
    stacks: Stacks,
    /// The stack before each instruction that can be reached, by code offset.
    before: Vec<Option<Stack>>,
    /// What each method returns.
    returns: Vec<Returns>,
}

#[derive(Debug)]
enum Returns {
    /// The type of the result, if there is one.
    Known(Option<Type>),
    /// In version 1, no `ret` of the method has been reached yet. These calls wait for one.
    Awaited(Vec<Location>),
}

/// An instruction, by its method and its code offset.
#[derive(Clone, Copy, Debug)]
struct Location {
    method: MethodId,
    offset: u32,
}

impl Proof {
    pub(crate) fn new(object: &Object) -> Result<Self, Fault> {
        let mut verifier = Verifier::new(object);
        for method in object.method_ids() {
            verifier.verify_from_start_of(method)?;
        }
        Ok(verifier.proof)
    }

    /// What a call of the method pushes.
    pub fn result(&self, method: MethodId) -> Option<Type> {
        match self.returns[method] {
            Returns::Known(result) => result,
            Returns::Awaited(_) => None,
        }
    }

    /// Whether the code after a call of the method can be reached.
    pub fn may_return(&self, method: MethodId) -> bool {
        matches!(self.returns[method], Returns::Known(_))
    }

    /// The depth of the stack before an instruction, or `None` if the instruction cannot be reached.
    pub fn depth(&self, offset: u32) -> Option<usize> {
        let stack = self.before[offset as usize]?;
        Some(self.stacks.depth(stack))
    }

    /// The greatest depth that the stack of any method reaches.
    pub fn greatest_depth(&self) -> usize {
        self.stacks.greatest_depth()
    }

    /// What a reachable instruction pops and pushes. Its opcode must be a polymorphic one, such as
    /// `select` or `record_get`.
    pub fn shaped_effect(
        &self,
        object: &Object,
        instruction: Instruction,
    ) -> (Vec<Type>, Option<Type>) {
        let effect = typing_rules::effect(object, instruction, self.stack(instruction.offset))
            .expect("the verifier accepted the instruction");
        (effect.pops, effect.push)
    }

    /// The types on the stack before an instruction, from the top down.
    pub fn stack(&self, offset: u32) -> impl Iterator<Item = Type> {
        self.stacks.types(self.before[offset as usize].unwrap_or(Stack::EMPTY))
    }
}

struct Verifier<'a> {
    object: &'a Object,
    proof: Proof,
    /// Instructions that a stack has reached, and that have not been checked yet.
    worklist: Vec<Location>,
}

/// The functions that check something give an error as its message alone. The location is added
/// by `verify_from_start_of`.
impl<'a> Verifier<'a> {
    fn new(object: &'a Object) -> Self {
        let mut returns = Vec::with_capacity(object.methods().len());
        for method in object.method_ids() {
            returns.push(match object.version() {
                Version::V1 => Returns::Awaited(Vec::new()),
                Version::V2 => Returns::Known(object.method_type(method).result),
            });
        }
        let before = vec![None; object.layout.code.len()];
        let proof = Proof { stacks: Stacks::new(), before, returns };
        Self { object, proof, worklist: Vec::new() }
    }

    /// Checks all that can be reached from the start of a method. In version 1, that includes the
    /// code of other methods which has waited for this one to return.
    fn verify_from_start_of(&mut self, method: MethodId) -> Result<(), Fault> {
        let object = self.object;
        let fault = |at: Location, why: String| object.fault_in(at.method, at.offset, &why);
        let start = Location { method, offset: object.methods()[method].code_offset };
        self.flow_to(start, Stack::EMPTY).map_err(|why| fault(start, why))?;
        while let Some(location) = self.worklist.pop() {
            self.visit(location).map_err(|why| fault(location, why))?;
        }
        Ok(())
    }

    /// Checks one instruction, and passes the stack after it on to its successors.
    fn visit(&mut self, Location { method, offset }: Location) -> Result<(), String> {
        let instruction = self.object.instruction(method, offset).expect("`flow_to` checked it");
        let before = self.proof.before[offset as usize].expect("`flow_to` recorded the stack");
        let Some(after) = self.stack_after(method, instruction, before)? else { return Ok(()) };
        if instruction.opcode.falls_through() {
            self.flow_to(Location { method, offset: instruction.end() }, after)?;
        }
        if let Some(target) = instruction.target() {
            self.flow_to(Location { method, offset: target }, after)?;
        }
        Ok(())
    }

    /// Notes that control arrives at an instruction with `stack`.
    #[inline(always)]
    fn flow_to(&mut self, location: Location, stack: Stack) -> Result<(), String> {
        let offset = location.offset as usize;
        if !self.object.methods()[location.method].code().contains(&offset) {
            return Err("control runs off the end of the method".into());
        }
        match self.proof.before[offset] {
            None => {
                self.proof.before[offset] = Some(stack);
                self.worklist.push(location);
                Ok(())
            }
            Some(recorded) if recorded == stack => Ok(()),
            Some(recorded) => Err(format!(
                "paths meet with different stacks: this one brings {}, and another {}",
                self.describe_stack(stack),
                self.describe_stack(recorded)
            )),
        }
    }

    /// The stack after an instruction. This is `None` if control does not go on from there, or is
    /// not yet known to.
    fn stack_after(
        &mut self,
        method: MethodId,
        instruction: Instruction,
        stack: Stack,
    ) -> Result<Option<Stack>, String> {
        let object = self.object;
        let Instruction { opcode, operand, .. } = instruction;
        let after = match (opcode, opcode.effect()) {
            (Opcode::Invalid, _) => {
                return Err(format!("{operand:#04x} is no opcode of version {}", object.version()));
            }
            (_, StackEffect::Fixed(pops, push)) => {
                let below = self.pop_all(instruction, pops, stack)?;
                self.push(below, push)
            }
            (Opcode::LoadLocal | Opcode::LoadLocalW, _) => {
                let ty = self.local_type(method, operand as usize)?;
                self.push(stack, Some(ty))
            }
            (Opcode::StoreLocal | Opcode::StoreLocalW, _) => {
                let ty = self.local_type(method, operand as usize)?;
                self.pop_all(instruction, &[ty], stack)?
            }
            (Opcode::LoadGlobal, _) => self.push(stack, Some(self.global_type(operand as usize))),
            (Opcode::StoreGlobal, _) => {
                self.pop_all(instruction, &[self.global_type(operand as usize)], stack)?
            }
            (Opcode::Pop, _) => match self.proof.stacks.pop(stack) {
                Some((_top, below)) => below,
                None => return Err("`pop` finds the stack empty".into()),
            },
            (Opcode::CallHost, _) => {
                let host = self.host(operand as u32)?;
                let below = self.pop_all(instruction, host.params(), stack)?;
                self.push(below, host.result())
            }
            (Opcode::Call, _) => return self.stack_after_call(method, instruction, stack),
            (Opcode::Ret, _) => {
                self.check_return(method, stack)?;
                return Ok(None);
            }
            (_, StackEffect::Varies(_)) => self.stack_after_polymorphic(instruction, stack)?,
        };
        Ok(Some(after))
    }

    /// If it is not known yet what the callee returns, the call is visited again once that is known.
    fn stack_after_call(
        &mut self,
        caller: MethodId,
        call: Instruction,
        stack: Stack,
    ) -> Result<Option<Stack>, String> {
        let callee = call.operand as MethodId;
        let below = self.pop_all(call, self.object.method_type(callee).args(), stack)?;
        match self.proof.returns[callee] {
            Returns::Known(result) => Ok(Some(self.push(below, result))),
            Returns::Awaited(ref mut waiting_calls) => {
                waiting_calls.push(Location { method: caller, offset: call.offset });
                Ok(None)
            }
        }
    }

    fn stack_after_polymorphic(
        &mut self,
        instruction: Instruction,
        stack: Stack,
    ) -> Result<Stack, String> {
        let found = self.proof.stacks.types(stack);
        let Some(effect) = typing_rules::effect(self.object, instruction, found) else {
            return Err(self.no_rule_fits(instruction, stack));
        };
        let below = self.pop_all(instruction, &effect.pops, stack)?;
        Ok(self.push(below, effect.push))
    }

    fn check_return(&mut self, method: MethodId, stack: Stack) -> Result<(), String> {
        let found = self.proof.stacks.types(stack).next();
        let wanted = match &mut self.proof.returns[method] {
            Returns::Known(wanted) => *wanted,
            Returns::Awaited(waiting_calls) => {
                // The first `ret` to be reached decides what the method returns.
                self.worklist.append(waiting_calls);
                self.proof.returns[method] = Returns::Known(found);
                return Ok(());
            }
        };
        match (found, wanted) {
            (None, None) => Ok(()),
            (Some(found), Some(wanted)) if found.fits(wanted) => Ok(()),
            _ if self.object.version() == Version::V1 => {
                Err("some returns of the method give a value and some do not".into())
            }
            _ => {
                let wanted = wanted.map_or("nothing".into(), |ty| self.type_name(ty));
                let stack = self.describe_stack(stack);
                Err(format!("the method returns {wanted}, but the stack is {stack}"))
            }
        }
    }

    /// Pops the operands of an instruction. The last of `needed` must be on top.
    #[inline(always)]
    fn pop_all(
        &self,
        instruction: Instruction,
        needed: &[Type],
        stack: Stack,
    ) -> Result<Stack, String> {
        let mut rest = stack;
        for &wanted in needed.iter().rev() {
            match self.proof.stacks.pop(rest) {
                Some((found, below)) if found.fits(wanted) => rest = below,
                _ => return Err(self.wrong_operands(instruction, needed, stack)),
            }
        }
        Ok(rest)
    }

    /// Pushes the result of an instruction, if it has one.
    #[inline(always)]
    fn push(&mut self, stack: Stack, result: Option<Type>) -> Stack {
        match result {
            // In version 1, the `bool` of a comparison may meet any other value where paths join.
            Some(_) if self.object.version() == Version::V1 => {
                self.proof.stacks.push(stack, Type::Any)
            }
            Some(ty) => self.proof.stacks.push(stack, ty),
            None => stack,
        }
    }

    #[inline]
    fn local_type(&self, method: MethodId, index: usize) -> Result<Type, String> {
        let locals = self.object.method_type(method).locals;
        match locals.get(index) {
            Some(&ty) => Ok(ty),
            None => Err(format!("there is no local {index}; the method has {}", locals.len())),
        }
    }

    /// [`Object::read`] has checked that the global exists.
    fn global_type(&self, index: usize) -> Type {
        let (_name, ty) = &self.object.declarations().globals[index];
        *ty
    }

    fn host(&self, name_offset: u32) -> Result<Host, String> {
        if let Some(host) = self.object.host(name_offset) {
            return Ok(host);
        }
        let name = self.object.constant(name_offset);
        let hint = match nearest(name, Host::ALL.iter().map(|host| host.name())) {
            Some(suggestion) => format!("; did you mean {}?", code(suggestion)),
            None => String::new(),
        };
        Err(format!("there is no host function {}{hint}", code(name)))
    }
}

/// Error messages.
impl Verifier<'_> {
    #[cold]
    fn wrong_operands(&self, instruction: Instruction, needed: &[Type], stack: Stack) -> String {
        let topmost = &needed[needed.len().saturating_sub(SHOWN_OF_NEEDED)..];
        format!(
            "{} needs [{}], but the stack is {}",
            code(&inspect::instruction(self.object, instruction)),
            self.object.declarations().names(topmost),
            self.describe_stack(stack)
        )
    }

    #[cold]
    fn no_rule_fits(&self, instruction: Instruction, stack: Stack) -> String {
        let shown = code(&inspect::instruction(self.object, instruction));
        let needs = typing_rules::requirement(instruction.opcode);
        match instruction.opcode.operand() {
            // The instruction names the type that does not fit, so the stack is not to blame.
            OperandKind::Shape | OperandKind::MethodAs => format!("{shown} needs {needs}"),
            _ => format!("{shown} needs {needs}, but the stack is {}", self.describe_stack(stack)),
        }
    }

    /// Lists the topmost types of a stack, with the top on the right.
    fn describe_stack(&self, stack: Stack) -> String {
        let mut names = Vec::new();
        for ty in self.proof.stacks.types(stack).take(SHOWN_OF_STACK) {
            names.push(self.type_name(ty));
        }
        if self.proof.stacks.depth(stack) > SHOWN_OF_STACK {
            names.push("…".into());
        }
        format!("[{}]", joined(names.into_iter().rev()))
    }

    fn type_name(&self, ty: Type) -> String {
        self.object.declarations().name(ty).to_string()
    }
}
