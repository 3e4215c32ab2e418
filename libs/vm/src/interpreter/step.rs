//! The register code that the interpreter runs. Its instructions are called steps, to tell them
//! from those of the bytecode.
//!
//! A method's registers are its locals, followed by one for each position in its operand stack.
//! A step whose name ends in `K` has a constant, called an immediate, in place of its last register.

use ct_cil::{Host, Opcode};

use crate::runtime::Service;
use crate::word::Word;

pub(super) type Register = u32;

/// The registers of a step that computes `to` from `a` and `b`.
#[derive(Clone, Copy)]
pub(super) struct ThreeAddress {
    pub to: Register,
    pub a: Register,
    pub b: Register,
}

/// The registers of a step that sets an element of an array or a vector, or a field of a record.
#[derive(Clone, Copy)]
pub(super) struct Store {
    pub container: Register,
    /// For a record this is no register, but the offset of the field in bytes.
    pub index: Register,
    pub value: Register,
}

/// A conditional jump, which compares `a` with `b`.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    /// This counts from the step after the jump.
    pub distance: i32,
    pub a: Register,
    pub b: Register,
}

/// What the field `b` of a step holds.
#[derive(Clone, Copy)]
pub(super) enum SecondOperand {
    Register,
    Immediate,
}

/// The word that an immediate stands for: its 32 bits, extended with their sign.
#[inline(always)]
pub(super) fn widen_immediate(immediate: u32) -> Word {
    immediate as i32 as Word
}

/// Calls the macro `$user` with the table of the opcodes that are common enough to have steps of
/// their own. One such macro defines the steps, and another runs them.
///
/// A row under `computing` has an opcode, which also names its step, and the step's `K` form.
/// A row under `branching` has a comparison, the step that jumps on it, and that step's `K` form.
macro_rules! with_common_opcodes {
    ($user:ident) => {
        $user! {
            computing {
                Add AddK; Sub SubK; Mul MulK; Div DivK;
                AddI32 AddI32K; SubI32 SubI32K; MulI32 MulI32K; DivI32 DivI32K;
                RemI32 RemI32K; UdivI32 UdivI32K; UremI32 UremI32K; AndI32 AndI32K;
                OrI32 OrI32K; XorI32 XorI32K; ShlI32 ShlI32K; ShrI32 ShrI32K;
                UshrI32 UshrI32K; AddI64 AddI64K; SubI64 SubI64K; MulI64 MulI64K;
                DivI64 DivI64K; RemI64 RemI64K; UdivI64 UdivI64K; UremI64 UremI64K;
                AndI64 AndI64K; OrI64 OrI64K; XorI64 XorI64K; ShlI64 ShlI64K;
                ShrI64 ShrI64K; UshrI64 UshrI64K; AddF64 AddF64K; SubF64 SubF64K;
                MulF64 MulF64K; DivF64 DivF64K; I64ToI32 I64ToI32K;
                I32ToI64 I32ToI64K; EqI32 EqI32K; NeI32 NeI32K; UltI32 UltI32K;
                EqI64 EqI64K; NeI64 NeI64K; LtI64 LtI64K; LeI64 LeI64K;
                GtI64 GtI64K; GeI64 GeI64K; AndBool AndBoolK; OrBool OrBoolK;
                XorBool XorBoolK;
            }
            branching {
                Lt IfLt IfLtK; Le IfLe IfLeK; Eq IfEq IfEqK;
                EqRef IfEqRef IfEqRefK; NeRef IfNeRef IfNeRefK; EqI32 IfEqI32 IfEqI32K;
                NeI32 IfNeI32 IfNeI32K; LtI32 IfLtI32 IfLtI32K; LeI32 IfLeI32 IfLeI32K;
                GtI32 IfGtI32 IfGtI32K; GeI32 IfGeI32 IfGeI32K; UltI32 IfUltI32 IfUltI32K;
                UleI32 IfUleI32 IfUleI32K; UgtI32 IfUgtI32 IfUgtI32K; UgeI32 IfUgeI32 IfUgeI32K;
                EqI64 IfEqI64 IfEqI64K; NeI64 IfNeI64 IfNeI64K; LtI64 IfLtI64 IfLtI64K;
                LeI64 IfLeI64 IfLeI64K; GtI64 IfGtI64 IfGtI64K; GeI64 IfGeI64 IfGeI64K;
                LtF64 IfLtF64 IfLtF64K; LeF64 IfLeF64 IfLeF64K; GtF64 IfGtF64 IfGtF64K;
                GeF64 IfGeF64 IfGeF64K; UltI64 IfUltI64 IfUltI64K; UgeI64 IfUgeI64 IfUgeI64K;
                AndBool IfAndBool IfAndBoolK; OrBool IfOrBool IfOrBoolK;
            }
        }
    };
}
pub(super) use with_common_opcodes;

macro_rules! define_steps {
    (computing { $($op:ident $op_k:ident;)* } branching { $($test:ident $jump:ident $jump_k:ident;)* }) => {
        #[derive(Clone, Copy)]
        #[repr(u8)]
        pub(super) enum Step {
            $($op(ThreeAddress), $op_k(ThreeAddress),)*
            $(
                /// The jump is taken if the outcome of the comparison equals the `bool`.
                $jump(bool, Branch),
                $jump_k(bool, Branch),
            )*
            /// Any other opcode that only computes.
            Apply(Opcode, ThreeAddress),
            /// A mathematical host function, which needs nothing of the runtime.
            Mathematics(Host, ThreeAddress),
            MultiplyHigh(ThreeAddress),
            /// In these two, `b` is the exponent of the divisor.
            DivByPowerOfTwo(ThreeAddress),
            RemByPowerOfTwo(ThreeAddress),
            /// In these two, `b` is an index in the list of divisors.
            DivByConstant(ThreeAddress),
            RemByConstant(ThreeAddress),
            /// An opcode that takes or gives a `big`.
            Big(Opcode, ThreeAddress),
            Move { to: Register, from: Register },
            Load { to: Register, bits: Word },
            /// A step with the field `at` finds its operands in consecutive registers from there on,
            /// and leaves its result in the first of them.
            Select { at: Register },
            /// The distance counts from the step after the jump.
            Jump(i32),
            ArrayLength(ThreeAddress),
            ArrayGet(ThreeAddress),
            ArraySet(Store),
            ArraySetK(Store),
            RecordNew { heap_type: u32, at: Register },
            /// `b` is no register, but the offset of the field in bytes. Fields and elements have
            /// steps for each [`Storage`](crate::heap::layout::Storage).
            RecordGet(ThreeAddress),
            RecordGetNarrow(ThreeAddress),
            RecordGetByte(ThreeAddress),
            RecordSet(Store),
            RecordSetNarrow(Store),
            RecordSetByte(Store),
            RecordSetPointer(Store),
            VectorLength(ThreeAddress),
            VectorGet(ThreeAddress),
            VectorGetNarrow(ThreeAddress),
            VectorGetByte(ThreeAddress),
            VectorSet(Store),
            VectorSetNarrow(Store),
            VectorSetByte(Store),
            VectorSetPointer(Store),
            LoadGlobal { to: Register, global: u32 },
            StoreGlobal { from: Register, global: u32 },
            /// The arguments become the callee's first registers, without being copied.
            Call { method: u32, at: Register },
            /// The function to call is in the register before the arguments.
            CallReference { at: Register },
            Return(Register),
            Serve { at: Register, service: Service },
            /// Counts a call or an iteration, on the counter with this index.
            Count(u32),
            CheckTime,
            /// Shows the instruction that comes next, for `--trace`.
            Trace,
            Abort,
            /// A call from outside the interpreter returns to this.
            Halt,
        }

        impl Step {
            /// The constructor of the step for an opcode, if the opcode has a step of its own.
            pub fn computing(opcode: Opcode, b: SecondOperand) -> Option<fn(ThreeAddress) -> Self> {
                match (opcode, b) {
                    $((Opcode::$op, SecondOperand::Register) => Some(Self::$op),)*
                    $((Opcode::$op, SecondOperand::Immediate) => Some(Self::$op_k),)*
                    _ => None,
                }
            }

            /// The constructor of the step that jumps on a comparison, if there is one.
            pub fn branching(opcode: Opcode, b: SecondOperand) -> Option<fn(bool, Branch) -> Self> {
                match (opcode, b) {
                    $((Opcode::$test, SecondOperand::Register) => Some(Self::$jump),)*
                    $((Opcode::$test, SecondOperand::Immediate) => Some(Self::$jump_k),)*
                    _ => None,
                }
            }

            /// For a conditional jump, this gives the one that is taken exactly when it is not.
            pub fn inverted_branch(self) -> Option<Self> {
                match self {
                    $(Self::$jump(when, branch) => Some(Self::$jump(!when, branch)),)*
                    $(Self::$jump_k(when, branch) => Some(Self::$jump_k(!when, branch)),)*
                    _ => None,
                }
            }

            /// The operands of a conditional jump.
            pub fn branch(self) -> Option<(Branch, SecondOperand)> {
                match self {
                    $(Self::$jump(_, branch) => Some((branch, SecondOperand::Register)),)*
                    $(Self::$jump_k(_, branch) => Some((branch, SecondOperand::Immediate)),)*
                    _ => None,
                }
            }

            /// How far the step jumps, if it is a jump.
            pub fn distance_mut(&mut self) -> Option<&mut i32> {
                match self {
                    $(Self::$jump(_, branch) | Self::$jump_k(_, branch) => Some(&mut branch.distance),)*
                    Self::Jump(distance) => Some(distance),
                    _ => None,
                }
            }
        }
    };
}

with_common_opcodes!(define_steps);

// The size of a step decides how much code fits the cache, so it must not grow unnoticed.
const _: () = assert!(size_of::<Step>() == 16);
