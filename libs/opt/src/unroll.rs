//! Unrolling. A short loop that counts gets a version that does several rounds on one test. It runs
//! while that many remain, and the original does the rest.

use ct_ir::{
    Binary, Block, Comparison, Edge, Effect, Function, NativeOp, Op, Terminator, Type, Value,
    VectorOp,
};

use crate::counter::{Counter, Flow};
use crate::edit::{Cursor, new_block, order_and_repair};
use crate::loops::{self, Loop};

const ROUNDS: usize = 4;
/// The most instructions in a loop that gains enough, and the most such loops in a function.
const LOOP_SIZE: usize = 28;
const MOST_LOOPS: usize = 16;
/// Several of a smaller step cannot overflow.
const STEP_LIMIT: i64 = 1 << 30;

pub(crate) fn run(function: &mut Function) {
    let mut found = loops::innermost(function);
    let is_warm = function.warm_blocks();
    found.retain(|it| is_warm[it.header()] && is_worthwhile(function, it));
    if found.is_empty() {
        return;
    }
    let flow = Flow::new(function);
    let counted =
        found.into_iter().filter_map(|it| Some((Counter::find(function, &it, &flow)?, it)));
    let tests_first = |(counter, it): &(Counter, Loop)| {
        function.successors(it.header()).any(|next| next == counter.body)
    };
    let counted = Vec::from_iter(counted.filter(tests_first).take(MOST_LOOPS));
    let mut copies = Vec::new();
    counted.iter().for_each(|(counter, it)| unroll(function, it, counter, &mut copies));
    order_and_repair(function, copies);
}

/// The header runs once more on the way from one version to the other, so it must do nothing.
fn is_worthwhile(function: &Function, found: &Loop) -> bool {
    let is_quick = |&value: &Value| match function[value].op {
        Op::Native(NativeOp::Store) | Op::Vector(VectorOp::Store) => true,
        Op::Binary(Binary::Div | Binary::Rem) => false,
        _ => function.effect(value).is_removable(),
    };
    found.size(function) <= LOOP_SIZE
        && found.blocks.iter().all(|&block| function[block].instructions.iter().all(is_quick))
        && function[found.header()]
            .instructions
            .iter()
            .all(|&it| function.effect(it) == Effect::Pure)
}

fn unroll(
    function: &mut Function,
    found: &Loop,
    counter: &Counter,
    copies: &mut Vec<(Block, Value, Value)>,
) {
    let versions = [(); ROUNDS].map(|()| found.copy(function, copies));
    let (first, first_values) = &versions[0];
    let stays = function
        .successors(found.header())
        .position(|next| next == counter.body)
        .expect("it tests first");
    for (round, (header, _)) in versions.iter().enumerate() {
        for block in found.blocks_of_copy(*header) {
            let edges = function[block].terminator.edges_mut().iter_mut();
            edges
                .filter(|edge| edge.target == *header)
                .for_each(|edge| edge.target = versions[(round + 1) % ROUNDS].0);
        }
        let onward = function[*header].terminator.edges()[stays].clone();
        function[*header].terminator = Terminator::Jump(onward);
    }

    let (entry, location) =
        (function[found.preheader].terminator.clone(), function[found.header()].location);
    let block = new_block(function);
    let mut code = Cursor { function, block, location };
    code.end(entry.clone());
    code.block = found.preheader;
    let counting = counter.inductions[&counter.value];
    let [limit, further] = [STEP_LIMIT, ROUNDS as i64 - 1].map(|int| code.int(int));
    let reach = code.push(Op::Binary(Binary::Mul), &[counting.step, further], Type::I64);
    let (back, is_before) = if counting.is_subtracted {
        (Binary::Add, Comparison::Ge)
    } else {
        (Binary::Sub, Comparison::Le)
    };
    let bound = code.push(Op::Binary(back), &[counter.bound, reach], Type::I64);
    for (op, args) in
        [(Comparison::ULt, [counting.step, limit]), (is_before, [bound, counter.bound])]
    {
        let holds = code.push(Op::Compare(op), &args, Type::Bool);
        code.leave_unless(holds, block);
    }
    code.end(Terminator::Jump(Edge { target: *first, ..entry.edges()[0].clone() }));

    code.block = *first;
    let has_room = code.push(
        Op::Compare(counter.comparison),
        &[first_values[&counter.value], bound],
        Type::Bool,
    );
    let onward = code.function[*first].terminator.edges()[0].clone();
    let rest = Edge { target: found.header(), args: code.function[*first].params[..].into() };
    code.end(Terminator::Branch(has_room, [onward, rest]));
}
