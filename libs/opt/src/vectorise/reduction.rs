//! Recognising a parameter that gathers a sum, a minimum or the like. Each lane can then gather its own
//! share, since on integers neither the order nor the grouping of these operations matters.

use ct_ir::{Binary, Function, Op, Value};

use super::body::Body;
use super::kernel::Combine;

/// How the shares combine, if the loop does nothing with `param` but gather into it, which gives `next`.
pub(super) fn find(function: &Function, body: &Body, param: Value, next: Value) -> Option<Combine> {
    if !function[param].ty.is_integer() {
        return None;
    }
    extremum(function, body, param, next).or_else(|| chain(function, body, param, next))
}

/// `select (a < b), a, b`, where one of the two is the parameter.
fn extremum(function: &Function, body: &Body, param: Value, next: Value) -> Option<Combine> {
    let (Op::Select, &[test, a, b]) = (function[next].op, &function[next].args[..]) else {
        return None;
    };
    let Op::Compare(comparison) = function[test].op else { return None };
    if comparison.is_equality() || (a == param) == (b == param) {
        return None;
    }
    for instruction in &body.instructions {
        let operands = &function[instruction.value].args;
        let is_involved = operands.iter().any(|it| [param, test, next].contains(it));
        let is_other = instruction.value != test && instruction.value != next;
        let depends_on_test = instruction.only_if.is_some_and(|it| it.value == test);
        if (is_involved && is_other) || depends_on_test {
            return None;
        }
    }
    match function[test].args[..] {
        [left, right] if [left, right] == [a, b] => Some(Combine::Keep(comparison)),
        [left, right] if [left, right] == [b, a] => Some(Combine::Keep(comparison.swapped())),
        _ => None,
    }
}

/// Operations of one kind, each of which joins a term to what has been gathered, and choices between those.
fn chain(function: &Function, body: &Body, param: Value, next: Value) -> Option<Combine> {
    use Binary::{Add, And, Or, Sub, Xor};
    let mut gathered = vec![param];
    let mut kind = None;
    for instruction in &body.instructions {
        let node = &function[instruction.value];
        let uses: Vec<bool> = node.args.iter().map(|operand| gathered.contains(operand)).collect();
        let op = match (node.op, &uses[..]) {
            _ if !uses.contains(&true) => continue,
            (Op::Select, [false, true, true]) => None,
            (Op::Binary(Sub), [true, false]) => Some(Add),
            (Op::Binary(op @ (Add | And | Or | Xor)), [true, false] | [false, true]) => Some(op),
            _ => return None,
        };
        if let Some(op) = op
            && *kind.get_or_insert(op) != op
        {
            return None;
        }
        gathered.push(instruction.value);
    }
    if gathered.contains(&next) { kind.map(Combine::Binary) } else { None }
}
