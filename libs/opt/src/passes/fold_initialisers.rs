//! Makes a record with the values that are stored into it at once. That saves the stores, and a record
//! that is never changed afterwards is easier for `scalar-replacement`.
//!
//! ```text
//! %p: Point = record.new 0_i64, 0_i64          %x: i64 = add %a, %b
//! %x: i64 = add %a, %b                   =>    %p: Point = record.new %x, 0_i64
//! record.set 0, %p, %x
//! ```
//!
//! The allocation moves down to the store. Nothing in between uses the record, so nothing can miss it.
//! It moves past no other allocation and no write, so running out of memory shows at the same point.

use ct_ir::{Function, Op, Value};

pub(super) fn run(function: &mut Function) {
    for block in function.blocks.indices() {
        let is_new = |&value: &Value| function[value].op == Op::RecordNew;
        if !function[block].instructions.iter().any(is_new) {
            continue;
        }
        let mut kept: Vec<Value> = Vec::new();
        // The position in `kept` of a record that nothing has seen yet.
        let mut unseen: Option<usize> = None;
        for value in std::mem::take(&mut function[block].instructions) {
            let record = unseen.map(|position| kept[position]);
            if let (Some(position), Some(record)) = (unseen, record)
                && let (Op::RecordSet(field), &[target, stored]) =
                    (function[value].op, &function[value].args[..])
                && target == record
                && stored != record
            {
                function[record].args[field as usize] = stored;
                kept[position..].rotate_left(1);
                unseen = Some(kept.len() - 1);
                continue;
            }
            let effects = function.effects(value);
            let is_used = record.is_some_and(|it| function[value].args.contains(&it));
            if is_used || effects.allocates || !effects.writes.is_empty() {
                unseen = (function[value].op == Op::RecordNew).then_some(kept.len());
            }
            kept.push(value);
        }
        function[block].instructions = kept;
    }
}
