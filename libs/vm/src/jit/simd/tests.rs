//! Random kernels must do what their steps say, one iteration at a time, on each extension that this
//! processor has. Whole programs only ever meet the best one.

use ct_ir::{Binary, Comparison, FloatOp, Type};
use ct_opt::vectorise::{Combine, Kernel, Reduction, Step, StepId, Stream, Test};
use fastrand::Rng;

use super::{CompiledKernel, Extension};

const TRIALS: u64 = 2000;
const STREAM_COUNT: usize = 7;
/// Each stream starts in the middle of a buffer of so many elements.
const BUFFER_LENGTH: usize = 101;
const FIRST: usize = BUFFER_LENGTH / 2;

#[test]
fn kernels_agree_with_their_steps() {
    for &extension in Extension::available() {
        let mut compiled_count = 0;
        for seed in 0..TRIALS {
            let mut rng = Rng::with_seed(seed);
            if let Some(compiled) = CompiledKernel::new(random_kernel(&mut rng), extension) {
                compare(&compiled, &mut rng, &format!("seed {seed} on {extension:?}"));
                compiled_count += 1;
            }
        }
        assert!(compiled_count > TRIALS / 3, "{extension:?} took only {compiled_count} kernels");
    }
}

fn compare(compiled: &CompiledKernel, rng: &mut Rng, title: &str) {
    let kernel = &compiled.kernel;
    let size = kernel.lane_bytes();
    let count = rng.usize(..FIRST) / kernel.least_lanes() * kernel.least_lanes();
    let mut random_lanes =
        |length| -> Vec<u64> { (0..length).map(|_| random_lane(kernel, rng)).collect() };
    let mut scalars = random_lanes(3);
    if let Some(Reduction { combine: Combine::Binary(Binary::Add | Binary::Xor), .. }) =
        kernel.reduction
    {
        scalars[2] = 0;
    }
    let mut expected: Vec<Vec<u64>> =
        (0..STREAM_COUNT).map(|_| random_lanes(BUFFER_LENGTH)).collect();
    let mut buffers: Vec<Vec<u8>> = Vec::new();
    for lanes in &expected {
        buffers.push(lanes.iter().flat_map(|it| it.to_le_bytes().into_iter().take(size)).collect());
    }
    let expected_result = evaluate(kernel, count, &scalars, &mut expected);

    let mut operands: Vec<u64> =
        buffers.iter_mut().map(|it| it.as_mut_ptr() as u64 + (FIRST * size) as u64).collect();
    operands.extend(&scalars);
    // SAFETY: a kernel has this signature, this processor has its extension, and each stream has `count`
    // elements on both sides of its first.
    let result = unsafe {
        let code: extern "C" fn(*mut u64, usize) -> u64 = std::mem::transmute(compiled.address());
        code(operands.as_mut_ptr(), count * size)
    };
    if kernel.reduction.is_some() {
        assert_eq!(wrap(kernel, result), expected_result, "{title}: {kernel:?}");
    }
    for (buffer, lanes) in buffers.iter().zip(&expected) {
        for (bytes, &lane) in buffer.chunks(size).zip(lanes) {
            let found = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            let are_nan = kernel.lane.is_float()
                && float(kernel, found).is_nan()
                && float(kernel, lane).is_nan();
            assert!(found == lane || are_nan, "{title}: {found:#x} for {lane:#x} in {kernel:?}");
        }
    }
}

fn random_kernel(rng: &mut Rng) -> Kernel {
    use Binary::*;
    let lane = [Type::I32, Type::I64, Type::F32, Type::F64][rng.usize(..4)];
    let is_descending = rng.bool();
    let mut steps = vec![Step::Scalar(0), Step::Load(0)];
    if lane.is_integer() && !is_descending {
        steps.push(Step::Counter(1));
    }
    let mut values: Vec<StepId> = (0..steps.len()).collect();
    for _ in 0..rng.usize(1..24) {
        let [a, b, left, right] = [(); 4].map(|()| values[rng.usize(..values.len())]);
        let comparison_count = if lane.is_float() || rng.u8(..4) > 0 { 6 } else { 10 };
        let test = Test { comparison: Comparison::ALL[rng.usize(..comparison_count)], left, right };
        let stream = rng.usize(..STREAM_COUNT);
        let step = match rng.u8(..9) {
            0 | 1 => Step::Load(stream),
            2 | 3 => Step::Store { stream, value: a, only_if: (rng.u8(..6) == 0).then_some(test) },
            4 => Step::Select(test, a, b),
            _ if lane.is_float() => Step::Float(FloatOp::ALL[rng.usize(..4)], a, b),
            5 => {
                let count = rng.u8(..if lane == Type::I32 { 32 } else { 64 });
                Step::Shift([Shl, Shr, UShr][rng.usize(..3)], a, count)
            }
            _ => Step::Binary([Add, Sub, Mul, And, Or, Xor][rng.usize(..6)], a, b),
        };
        if !step.is_store() {
            values.push(steps.len());
        }
        steps.push(step);
    }
    let mut reduction = None;
    if lane.is_integer() && rng.bool() {
        let accumulator = steps.len();
        let term = values[values.len() - 1];
        let op = [Add, And, Or, Xor][rng.usize(..4)];
        let comparison = Comparison::ALL[rng.usize(2..10)];
        let test = Test { comparison, left: term, right: accumulator };
        let (step, combine) = match rng.bool() {
            true => (Step::Binary(op, accumulator, term), Combine::Binary(op)),
            false => (Step::Select(test, term, accumulator), Combine::Keep(comparison)),
        };
        steps.extend([Step::Accumulator(2), step]);
        reduction = Some(Reduction { accumulator, next: accumulator + 1, combine });
    }
    Kernel { lane, is_descending, streams: vec![Stream::Address; STREAM_COUNT], steps, reduction }
}

fn random_lane(kernel: &Kernel, rng: &mut Rng) -> u64 {
    if kernel.lane.is_float() {
        let edges = [0.0, -0.0, 1.0, f64::NAN, f64::INFINITY, 1e-40, rng.f64(), -1e9 * rng.f64()];
        return float_bits(kernel, edges[rng.usize(..edges.len())]);
    }
    let edges = [0, 1, u64::MAX, 1 << 31, 1 << 63, rng.u64(..), rng.u64(..), rng.u64(..)];
    wrap(kernel, edges[rng.usize(..edges.len())])
}

/// Gives the result of the reduction.
fn evaluate(kernel: &Kernel, count: usize, scalars: &[u64], streams: &mut [Vec<u64>]) -> u64 {
    let mut gathered = scalars[2];
    for iteration in 0..count {
        let index = if kernel.is_descending { FIRST - iteration } else { FIRST + iteration };
        let mut values: Vec<u64> = Vec::new();
        for &step in &kernel.steps {
            let holds =
                |test: Test| holds(kernel, test.comparison, values[test.left], values[test.right]);
            let value = match step {
                Step::Scalar(number) => scalars[number],
                Step::Counter(number) => scalars[number].wrapping_add(iteration as u64),
                Step::Accumulator(_) => gathered,
                Step::Load(stream) => streams[stream][index],
                Step::Store { stream, value, only_if } => {
                    if only_if.is_none_or(holds) {
                        streams[stream][index] = values[value];
                    }
                    0
                }
                Step::Binary(op, a, b) => binary(kernel, op, values[a], values[b]),
                Step::Shift(op, a, count) => binary(kernel, op, values[a], count.into()),
                Step::Float(op, a, b) => arithmetic(kernel, op, values[a], values[b]),
                Step::Select(test, a, b) => values[if holds(test) { a } else { b }],
            };
            values.push(wrap(kernel, value));
        }
        if let Some(reduction) = kernel.reduction {
            gathered = values[reduction.next];
        }
    }
    gathered
}

fn binary(kernel: &Kernel, op: Binary, a: u64, b: u64) -> u64 {
    match op {
        Binary::Add => a.wrapping_add(b),
        Binary::Sub => a.wrapping_sub(b),
        Binary::Mul => a.wrapping_mul(b),
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Shl => a << b,
        Binary::UShr => a >> b,
        _ => (signed(kernel, a) >> b) as u64,
    }
}

/// An `f64` has so many more digits than an `f32` that rounding twice changes none of these results.
fn arithmetic(kernel: &Kernel, op: FloatOp, a: u64, b: u64) -> u64 {
    let [a, b] = [a, b].map(|bits| float(kernel, bits));
    let result = match op {
        FloatOp::Add => a + b,
        FloatOp::Sub => a - b,
        FloatOp::Mul => a * b,
        _ => a / b,
    };
    float_bits(kernel, result)
}

fn holds(kernel: &Kernel, comparison: Comparison, a: u64, b: u64) -> bool {
    use Comparison::*;
    let order = match comparison {
        _ if kernel.lane.is_float() => float(kernel, a).partial_cmp(&float(kernel, b)),
        ULt | ULe | UGt | UGe => Some(a.cmp(&b)),
        _ => Some(signed(kernel, a).cmp(&signed(kernel, b))),
    };
    let Some(order) = order else { return comparison == Ne };
    match comparison {
        Eq => order.is_eq(),
        Ne => order.is_ne(),
        Lt | ULt => order.is_lt(),
        Le | ULe => order.is_le(),
        Gt | UGt => order.is_gt(),
        Ge | UGe => order.is_ge(),
    }
}

fn wrap(kernel: &Kernel, bits: u64) -> u64 {
    bits & u64::MAX >> (64 - 8 * kernel.lane_bytes())
}

fn signed(kernel: &Kernel, bits: u64) -> i64 {
    if kernel.lane == Type::I32 { (bits as i32).into() } else { bits as i64 }
}

fn float(kernel: &Kernel, bits: u64) -> f64 {
    if kernel.lane == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

fn float_bits(kernel: &Kernel, number: f64) -> u64 {
    if kernel.lane == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits() }
}
