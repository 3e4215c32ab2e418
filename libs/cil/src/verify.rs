//! The verifier. For every instruction that can be reached, it proves that:
//!
//! - the opcode is valid, and a local or a host function that it names exists;
//! - the stack holds the same types on every path to it;
//! - it finds the operands that it needs, with the right types; a reference has exactly the shape
//!   that is needed, so no field or element is ever read as another type than it was written;
//! - control does not run off the end of the method;
//! - a `ret` gives what its method declares. Version 1 declares nothing, so there all the returns
//!   of a method must agree on whether they give a value.
//!
//! A file of version 2 that fails is refused. One of version 1 is still well-formed: it has no
//! [`Proof`], and runs in the interpreter, which checks as it goes.

use ct_source::text::{code, joined, nearest};

use crate::stacks::{Stack, Stacks};
use crate::{
    Fault, Host, Instruction, MethodId, Object, Opcode, OperandKind, StackEffect, Type, Version,
    inspect, shaped,
};

/// How many types of a stack a message shows.
const SHOWN: usize = 8;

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
        Object::read(bytes).and_then(Self::new)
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
    returns: Vec<Returns>,
}

#[derive(Debug)]
enum Returns {
    Known(Option<Type>),
    /// No `ret` has been reached yet. These calls wait for one.
    Awaited(Vec<(MethodId, u32)>),
}

impl Proof {
    pub(crate) fn new(object: &Object) -> Result<Self, Fault> {
        let returns = object.method_ids().map(|id| match object.version() {
            Version::V1 => Returns::Awaited(Vec::new()),
            Version::V2 => Returns::Known(object.method_type(id).result),
        });
        let before = vec![None; object.layout.code.len()];
        let proof = Self { stacks: Stacks::new(), before, returns: returns.collect() };
        let mut verifier = Verifier { object, proof, pending: Vec::new() };
        for (id, method) in object.methods().iter().enumerate() {
            let start = method.code_offset;
            verifier
                .flow(id, start, Stack::EMPTY)
                .map_err(|why| object.fault_in(id, start, &why))?;
            while let Some((id, offset)) = verifier.pending.pop() {
                verifier.step(id, offset).map_err(|why| object.fault_in(id, offset, &why))?;
            }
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

    /// The depth of the stack before an instruction; `None` if that cannot be reached.
    pub fn depth(&self, offset: u32) -> Option<usize> {
        Some(self.stacks.depth(self.before[offset as usize]?))
    }

    /// The depth that the stack of no method exceeds.
    pub fn greatest_depth(&self) -> usize {
        self.stacks.greatest_depth()
    }

    /// What a reachable instruction pops and pushes, if its opcode is one that works on any shape.
    pub fn shaped_effect(
        &self,
        object: &Object,
        instruction: Instruction,
    ) -> (Vec<Type>, Option<Type>) {
        let found = |below_top| self.stack(instruction.offset).nth(below_top);
        shaped::effect(object, instruction, found).expect("the verifier accepted it")
    }

    /// The types on the stack before an instruction, from the top down.
    pub fn stack(&self, offset: u32) -> impl Iterator<Item = Type> {
        self.stacks.types(self.before[offset as usize].unwrap_or(Stack::EMPTY))
    }
}

struct Verifier<'a> {
    object: &'a Object,
    proof: Proof,
    pending: Vec<(MethodId, u32)>,
}

impl Verifier<'_> {
    fn step(&mut self, id: MethodId, offset: u32) -> Result<(), String> {
        let instruction = self.object.instruction(id, offset).expect("`flow` checked the offset");
        let stack = self.proof.before[offset as usize].expect("`flow` recorded the stack");
        let Some(after) = self.apply(id, instruction, stack)? else { return Ok(()) };
        instruction.successors().try_for_each(|next| self.flow(id, next, after))
    }

    /// The stack after an instruction; `None` if control does not go on from it, or not yet.
    fn apply(
        &mut self,
        id: MethodId,
        instruction: Instruction,
        stack: Stack,
    ) -> Result<Option<Stack>, String> {
        let (object, Instruction { offset, opcode, operand }) = (self.object, instruction);
        let local = || {
            let locals = object.method_type(id).locals;
            let missing =
                || format!("there is no local {operand}; the method has {}", locals.len());
            locals.get(operand as usize).map(std::slice::from_ref).ok_or_else(missing)
        };
        let globals = &object.declarations().globals;
        let (shaped_pops, shaped_push): (Vec<Type>, _);
        let (pops, pushes) = match (opcode, opcode.effect()) {
            (Opcode::Invalid, _) => {
                return Err(format!("{operand:#04x} is no opcode of version {}", object.version()));
            }
            (_, StackEffect::Fixed(pops, pushes)) => (pops, pushes),
            (Opcode::LoadLocal | Opcode::LoadLocalW, _) => (&[][..], Some(local()?[0])),
            (Opcode::StoreLocal | Opcode::StoreLocalW, _) => (local()?, None),
            (Opcode::Pop, _) => {
                let (_, below) =
                    self.proof.stacks.pop(stack).ok_or("`pop` finds the stack empty")?;
                return Ok(Some(below));
            }
            (Opcode::CallHost, _) => {
                let missing = || {
                    let name = object.constant(operand as u32);
                    let near = nearest(name, Host::ALL.iter().map(|host| host.name()));
                    let hint = near.map(|near| format!("; did you mean {}?", code(near)));
                    format!("there is no host function {}{}", code(name), hint.unwrap_or_default())
                };
                let host = object.host(operand as u32).ok_or_else(missing)?;
                (host.params(), host.result())
            }
            (Opcode::Call, _) => {
                let (callee, args) =
                    (operand as usize, object.method_type(operand as usize).args());
                if let Returns::Awaited(waiting) = &mut self.proof.returns[callee] {
                    waiting.push((id, offset));
                    return self.pop_all(instruction, args, stack).map(|_| None);
                }
                (args, self.proof.result(callee))
            }
            (Opcode::Ret, _) => return self.ret(id, stack).map(|()| None),
            (Opcode::LoadGlobal, _) => (&[][..], Some(globals[operand as usize].1)),
            (Opcode::StoreGlobal, _) => (std::slice::from_ref(&globals[operand as usize].1), None),
            (_, StackEffect::Varies(_)) => {
                let found = |below_top| self.proof.stacks.types(stack).nth(below_top);
                let unfit = |needs| {
                    let shown = code(&inspect::instruction(object, instruction));
                    match opcode.operand() {
                        OperandKind::Shape | OperandKind::MethodAs => {
                            format!("{shown} needs {needs}")
                        }
                        _ => {
                            format!("{shown} needs {needs}, but the stack is {}", self.show(stack))
                        }
                    }
                };
                (shaped_pops, shaped_push) =
                    shaped::effect(object, instruction, found).map_err(unfit)?;
                (&shaped_pops[..], shaped_push)
            }
        };
        let below = self.pop_all(instruction, pops, stack)?;
        Ok(Some(match pushes {
            // In version 1 a comparison may meet any other value at a join.
            Some(_) if object.version() == Version::V1 => self.proof.stacks.push(below, Type::Any),
            Some(ty) => self.proof.stacks.push(below, ty),
            None => below,
        }))
    }

    #[inline(always)]
    fn pop_all(
        &self,
        instruction: Instruction,
        wanted: &[Type],
        stack: Stack,
    ) -> Result<Stack, String> {
        let popped = wanted.iter().rev().try_fold(stack, |stack, &wanted| {
            self.proof
                .stacks
                .pop(stack)
                .filter(|(found, _)| found.fits(wanted))
                .map(|(_, below)| below)
        });
        popped.ok_or_else(|| {
            format!(
                "{} needs [{}], but the stack is {}",
                code(&inspect::instruction(self.object, instruction)),
                self.object.declarations().names(&wanted[wanted.len().saturating_sub(4 * SHOWN)..]),
                self.show(stack)
            )
        })
    }

    fn ret(&mut self, id: MethodId, stack: Stack) -> Result<(), String> {
        let found = self.proof.stacks.pop(stack).map(|(top, _)| top);
        let wanted = match &mut self.proof.returns[id] {
            Returns::Known(wanted) => *wanted,
            Returns::Awaited(waiting) => {
                self.pending.append(waiting);
                self.proof.returns[id] = Returns::Known(found);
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
                let wanted = wanted.map_or("nothing".into(), |ty| self.name(ty));
                Err(format!("the method returns {wanted}, but the stack is {}", self.show(stack)))
            }
        }
    }

    /// Notes that control arrives at `offset` with `stack`.
    #[inline(always)]
    fn flow(&mut self, id: MethodId, offset: u32, stack: Stack) -> Result<(), String> {
        if !self.object.methods()[id].code().contains(&(offset as usize)) {
            return Err("control runs off the end of the method".into());
        }
        match self.proof.before[offset as usize].replace(stack) {
            None => self.pending.push((id, offset)),
            Some(other) if other == stack => {}
            Some(other) => {
                let (this, other) = (self.show(stack), self.show(other));
                return Err(format!(
                    "paths meet with different stacks: this one brings {this}, and another {other}"
                ));
            }
        }
        Ok(())
    }

    /// The top is on the right.
    fn show(&self, stack: Stack) -> String {
        let mut names: Vec<_> =
            self.proof.stacks.types(stack).take(SHOWN).map(|ty| self.name(ty)).collect();
        names.extend((self.proof.stacks.depth(stack) > SHOWN).then(|| "…".into()));
        format!("[{}]", joined(names.into_iter().rev()))
    }

    fn name(&self, ty: Type) -> String {
        self.object.declarations().name(ty).to_string()
    }
}
