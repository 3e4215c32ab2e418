//! The typing rules of the polymorphic opcodes: those that work on many types.
//!
//! The opcode table cannot give their stack effects, since these depend on a type. The instruction
//! either names that type, as `record_new` does, or finds it on the stack, as `vector_get` does.

use crate::{Instruction, Object, Opcode, Shape, Type};

/// What one instruction does to the operand stack.
pub(crate) struct Effect {
    /// The last of these is the top of the stack.
    pub pops: Vec<Type>,
    pub push: Option<Type>,
}

/// Works out the effect of a polymorphic instruction, or gives `None` if no rule fits. `stack` has
/// the types that the instruction finds, from the top down. The caller must still check that the
/// stack holds all that is popped.
pub(crate) fn effect(
    object: &Object,
    instruction: Instruction,
    stack: impl Iterator<Item = Type>,
) -> Option<Effect> {
    use Opcode::*;
    let ty = subject_type(instruction, stack)?;
    let effect = match (instruction.opcode, object.declarations().shape(ty)) {
        (Select, _) => Effect { pops: vec![Type::Bool, ty, ty], push: Some(ty) },
        (LdcNull, Some(_)) => Effect { pops: Vec::new(), push: Some(ty) },
        (EqRef | NeRef, Some(_)) => Effect { pops: vec![ty, ty], push: Some(Type::Bool) },

        (LdcMethod, Some(Shape::Function { params, result })) => {
            let (method, _) = instruction.method_as();
            let declared = object.method_type(method);
            if declared.args() != params || declared.result != *result {
                return None;
            }
            Effect { pops: Vec::new(), push: Some(ty) }
        }
        (CallRef, Some(Shape::Function { params, result })) => {
            Effect { pops: [&[ty], &params[..]].concat(), push: *result }
        }

        (RecordNew, Some(Shape::Record(fields))) => Effect { pops: fields.clone(), push: Some(ty) },
        (RecordGet, Some(Shape::Record(fields))) => {
            let field = *fields.get(instruction.operand as usize)?;
            Effect { pops: vec![ty], push: Some(field) }
        }
        (RecordSet, Some(Shape::Record(fields))) => {
            let field = *fields.get(instruction.operand as usize)?;
            Effect { pops: vec![ty, field], push: None }
        }

        (VectorNew, Some(Shape::Vector(_))) => Effect { pops: vec![Type::I64], push: Some(ty) },
        (VectorLen, Some(Shape::Vector(_))) => Effect { pops: vec![ty], push: Some(Type::I64) },
        (VectorGet, Some(&Shape::Vector(element))) => {
            Effect { pops: vec![ty, Type::I64], push: Some(element) }
        }
        (VectorSet, Some(&Shape::Vector(element))) => {
            Effect { pops: vec![ty, Type::I64, element], push: None }
        }
        _ => return None,
    };
    Some(effect)
}

/// The type that an instruction works on, or `None` if the stack is too shallow to tell.
fn subject_type(instruction: Instruction, mut stack: impl Iterator<Item = Type>) -> Option<Type> {
    use Opcode::*;
    match instruction.opcode {
        LdcNull | RecordNew | VectorNew | CallRef => Some(Type::Ref(instruction.operand as u32)),
        LdcMethod => {
            let (_, function_type) = instruction.method_as();
            Some(function_type)
        }
        Select | EqRef | NeRef | RecordGet | VectorLen => stack.next(),
        RecordSet | VectorGet => stack.nth(1),
        VectorSet => stack.nth(2),
        other => unreachable!("{other:?} has a rule of its own"),
    }
}

/// What a polymorphic opcode needs, in the words of an error message.
pub(crate) fn requirement(opcode: Opcode) -> &'static str {
    use Opcode::*;
    match opcode {
        LdcNull => "a shape",
        RecordNew => "the shape of a record",
        VectorNew => "the shape of a vector",
        LdcMethod => "a shape with the method's signature",
        CallRef => "the shape of a function",
        Select => "a bool and two values",
        EqRef | NeRef => "two references",
        RecordGet => "a record with that field",
        RecordSet => "a record with that field, and a value",
        VectorLen => "a vector",
        VectorGet => "a vector and an index",
        VectorSet => "a vector, an index and a value",
        _ => unreachable!("{opcode:?} has a rule of its own"),
    }
}
