//! From a kernel to x86-64 code. The code loops over the widest vectors, and then does at most one of each
//! narrower size:
//!
//! ```text
//! spread each scalar over a register
//! while 64 bytes remain: the steps, on 64 bytes
//! if 32 bytes remain:    the steps, on 32 bytes
//! if 16 bytes remain:    the steps, on 16 bytes
//! ```
//!
//! Before each narrower size, the upper half of a reduction's lanes is combined into the lower half.

use ct_ir::{Binary, Comparison, FloatOp};
use ct_opt::vectorise::{Combine, Kernel, Step, Test};

use super::encoding::Opcode::{Float, Map1, Map2, Map3};
use super::encoding::{Assembler, Extension, Opcode, Operand, Register};
use crate::word::WORD_BYTES;

// The general registers. A C function may change all of these.
/// `rax`, which is how far each stream has come, in bytes.
const PROGRESS: Register = 0;
/// `rsi`, which is how many bytes remain.
const REMAINING: Register = 6;
/// `rdi`
const OPERANDS: Register = 7;
/// `r11`
const POINTER: Register = 11;
/// `rcx`, `rdx` and `r8` to `r10` hold the addresses of the first streams.
const STREAMS: [Register; 5] = [1, 2, 8, 9, 10];

/// The vector registers below these two hold the results of steps.
const SCRATCH: Register = 14;
const SECOND_SCRATCH: Register = 15;
/// `k1`
const MASK: Register = 1;

// Opcodes on general registers, with the extensions of the one that takes a byte.
const MOVE: u8 = 0x8b;
const WITH_BYTE: u8 = 0x83;
const ADD: Register = 0;
const SUBTRACT: Register = 5;

// The conditions of jumps.
const IF_BORROW: u8 = 2;
const IF_NO_BORROW: u8 = 3;
const IF_ZERO: u8 = 4;

const LOAD: Opcode = Float(0x10);
const STORE: Opcode = Float(0x11);

/// The number of each lane, and then the number of lanes.
static NARROW_NUMBERS: [u32; 17] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
static WIDE_NUMBERS: [u64; 9] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/// Gives `None` if the kernel needs too many registers, or an instruction that the extension lacks.
pub(super) fn generate(kernel: &Kernel, extension: Extension) -> Option<Vec<u8>> {
    let has_wide_lanes = kernel.lane_bytes() == WORD_BYTES;
    let widths = extension.widths();
    let code = Assembler { bytes: Vec::new(), extension, has_wide_lanes, width: widths[0] };
    let mut generator = Generator { kernel, code, registers: allocate_registers(kernel)? };
    generator.start();
    generator.main_loop()?;
    for &width in &widths[1..] {
        generator.halve_reduction(width)?;
        generator.code.width = width;
        generator.last_group()?;
    }
    generator.finish()?;
    Some(generator.code.bytes)
}

/// Gives each step a register. A result may take that of an operand which is not needed again.
fn allocate_registers(kernel: &Kernel) -> Option<Vec<Register>> {
    let is_lasting =
        |step| matches!(step, Step::Scalar(_) | Step::Counter(_) | Step::Accumulator(_));
    let mut last_uses: Vec<usize> = (0..kernel.steps.len()).collect();
    for (position, step) in kernel.steps.iter().enumerate() {
        for operand in step.operands() {
            last_uses[operand] = position;
        }
    }
    if let Some(reduction) = kernel.reduction {
        last_uses[reduction.next] = kernel.steps.len();
    }

    let mut registers = vec![0; kernel.steps.len()];
    // For each register, the position of the last step that needs what it holds.
    let mut busy_until = [0; SCRATCH as usize];
    let (lasting, others): (Vec<usize>, Vec<usize>) =
        (0..kernel.steps.len()).partition(|&position| is_lasting(kernel.steps[position]));
    for (register, &position) in lasting.iter().enumerate() {
        *busy_until.get_mut(register)? = usize::MAX;
        registers[position] = register as Register;
    }
    for position in others {
        let register = busy_until.iter().position(|&until| until <= position)?;
        busy_until[register] = last_uses[position];
        registers[position] = register as Register;
    }
    Some(registers)
}

struct Generator<'a> {
    kernel: &'a Kernel,
    code: Assembler,
    /// The register of each step.
    registers: Vec<Register>,
}

impl Generator<'_> {
    fn start(&mut self) {
        let stream_count = self.kernel.streams.len();
        for (stream, &register) in STREAMS.iter().enumerate().take(stream_count) {
            self.code.general(MOVE, register, operand(stream));
        }
        for (position, &step) in self.kernel.steps.iter().enumerate() {
            let register = self.registers[position];
            if let Step::Scalar(number) | Step::Counter(number) | Step::Accumulator(number) = step {
                self.broadcast(register, operand(stream_count + number));
            }
            if let Step::Counter(_) = step {
                let numbers = self.numbers_from(0);
                self.code.vector(LOAD, SCRATCH, 0, numbers);
                self.binary(Binary::Add, register, register, SCRATCH);
            }
        }
        // On the way down, the first group ends just after the first element.
        let start = if self.kernel.is_descending { self.kernel.lane_bytes() } else { 0 };
        self.code.constant(PROGRESS, start as u64);
    }

    fn main_loop(&mut self) -> Option<()> {
        self.step_by_width(SUBTRACT, REMAINING);
        let skip = self.code.jump(IF_BORROW);
        self.group()?;
        self.step_by_width(SUBTRACT, REMAINING);
        let repeat = self.code.jump(IF_NO_BORROW);
        self.code.set_target(repeat, skip);
        self.code.set_target(skip, repeat);
        Some(())
    }

    /// The main loop has not changed the low bits of the size, and each of those asks for one group.
    fn last_group(&mut self) -> Option<()> {
        // test sil, width
        self.code.bytes.extend([0x40, 0xf6, 0xc6, self.code.width]);
        let skip = self.code.jump(IF_ZERO);
        self.group()?;
        self.code.set_target(skip, self.code.bytes.len());
        Some(())
    }

    fn finish(&mut self) -> Option<()> {
        if let Some(reduction) = self.kernel.reduction {
            self.halve_reduction(8)?;
            if !self.code.has_wide_lanes {
                self.halve_reduction(4)?;
            }
            // vmovq or vmovd to memory, and from there to `rax`
            let accumulator = self.registers[reduction.accumulator];
            let move_lane = Map1(if self.code.has_wide_lanes { 0xd6 } else { 0x7e });
            self.code.vector(move_lane, accumulator, 0, operand(0));
            self.code.general(MOVE, PROGRESS, operand(0));
        }
        // vzeroupper, lest the upper halves slow down the code that follows; ret
        self.code.bytes.extend([0xc5, 0xf8, 0x77, 0xc3]);
        Some(())
    }

    /// Does one iteration in each lane.
    fn group(&mut self) -> Option<()> {
        if self.kernel.is_descending {
            self.step_by_width(SUBTRACT, PROGRESS);
        }
        for (position, &step) in self.kernel.steps.iter().enumerate() {
            self.step(step, self.registers[position])?;
        }
        if let Some(reduction) = self.kernel.reduction {
            let next = Operand::Register(self.registers[reduction.next]);
            self.code.vector(LOAD, self.registers[reduction.accumulator], 0, next);
        }
        for (position, step) in self.kernel.steps.iter().enumerate() {
            if let Step::Counter(_) = step {
                let lane_count = self.numbers_from(self.code.width);
                self.broadcast(SCRATCH, lane_count);
                let counter = self.registers[position];
                self.binary(Binary::Add, counter, counter, SCRATCH);
            }
        }
        if !self.kernel.is_descending {
            self.step_by_width(ADD, PROGRESS);
        }
        Some(())
    }

    fn step(&mut self, step: Step, result: Register) -> Option<()> {
        let registers: Vec<Register> =
            step.operands().iter().map(|&it| self.registers[it]).collect();
        match (step, &registers[..]) {
            (Step::Load(stream), _) => {
                let elements = self.elements(stream);
                self.code.vector(LOAD, result, 0, elements);
            }
            (Step::Store { stream, only_if: None, .. }, &[value]) => {
                let elements = self.elements(stream);
                self.code.vector(STORE, value, 0, elements);
            }
            (Step::Store { stream, only_if: Some(test), .. }, &[value, left, right]) => {
                // AVX2 has a masked store too, but on many processors it is slower than a branch.
                if self.code.extension == Extension::Avx2 {
                    return None;
                }
                self.compare_to_mask(test.comparison, left, right);
                let elements = self.elements(stream);
                self.code.masked(STORE, value, 0, elements, MASK);
            }
            (Step::Binary(op, ..), &[a, b]) => self.binary(op, result, a, b),
            (Step::Shift(op, _, count), &[value]) => self.shift(op, result, value, count),
            (Step::Float(op, ..), &[a, b]) => {
                let opcode = match op {
                    FloatOp::Add => 0x58,
                    FloatOp::Mul => 0x59,
                    FloatOp::Sub => 0x5c,
                    FloatOp::Div => 0x5e,
                    _ => return None,
                };
                self.on_registers(Float(opcode), result, a, b);
            }
            (Step::Select(Test { comparison, .. }, ..), &[left, right, if_true, if_false]) => {
                self.select(result, comparison, [left, right], [if_true, if_false])?;
            }
            // The others are in their registers from the start.
            _ => {}
        }
        Some(())
    }

    /// Leaves a reduction with the lanes of only so many bytes, which are half of what it has.
    fn halve_reduction(&mut self, bytes: u8) -> Option<()> {
        let Some(reduction) = self.kernel.reduction else { return Some(()) };
        let accumulator = self.registers[reduction.accumulator];
        let upper = SECOND_SCRATCH;
        match bytes {
            // vextracti32x8 and vextracti128
            32 => self.with_byte(Map3(0x3b), accumulator, 0, upper, 1),
            16 => self.with_byte(Map3(0x39), accumulator, 0, upper, 1),
            // vpsrldq
            _ => self.with_byte(Map1(0x73), 3, upper, accumulator, bytes),
        }
        let both = [accumulator, upper];
        match reduction.combine {
            Combine::Binary(op) => self.binary(op, accumulator, accumulator, upper),
            Combine::Keep(comparison) => self.select(accumulator, comparison, both, both)?,
        }
        Some(())
    }

    fn binary(&mut self, op: Binary, result: Register, a: Register, b: Register) {
        let opcode = match (op, self.code.has_wide_lanes) {
            (Binary::Add, false) => Map1(0xfe),
            (Binary::Add, true) => Map1(0xd4),
            (Binary::Sub, false) => Map1(0xfa),
            (Binary::Sub, true) => Map1(0xfb),
            (Binary::Mul, true) if self.code.extension == Extension::Avx2 => {
                return self.multiply_by_halves(result, a, b);
            }
            (Binary::Mul, _) => Map2(0x40),
            (Binary::And, _) => Map1(0xdb),
            (Binary::Or, _) => Map1(0xeb),
            (Binary::Xor, _) => Map1(0xef),
            _ => unreachable!("no kernel has `{}`", op.name()),
        };
        self.on_registers(opcode, result, a, b);
    }

    /// AVX2 multiplies only 32 bits by 32. The product is `a0 * b0 + ((a1 * b0 + a0 * b1) << 32)`.
    fn multiply_by_halves(&mut self, result: Register, a: Register, b: Register) {
        const MULTIPLY_LOWER_HALVES: Opcode = Map1(0xf4);
        for (product, upper, lower) in [(SCRATCH, a, b), (SECOND_SCRATCH, b, a)] {
            self.shift(Binary::UShr, product, upper, 32);
            self.on_registers(MULTIPLY_LOWER_HALVES, product, product, lower);
        }
        self.binary(Binary::Add, SCRATCH, SCRATCH, SECOND_SCRATCH);
        self.shift(Binary::Shl, SCRATCH, SCRATCH, 32);
        self.on_registers(MULTIPLY_LOWER_HALVES, result, a, b);
        self.binary(Binary::Add, result, result, SCRATCH);
    }

    fn shift(&mut self, op: Binary, result: Register, value: Register, count: u8) {
        let is_wide = self.code.has_wide_lanes;
        if op == Binary::Shr && is_wide && self.code.extension == Extension::Avx2 {
            // AVX2 lacks this shift. Inverting a negative lane before and after makes it an unsigned one.
            self.binary(Binary::Xor, SCRATCH, SCRATCH, SCRATCH);
            self.on_registers(Map2(0x37), SCRATCH, SCRATCH, value);
            self.binary(Binary::Xor, result, value, SCRATCH);
            self.shift(Binary::UShr, result, result, count);
            return self.binary(Binary::Xor, result, result, SCRATCH);
        }
        let opcode = if is_wide && op != Binary::Shr { 0x73 } else { 0x72 };
        let kind = match op {
            Binary::UShr => 2,
            Binary::Shr => 4,
            _ => 6,
        };
        self.with_byte(Map1(opcode), kind, result, value, count);
    }

    fn select(
        &mut self,
        result: Register,
        comparison: Comparison,
        [left, right]: [Register; 2],
        [if_true, if_false]: [Register; 2],
    ) -> Option<()> {
        use Comparison::*;
        if self.code.extension == Extension::Avx512 {
            self.compare_to_mask(comparison, left, right);
            // vpblendm
            self.code.masked(Map2(0x64), result, if_false, Operand::Register(if_true), MASK);
            return Some(());
        }
        // On integers, AVX2 tests only for being equal, and for being greater with a sign.
        let is_wide = self.code.has_wide_lanes;
        let equal = if is_wide { Map2(0x29) } else { Map1(0x76) };
        let greater = if is_wide { Map2(0x37) } else { Map1(0x66) };
        match comparison {
            _ if self.kernel.lane.is_float() => {
                self.compare_floats(comparison, SCRATCH, left, right)
            }
            Eq => self.on_registers(equal, SCRATCH, left, right),
            Gt => self.on_registers(greater, SCRATCH, left, right),
            Lt => self.on_registers(greater, SCRATCH, right, left),
            Ne | Le | Ge => {
                return self.select(
                    result,
                    comparison.negated(),
                    [left, right],
                    [if_false, if_true],
                );
            }
            ULt | ULe | UGt | UGe => return None,
        }
        // vpblendvb, which has the register of its mask in a byte
        self.with_byte(Map3(0x4c), result, if_false, if_true, SCRATCH << 4);
        Some(())
    }

    /// Only AVX-512 has mask registers.
    fn compare_to_mask(&mut self, comparison: Comparison, left: Register, right: Register) {
        use Comparison::*;
        if self.kernel.lane.is_float() {
            return self.compare_floats(comparison, MASK, left, right);
        }
        let opcode = if matches!(comparison, ULt | ULe | UGt | UGe) { 0x1e } else { 0x1f };
        let predicate = match comparison {
            Eq => 0,
            Lt | ULt => 1,
            Le | ULe => 2,
            Ne => 4,
            Ge | UGe => 5,
            Gt | UGt => 6,
        };
        self.with_byte(Map3(opcode), MASK, left, right, predicate);
    }

    /// Of these predicates, only that for `Ne` holds of a NaN.
    fn compare_floats(
        &mut self,
        comparison: Comparison,
        result: Register,
        a: Register,
        b: Register,
    ) {
        use Comparison::*;
        let predicate = match comparison {
            Eq => 0,
            Lt | ULt => 1,
            Le | ULe => 2,
            Ne => 4,
            Ge | UGe => 13,
            Gt | UGt => 14,
        };
        self.with_byte(Float(0xc2), result, a, b, predicate);
    }

    fn broadcast(&mut self, result: Register, scalar: Operand) {
        let opcode = if self.code.has_wide_lanes { 0x59 } else { 0x58 };
        self.code.vector(Map2(opcode), result, 0, scalar);
    }

    /// Where the present group of a stream's elements is.
    fn elements(&mut self, stream: usize) -> Operand {
        if let Some(&register) = STREAMS.get(stream) {
            return Operand::Indexed(register);
        }
        self.code.general(MOVE, POINTER, operand(stream));
        Operand::Indexed(POINTER)
    }

    /// The numbers of the lanes, from the one at this offset in bytes.
    fn numbers_from(&mut self, offset: u8) -> Operand {
        let table = match self.code.has_wide_lanes {
            true => WIDE_NUMBERS.as_ptr() as usize,
            false => NARROW_NUMBERS.as_ptr() as usize,
        };
        self.code.constant(POINTER, table as u64);
        Operand::Offset(POINTER, offset.into())
    }

    /// Adds the size of a vector to a general register, or subtracts it.
    fn step_by_width(&mut self, operation: Register, register: Register) {
        self.code.general(WITH_BYTE, operation, Operand::Register(register));
        self.code.bytes.push(self.code.width);
    }

    fn on_registers(&mut self, opcode: Opcode, first: Register, second: Register, third: Register) {
        self.code.vector(opcode, first, second, Operand::Register(third));
    }

    /// An instruction on registers that ends with an immediate byte.
    fn with_byte(
        &mut self,
        opcode: Opcode,
        first: Register,
        second: Register,
        third: Register,
        byte: u8,
    ) {
        self.on_registers(opcode, first, second, third);
        self.code.bytes.push(byte);
    }
}

/// The kernel's operand of this number.
fn operand(number: usize) -> Operand {
    Operand::Offset(OPERANDS, (number * WORD_BYTES) as i32)
}
