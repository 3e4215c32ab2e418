//! The typing rules of the opcodes whose effect follows from a shape.

use crate::{Instruction, Object, Opcode, Shape, Type};

/// What an instruction pops and pushes; or, if it cannot apply, what it needs. `found` gives the type
/// at a distance from the top of the stack.
pub(crate) fn effect(
    object: &Object,
    instruction: Instruction,
    found: impl Fn(usize) -> Option<Type>,
) -> Result<(Vec<Type>, Option<Type>), &'static str> {
    use Opcode::*;
    let (declarations, Instruction { opcode, operand, .. }) = (object.declarations(), instruction);
    let (subject, needs) = match opcode {
        LdcNull => (Some(Type::Ref(operand as u32)), "a shape"),
        RecordNew => (Some(Type::Ref(operand as u32)), "the shape of a record"),
        VectorNew => (Some(Type::Ref(operand as u32)), "the shape of a vector"),
        LdcMethod => (Some(instruction.method_as().1), "a shape with the method's signature"),
        CallRef => (Some(Type::Ref(operand as u32)), "the shape of a function"),
        Select => (found(0), "a bool and two values"),
        EqRef | NeRef => (found(0), "two references"),
        RecordGet => (found(0), "a record with that field"),
        RecordSet => (found(1), "a record with that field, and a value"),
        VectorLen => (found(0), "a vector"),
        VectorGet => (found(1), "a vector and an index"),
        VectorSet => (found(2), "a vector, an index and a value"),
        _ => unreachable!("{opcode:?} has a rule of its own"),
    };
    let effect = subject.and_then(|it| {
        Some(match (opcode, declarations.shape(it)) {
            (Select, _) => (vec![Type::Bool, it, it], Some(it)),
            (LdcNull, Some(_)) => (Vec::new(), Some(it)),
            (EqRef | NeRef, Some(_)) => (vec![it, it], Some(Type::Bool)),
            (LdcMethod, Some(Shape::Function { params, result })) => {
                let method = object.method_type(instruction.method_as().0);
                (method.args() == params && method.result == *result)
                    .then(|| (Vec::new(), Some(it)))?
            }
            (CallRef, Some(Shape::Function { params, result })) => {
                ([&[it], &params[..]].concat(), *result)
            }
            (RecordNew, Some(Shape::Record(fields))) => (fields.clone(), Some(it)),
            (RecordGet, Some(Shape::Record(fields))) => {
                (vec![it], Some(*fields.get(operand as usize)?))
            }
            (RecordSet, Some(Shape::Record(fields))) => {
                (vec![it, *fields.get(operand as usize)?], None)
            }
            (VectorNew, Some(Shape::Vector(_))) => (vec![Type::I64], Some(it)),
            (VectorLen, Some(Shape::Vector(_))) => (vec![it], Some(Type::I64)),
            (VectorGet, Some(&Shape::Vector(element))) => (vec![it, Type::I64], Some(element)),
            (VectorSet, Some(&Shape::Vector(element))) => (vec![it, Type::I64, element], None),
            _ => return None,
        })
    });
    effect.ok_or(needs)
}
