//! The dispatcher: the code that reads the selector from the call data, and finds its function.
//!
//! A few selectors are tried in turn. More are first sorted into buckets by a hash, and a `switch` goes
//! to the bucket in constant time. The hash is chosen for the selectors at hand, so that they spread
//! evenly and cheaply. Up to 16 of them mostly get a bucket each:
//!
//! ```text
//! %bucket = ushr (urem %selector, 1283), 4
//! switch %bucket, transfer, unmatched, approve, …
//! transfer:
//!   branch (eq %selector, 0xa9059cbb), call_transfer, unmatched
//! ```

use ct_ir::{Binary, Block, ChainOp, Comparison, Edge, Emit, Terminator, Value};

/// More selectors than this are first sorted into buckets, or within a bucket halved by a comparison.
const TRIED_IN_TURN: usize = 4;
/// What a comparison that fails costs, and a step of the hash.
const MISS_GAS: usize = 22;
const SHIFT_GAS: usize = 6;
const REMAINDER_GAS: usize = 8;
/// The search for a hash works out about this many remainders at most.
const SEARCH_EFFORT: usize = 60_000;
/// The EVM's code for a `switch` multiplies its index by 16, so this shift takes no code.
const FREE_SHIFT: u32 = 4;

/// Emits a dispatcher for `selectors`, which must differ. `call` gets the position of one of them, and
/// emits the code for it, which must end the run. Empty call data goes to `if_empty`, if there is such
/// a block, and any other to `unmatched`.
pub fn dispatch<'m, E: Emit<'m>>(
    code: &mut E,
    selectors: &[u32],
    if_empty: Option<Block>,
    unmatched: Block,
    call: &mut impl FnMut(&mut E, usize),
) {
    let mut cases: Vec<Case> = Vec::new();
    for (position, &selector) in selectors.iter().enumerate() {
        cases.push(Case { selector, position });
    }
    if cases.len() <= TRIED_IN_TURN {
        leave_if_empty(code, if_empty);
        let selector = load_selector(code);
        return search(code, selector, &cases, unmatched, call);
    }
    cases.sort_unstable_by_key(|case| case.selector);

    // Empty data reads as the selector 0, which is in the first bucket under every hash.
    let hash = Hash::best_for(selectors, if_empty.is_some());
    let mut buckets = vec![Vec::new(); hash.bucket_count];
    for case in cases {
        buckets[hash.bucket(case.selector)].push(case);
    }
    let selector = load_selector(code);
    let index = hash.emit(code, selector);
    let mut targets = Vec::new();
    for (number, bucket) in buckets.iter().enumerate() {
        let is_used = !bucket.is_empty() || (number == 0 && if_empty.is_some());
        targets.push(if is_used { code.ir().new_block() } else { unmatched });
    }
    let edges = targets.iter().copied().map(Edge::from).collect();
    code.ir().terminate(Terminator::Switch(index, edges));
    for (number, &target) in targets.iter().enumerate() {
        if target == unmatched {
            continue;
        }
        code.ir().enter(target);
        if number == 0 {
            leave_if_empty(code, if_empty);
        }
        search(code, selector, &buckets[number], unmatched, call);
    }
}

fn load_selector<'m>(code: &mut impl Emit<'m>) -> Value {
    let start = code.word(0);
    let first_word = code.chain(ChainOp::DataLoad, &[start]);
    code.compute(Binary::UShr, first_word, 224)
}

fn leave_if_empty<'m>(code: &mut impl Emit<'m>, target: Option<Block>) {
    let Some(target) = target else { return };
    let size = code.chain(ChainOp::DataSize, &[]);
    let is_empty = code.test(Comparison::Eq, size, 0);
    code.when(is_empty, |code| code.ir().jump(target));
}

#[derive(Clone, Copy)]
struct Case {
    selector: u32,
    position: usize,
}

/// Many cases must be in the order of their selectors.
fn search<'m, E: Emit<'m>>(
    code: &mut E,
    selector: Value,
    cases: &[Case],
    unmatched: Block,
    call: &mut impl FnMut(&mut E, usize),
) {
    if cases.len() > TRIED_IN_TURN {
        let (lower, upper) = cases.split_at(cases.len() / 2);
        let is_lower = code.test(Comparison::ULt, selector, u64::from(upper[0].selector));
        code.when(is_lower, |code| search(code, selector, lower, unmatched, call));
        search(code, selector, upper, unmatched, call);
        return;
    }
    for case in cases {
        let matches = code.test(Comparison::Eq, selector, u64::from(case.selector));
        code.when(matches, |code| {
            // Call data that is too short reads as if it were padded with zeros. So it can pass for
            // a selector that ends in a zero.
            if case.selector.to_be_bytes()[3] == 0 {
                let size = code.chain(ChainOp::DataSize, &[]);
                let is_short = code.test(Comparison::ULt, size, 4);
                code.when(is_short, |code| code.ir().jump(unmatched));
            }
            call(code, case.position);
        });
    }
    code.ir().jump(unmatched);
}

/// The bucket of a selector is `selector % modulus >> shift`, modulo the number of buckets.
#[derive(Clone, Copy)]
struct Hash {
    modulus: Option<u32>,
    shift: u32,
    bucket_count: usize,
}

impl Hash {
    /// The hash with which calling each function once costs least, of those that there is time to try.
    fn best_for(selectors: &[u32], takes_empty_data: bool) -> Self {
        let mut selectors = selectors.to_vec();
        let mut modulus_count = SEARCH_EFFORT / selectors.len();
        if takes_empty_data {
            selectors.push(0);
            // A plain transfer of ether does so little else that a division would show in its gas.
            modulus_count = 0;
        }
        let bucket_count = selectors.len().next_power_of_two().min(Terminator::MOST_CASES);
        let mut best = Self { modulus: None, shift: FREE_SHIFT, bucket_count };
        let mut least_gas = best.total_gas(&selectors);

        let shifts = (0..=28).map(|shift| Self { modulus: None, shift, bucket_count });
        let moduli = (257..).take(modulus_count);
        let remainders =
            moduli.map(|it| Self { modulus: Some(it), shift: FREE_SHIFT, bucket_count });
        for hash in shifts.chain(remainders) {
            // The hashes get no cheaper, so not even a perfect one could now be better.
            if hash.modulus.is_some() && least_gas <= hash.own_gas() * selectors.len() {
                break;
            }
            let gas = hash.total_gas(&selectors);
            if gas < least_gas {
                best = hash;
                least_gas = gas;
            }
        }
        best
    }

    fn bucket(self, selector: u32) -> usize {
        let reduced = self.modulus.map_or(selector, |modulus| selector % modulus);
        (reduced >> self.shift) as usize & (self.bucket_count - 1)
    }

    fn own_gas(self) -> usize {
        match self.modulus {
            Some(_) => REMAINDER_GAS,
            None if self.shift == FREE_SHIFT => 0,
            None => SHIFT_GAS,
        }
    }

    fn total_gas(self, selectors: &[u32]) -> usize {
        let mut bucket_sizes = [0; Terminator::MOST_CASES];
        let mut misses = 0;
        for &selector in selectors {
            let size = &mut bucket_sizes[self.bucket(selector)];
            misses += *size;
            *size += 1;
        }
        MISS_GAS * misses + self.own_gas() * selectors.len()
    }

    fn emit<'m>(self, code: &mut impl Emit<'m>, selector: Value) -> Value {
        let reduced = match self.modulus {
            Some(modulus) => code.compute(Binary::URemOrZero, selector, u64::from(modulus)),
            None => selector,
        };
        code.compute(Binary::UShr, reduced, u64::from(self.shift))
    }
}
