//! The dispatcher: the code that reads the selector from the call data, and finds its function by a
//! binary search.

use ct_ir::{Binary, Block, ChainOp, Comparison, Emit, Value};

/// More selectors than this are first halved by a comparison.
const TRIED_IN_TURN: usize = 4;

/// Emits a dispatcher for `selectors`, which must differ. `call` gets the position of one of them, and
/// emits the code for it, which must end the run. Any other call data goes to `unmatched`.
pub fn dispatch<'m, E: Emit<'m>>(
    code: &mut E,
    selectors: &[u32],
    unmatched: Block,
    call: &mut impl FnMut(&mut E, usize),
) {
    // Call data that is too short reads as if it were padded with zeros. So it can pass for a
    // selector only if that ends in a zero.
    if selectors.iter().any(|selector| selector.to_be_bytes()[3] == 0) {
        let size = code.chain(ChainOp::DataSize, &[]);
        let is_short = code.test(Comparison::ULt, size, 4);
        code.when(is_short, |code| code.ir().jump(unmatched));
    }
    let start = code.word(0);
    let first_word = code.chain(ChainOp::DataLoad, &[start]);
    let selector = code.compute(Binary::UShr, first_word, 224);

    let mut cases: Vec<Case> = Vec::new();
    for (position, &selector) in selectors.iter().enumerate() {
        cases.push(Case { selector: selector.into(), position });
    }
    cases.sort_unstable_by_key(|case| case.selector);
    search(code, selector, &cases, unmatched, call);
}

struct Case {
    selector: u64,
    position: usize,
}

fn search<'m, E: Emit<'m>>(
    code: &mut E,
    selector: Value,
    cases: &[Case],
    unmatched: Block,
    call: &mut impl FnMut(&mut E, usize),
) {
    if cases.len() > TRIED_IN_TURN {
        let (lower, upper) = cases.split_at(cases.len() / 2);
        let is_lower = code.test(Comparison::ULt, selector, upper[0].selector);
        code.when(is_lower, |code| search(code, selector, lower, unmatched, call));
        search(code, selector, upper, unmatched, call);
        return;
    }
    for case in cases {
        let matches = code.test(Comparison::Eq, selector, case.selector);
        code.when(matches, |code| call(code, case.position));
    }
    code.ir().jump(unmatched);
}
