//! Each operation on `i256` must give what `ruint` does, on both engines.
//!
//! The back end writes other code for a limb that it knows, so each operation is tried on two
//! variables, and with a constant on either side.

use std::io;

use ct_source::{Diagnostics, Sources, Style};
use ct_vm::{Call, Engine, Settings, Streams};
use fastrand::Rng;
use ruint::aliases::{U256, U512};

/// How many pairs of operands each operation gets as variables, and how many with a constant.
const VARIABLE_TRIALS: usize = 400;
const CONSTANT_TRIALS: usize = 12;

const SHOW: &str = "
fn show(%word: i256) {
  %bytes: bytes = bytes.new 32_i64
  bytes.store_word %bytes, 0_i64, %word
  write.bytes %bytes
  return
}
";

/// The value that an operation must give, or `None` if it must fail.
type Reference = fn(U256, U256) -> Option<U256>;

#[test]
fn sums_products_and_bits() {
    check_word("add", |a, b| Some(a.wrapping_add(b)));
    check_word("sub", |a, b| Some(a.wrapping_sub(b)));
    check_word("mul", |a, b| Some(a.wrapping_mul(b)));
    check_word("upow", |a, b| Some(a.wrapping_pow(b)));
    check_word("pow", |a, b| (!is_negative(b)).then(|| a.wrapping_pow(b)));
    check_word("and", |a, b| Some(a & b));
    check_word("or", |a, b| Some(a | b));
    check_word("xor", |a, b| Some(a ^ b));
}

#[test]
fn shifts() {
    check_word("shl", |a, b| Some(a.wrapping_shl(shift_count(b))));
    check_word("ushr", |a, b| Some(a.wrapping_shr(shift_count(b))));
    check_word("shr", |a, b| Some(a.arithmetic_shr(shift_count(b).min(255))));
    check_word("word.byte", |index, word| {
        let bytes: [u8; 32] = word.to_be_bytes();
        Some(U256::from(bytes.get(shift_count(index)).copied().unwrap_or(0)))
    });
}

#[test]
fn divisions() {
    check_word("udiv", U256::checked_div);
    check_word("urem", U256::checked_rem);
    check_word("div", signed_quotient);
    check_word("rem", signed_remainder);
    check_word("udiv.or_zero", |a, b| Some(a.checked_div(b).unwrap_or_default()));
    check_word("urem.or_zero", |a, b| Some(a.checked_rem(b).unwrap_or_default()));
    check_word("div.or_zero", |a, b| Some(signed_quotient(a, b).unwrap_or_default()));
    check_word("rem.or_zero", |a, b| Some(signed_remainder(a, b).unwrap_or_default()));
}

#[test]
fn modular_arithmetic() {
    let code = |op: &str| format!("%m: i256 = xor %a, %b\n%result: i256 = {op} %a, %b, %m");
    check(&code("word.addmod"), |a, b| Some(a.add_mod(b, a ^ b)));
    check(&code("word.mulmod"), |a, b| Some(a.mul_mod(b, a ^ b)));
}

#[test]
fn comparisons() {
    check_truth("eq", |a, b| truth(a == b));
    check_truth("ne", |a, b| truth(a != b));
    check_truth("ult", |a, b| truth(a < b));
    check_truth("ule", |a, b| truth(a <= b));
    check_truth("ugt", |a, b| truth(a > b));
    check_truth("uge", |a, b| truth(a >= b));
    check_truth("lt", |a, b| truth(biased(a) < biased(b)));
    check_truth("le", |a, b| truth(biased(a) <= biased(b)));
    check_truth("gt", |a, b| truth(biased(a) > biased(b)));
    check_truth("ge", |a, b| truth(biased(a) >= biased(b)));
    check("%c: bool = ult %a, %b\n%result: i256 = select %c, %a, %b", |a, b| Some(a.min(b)));
}

#[test]
fn overflows() {
    check_truth("overflows.umul", |a, b| truth(a.checked_mul(b).is_none()));
    check_truth("overflows.mul", |a, b| {
        let exact = sign_extended(a).wrapping_mul(sign_extended(b));
        truth(exact != sign_extended(a.wrapping_mul(b)))
    });
    for term in ["%a", "%b"] {
        let code = format!(
            "%sum: i256 = add %a, %b\n%c: bool = ult %sum, {term}\n%result: i256 = zext %c"
        );
        check(&code, |a, b| truth(a.checked_add(b).is_none()));
    }
    let narrow = |op: &str, ty: &str| {
        format!(
            "%x: {ty} = trunc %a\n%y: {ty} = trunc %b\n\
             %c: bool = {op} %x, %y\n%result: i256 = zext %c"
        )
    };
    check(&narrow("overflows.umul", "i64"), |a, b| truth(low(a).overflowing_mul(low(b)).1));
    check(&narrow("overflows.mul", "i64"), |a, b| {
        truth((low(a) as i64).overflowing_mul(low(b) as i64).1)
    });
    check(&narrow("overflows.umul", "i32"), |a, b| {
        truth((low(a) as u32).overflowing_mul(low(b) as u32).1)
    });
    check(&narrow("overflows.mul", "i32"), |a, b| {
        truth((low(a) as i32).overflowing_mul(low(b) as i32).1)
    });
}

/// A constant factor turns the test into a comparison, and a constant divisor the division into a product.
#[test]
fn limbs_and_constants() {
    let code = |op: &str, constant: u64, ty: &str| {
        format!(
            "%x: i64 = trunc %a\n%y: {ty} = {op} %x, {constant:#x}_i64\n%result: i256 = zext %y"
        )
    };
    for constant in [1, 2, 3, 7, 10, 14, 97, 1000, 1 << 32, (1 << 63) - 1, 1 << 63, u64::MAX] {
        let word = |limb: u64| Some(U256::from(limb));
        check(&code("udiv", constant, "i64"), |a, _| word(low(a) / constant));
        check(&code("urem", constant, "i64"), |a, _| word(low(a) % constant));
        check(&code("overflows.umul", constant, "bool"), |a, _| {
            truth(low(a).checked_mul(constant).is_none())
        });
        check(&code("overflows.mul", constant, "bool"), |a, _| {
            truth((low(a) as i64).checked_mul(constant as i64).is_none())
        });
        // The shift bounds the dividend.
        let bounded = format!(
            "%x: i64 = trunc %a\n%y: i64 = ushr %x, 1_i64\n\
             %z: i64 = rem %y, {constant:#x}_i64\n%result: i256 = zext %z"
        );
        check(&bounded, |a, _| word(((low(a) >> 1) as i64 % constant as i64) as u64));
    }
}

#[test]
fn conversions() {
    let round_trip = |op: &str, ty: &str| format!("%x: {ty} = trunc %a\n%result: i256 = {op} %x");
    check(&round_trip("zext", "i64"), |a, _| Some((a << 192) >> 192));
    check(&round_trip("zext", "i32"), |a, _| Some((a << 224) >> 224));
    check(&round_trip("sext", "i64"), |a, _| Some(a.wrapping_shl(192).arithmetic_shr(192)));
    check(&round_trip("sext", "i32"), |a, _| Some(a.wrapping_shl(224).arithmetic_shr(224)));
}

fn check_word(op: &str, reference: Reference) {
    check(&format!("%result: i256 = {op} %a, %b"), reference);
}

fn check_truth(op: &str, reference: Reference) {
    check(&format!("%truth: bool = {op} %a, %b\n%result: i256 = zext %truth"), reference);
}

/// `code` computes `%result` from `%a` and `%b`.
fn check(code: &str, reference: impl Fn(U256, U256) -> Option<U256>) {
    let function = |name: &str, code: &str| {
        format!("fn {name}(%a: i256, %b: i256) {{\n{code}\ncall show(%result)\nreturn\n}}\n")
    };
    let mut rng = Rng::with_seed(256);
    let mut functions = function("variables", code);
    let mut calls = String::new();
    let mut trials = Vec::new();
    while trials.len() < VARIABLE_TRIALS + 2 * CONSTANT_TRIALS {
        let a = random_word(&mut rng);
        let b = random_partner(a, &mut rng);
        let Some(expected) = reference(a, b) else { continue };
        let mut name = "variables".to_string();
        if trials.len() >= VARIABLE_TRIALS {
            name = format!("constant{}", trials.len());
            let (param, constant) = if trials.len() % 2 == 0 { ("%a", a) } else { ("%b", b) };
            functions += &function(&name, &code.replace(param, &format!("{constant:#x}_i256")));
        }
        calls += &format!("call {name}({a:#x}_i256, {b:#x}_i256)\n");
        trials.push((a, b, expected));
    }

    let object = compile(&format!("{SHOW}{functions}export fn main() {{\n{calls}return\n}}\n"));
    for engine in [Engine::Interpreter, Engine::Jit] {
        let output = run(&object, engine);
        assert_eq!(output.len(), 32 * trials.len());
        for ((a, b, expected), bytes) in trials.iter().zip(output.chunks(32)) {
            let found = U256::from_be_slice(bytes);
            assert_eq!(found, *expected, "{code}\non {a:#x} and {b:#x}, by the {engine:?}");
        }
    }
}

/// Carries and limits lie at the edges of limbs, which uniform numbers would almost never meet.
fn random_word(rng: &mut Rng) -> U256 {
    let edges = [0, 1, 1 << 31, 1 << 32, 1 << 63, u64::MAX >> 1, u64::MAX];
    let magnitude = match rng.u8(..5) {
        0 => U256::from(rng.u16(..300)),
        1 => (U256::ONE << rng.usize(..256)).wrapping_sub(U256::from(rng.u8(..2))),
        2 => U256::from_limbs([(); 4].map(|()| edges[rng.usize(..edges.len())])),
        _ => U256::from_limbs([(); 4].map(|()| rng.u64(..))) >> rng.usize(..256),
    };
    if rng.u8(..4) == 0 { magnitude.wrapping_neg() } else { magnitude }
}

/// Often a number that is near `a`, or whose product with `a` is near a limit.
fn random_partner(a: U256, rng: &mut Rng) -> U256 {
    let near = match rng.u8(..8) {
        0 => a,
        1 => U256::MAX.checked_div(a).unwrap_or_default(),
        2 => (U256::ONE << 255_usize).checked_div(magnitude(a)).unwrap_or_default(),
        _ => return random_word(rng),
    };
    near.wrapping_add(U256::from(rng.u8(..3))).wrapping_sub(U256::ONE)
}

fn compile(ir: &str) -> ct_cil::Verified {
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let file = sources.add("test.ir", ir.into()).unwrap();
    let Some(module) = ct_ir::text::parse(&file, &mut diagnostics) else {
        panic!("{}", diagnostics.render(&sources, Style::Plain));
    };
    let assembly = ct_codegen_cil::generate(&module, &sources).unwrap();
    let file = sources.add("test.s", assembly.into()).unwrap();
    let object = ct_cil::asm::assemble(&file, Default::default(), &mut diagnostics).unwrap();
    ct_cil::Verified::read(&object).unwrap()
}

fn run(module: &ct_cil::Verified, engine: Engine) -> Vec<u8> {
    let call = Call::main(module.object(), &[] as &[&str]).unwrap();
    let mut output = Vec::new();
    let streams = Streams {
        input: &mut io::empty(),
        output: &mut output,
        error: &mut io::sink(),
        is_interactive: false,
    };
    ct_vm::run(module, &call, &Settings { engine, ..Settings::default() }, streams).unwrap();
    output
}

fn signed_quotient(a: U256, b: U256) -> Option<U256> {
    let quotient = magnitude(a).checked_div(magnitude(b))?;
    Some(if is_negative(a) == is_negative(b) { quotient } else { quotient.wrapping_neg() })
}

fn signed_remainder(a: U256, b: U256) -> Option<U256> {
    Some(a.wrapping_sub(signed_quotient(a, b)?.wrapping_mul(b)))
}

fn is_negative(word: U256) -> bool {
    word.bit(255)
}

fn magnitude(word: U256) -> U256 {
    if is_negative(word) { word.wrapping_neg() } else { word }
}

/// Adding 2^255 turns the signed order into the unsigned one.
fn biased(word: U256) -> U256 {
    word ^ (U256::ONE << 255)
}

fn sign_extended(word: U256) -> U512 {
    U512::from(word).wrapping_shl(256).arithmetic_shr(256)
}

fn shift_count(count: U256) -> usize {
    count.saturating_to::<usize>().min(256)
}

fn low(word: U256) -> u64 {
    word.as_limbs()[0]
}

fn truth(holds: bool) -> Option<U256> {
    Some(U256::from(holds))
}
