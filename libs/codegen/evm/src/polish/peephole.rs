//! Peephole optimisation: a table of short sequences of instructions, each with a cheaper one that does
//! the same. Most arise where one statement ends and the next begins, which the scheduler sees apart.
//!
//! Instructions are appended one by one, and the rules are tried on the end of what has been appended.
//! A replacement is appended in the same way, so it may complete another pattern. That ends, because
//! every rule saves gas or bytes and adds to neither.

use std::sync::LazyLock;

use ct_evm::{Opcode, U256};

use crate::code::{Code, Immediate};
use crate::listing::{Item, Listing};

/// A number stands for its push, and `a` and `b` for any pushes.
const TABLE: &[(&str, &str)] = &[
    // Operands that lie the other way round.
    ("SWAP1 ADD", "ADD"),
    ("SWAP1 MUL", "MUL"),
    ("SWAP1 AND", "AND"),
    ("SWAP1 OR", "OR"),
    ("SWAP1 XOR", "XOR"),
    ("SWAP1 EQ", "EQ"),
    ("SWAP1 LT", "GT"),
    ("SWAP1 GT", "LT"),
    ("SWAP1 SLT", "SGT"),
    ("SWAP1 SGT", "SLT"),
    // Needless movement.
    ("SWAP1 SWAP1", ""),
    ("SWAP2 SWAP2", ""),
    ("SWAP3 SWAP3", ""),
    ("SWAP4 SWAP4", ""),
    ("DUP1 SWAP1", "DUP1"),
    ("DUP2 SWAP2", "DUP2"),
    ("DUP1 POP", ""),
    ("DUP2 POP", ""),
    ("a POP", ""),
    ("a b SWAP1", "b a"),
    ("DUP1 a SWAP1", "a DUP2"),
    ("DUP2 a SWAP1", "a DUP3"),
    ("DUP3 a SWAP1", "a DUP4"),
    ("a DUP2 SWAP1", "DUP1 a"),
    ("a DUP3 SWAP1", "DUP2 a"),
    ("a DUP4 SWAP1", "DUP3 a"),
    ("a SWAP1 POP", "POP a"),
    ("SWAP1 POP POP", "POP POP"),
    ("SWAP2 POP POP POP", "POP POP POP"),
    ("SWAP1 POP SWAP1 POP", "SWAP2 POP POP"),
    ("SWAP2 POP POP SWAP1 POP", "SWAP3 POP POP POP"),
    // Arithmetic.
    ("0 ADD", ""),
    ("0 OR", ""),
    ("0 XOR", ""),
    ("0 EQ", "ISZERO"),
    ("NOT NOT", ""),
    ("1 SHL", "DUP1 ADD"),
    ("1 SWAP1 SUB", "0 NOT ADD"),
    ("1 SWAP1 SWAP2 SUB", "SWAP1 0 NOT ADD"),
    ("SUB ISZERO", "EQ"),
    ("XOR ISZERO", "EQ"),
    ("ISZERO ISZERO ISZERO", "ISZERO"),
    ("LT ISZERO ISZERO", "LT"),
    ("GT ISZERO ISZERO", "GT"),
    ("EQ ISZERO ISZERO", "EQ"),
    // Memory.
    ("0 MLOAD 0 MSTORE", ""),
    ("0 MSTORE 0 MLOAD", "DUP1 0 MSTORE"),
];

#[derive(Clone, Copy)]
enum Pattern {
    Exactly(Code),
    /// Any push. The number is its place among the [`Captures`].
    AnyPush(usize),
}

/// The pushes that `a` and `b` stand for.
type Captures = [Immediate; 2];

struct Rule {
    pattern: Vec<Pattern>,
    replacement: Vec<Pattern>,
}

/// The rules, by the opcode with which their pattern ends.
static RULES: LazyLock<Vec<Vec<Rule>>> = LazyLock::new(|| {
    let mut rules: Vec<Vec<Rule>> = (0..=u8::MAX).map(|_| Vec::new()).collect();
    for (pattern, replacement) in TABLE {
        let rule = Rule { pattern: parse(pattern), replacement: parse(replacement) };
        let Some(&Pattern::Exactly(Code::Op(last))) = rule.pattern.last() else {
            unreachable!("`{pattern}` must end with an opcode")
        };
        rules[usize::from(last.0)].push(rule);
    }
    rules
});

fn parse(text: &str) -> Vec<Pattern> {
    let parse_word = |word: &str| match word {
        "a" => Pattern::AnyPush(0),
        "b" => Pattern::AnyPush(1),
        _ if let Ok(number) = word.parse::<u64>() => Pattern::Exactly(number.into()),
        _ => Pattern::Exactly(Opcode::named(word).expect("the table names opcodes").into()),
    };
    text.split_whitespace().map(parse_word).collect()
}

pub(super) fn apply_rules(listing: &mut Listing) {
    let mut items = Vec::with_capacity(listing.items.len());
    for item in listing.items.drain(..) {
        match item {
            Item::Code(code) => append(&mut items, code),
            _ => items.push(item),
        }
    }
    listing.items = items;
}

fn append(items: &mut Vec<Item>, code: Code) {
    items.push(Item::Code(code));
    let Code::Op(opcode) = code else { return };
    for rule in &RULES[usize::from(opcode.0)] {
        let Some((start, captures)) = rule.match_end(items) else { continue };
        // The notes in between describe stacks that no longer arise.
        for item in items.split_off(start) {
            match item {
                Item::Code(_) => {}
                Item::LineEnd(_) => items.push(Item::LineEnd(None)),
                _ => items.push(item),
            }
        }
        for pattern in &rule.replacement {
            append(items, pattern.filled(captures));
        }
        return;
    }
}

impl Rule {
    /// If the items end with the pattern, gives the position at which that starts.
    fn match_end(&self, items: &[Item]) -> Option<(usize, Captures)> {
        let is_passed =
            |item: &Item| matches!(item, Item::LineEnd(_) | Item::Source(_) | Item::Frequency(_));
        let mut captures = [Immediate::Word(U256::ZERO); 2];
        let mut start = items.len();
        for pattern in self.pattern.iter().rev() {
            start = items[..start].iter().rposition(|item| !is_passed(item))?;
            match (pattern, &items[start]) {
                (Pattern::Exactly(wanted), Item::Code(found)) if wanted == found => {}
                (Pattern::AnyPush(place), Item::Code(Code::Push(found))) => {
                    captures[*place] = *found;
                }
                _ => return None,
            }
        }
        Some((start, captures))
    }
}

impl Pattern {
    fn filled(self, captures: Captures) -> Code {
        match self {
            Self::Exactly(code) => code,
            Self::AnyPush(place) => Code::Push(captures[place]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::code;
    use crate::polish::machine::{BOUNDARY_WORDS, Machine};

    fn filled(text: &str) -> Vec<Code> {
        let captures = [1001, 1002].map(|number: u64| Immediate::Word(U256::from(number)));
        parse(text).iter().map(|pattern| pattern.filled(captures)).collect()
    }

    #[test]
    fn each_rule_holds_on_boundary_values() {
        for (pattern, replacement) in TABLE {
            for top in BOUNDARY_WORDS {
                for below in BOUNDARY_WORDS {
                    // No rule computes with deeper words, so it is enough that they differ.
                    let stack = [U256::from(71), U256::from(72), U256::from(73), below, top];
                    let before = Machine::after(&filled(pattern), &stack);
                    assert_eq!(before, Machine::after(&filled(replacement), &stack), "{pattern}");
                }
            }
        }
    }

    #[test]
    fn each_rule_saves_something_and_costs_nothing() {
        let gas = |text: &str| filled(text).into_iter().map(Code::gas).sum::<u32>();
        let bytes = |text: &str| filled(text).into_iter().map(Code::bytes).sum::<usize>();
        for (pattern, replacement) in TABLE {
            assert!(gas(replacement) <= gas(pattern), "{pattern}");
            assert!(bytes(replacement) <= bytes(pattern), "{pattern}");
            let is_equal = gas(replacement) == gas(pattern) && bytes(replacement) == bytes(pattern);
            assert!(!is_equal, "{pattern}");
        }
    }

    #[test]
    fn a_replacement_can_complete_another_pattern() {
        let mut items = Vec::new();
        for instruction in code![Opcode::swap(1), 7, Opcode::POP, Opcode::LT] {
            append(&mut items, instruction);
        }
        assert!(matches!(items[..], [Item::Code(Code::Op(Opcode::GT))]));
    }
}
