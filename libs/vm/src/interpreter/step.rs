//! The register code that the interpreter runs. A method's registers are its locals, and then one
//! for each depth of its operand stack.

use ct_cil::{Host, Opcode};

use crate::runtime::Service;
use crate::word::Word;

pub(super) type Register = u32;

/// In a step whose name ends in `K`, `b` is no register but a constant: see [`constant`].
#[derive(Clone, Copy)]
pub(super) struct Three {
    pub to: Register,
    pub a: Register,
    pub b: Register,
}

/// Jumps if the comparison of `a` and `b` comes out as the `bool` beside this.
#[derive(Clone, Copy)]
pub(super) struct Test {
    /// From the next step.
    pub distance: i32,
    pub a: Register,
    pub b: Register,
}

#[inline(always)]
pub(super) fn constant(field: u32) -> Word {
    field as i32 as Word
}

/// Hands `$user` the opcodes that are common enough for steps of their own, with the names of those.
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
            }
            testing {
                Lt IfLt IfLtK; Le IfLe IfLeK; Eq IfEq IfEqK;
                EqRef IfEqRef IfEqRefK; NeRef IfNeRef IfNeRefK; EqI32 IfEqI32 IfEqI32K;
                NeI32 IfNeI32 IfNeI32K; LtI32 IfLtI32 IfLtI32K; LeI32 IfLeI32 IfLeI32K;
                GtI32 IfGtI32 IfGtI32K; GeI32 IfGeI32 IfGeI32K; UltI32 IfUltI32 IfUltI32K;
                UleI32 IfUleI32 IfUleI32K; UgtI32 IfUgtI32 IfUgtI32K; UgeI32 IfUgeI32 IfUgeI32K;
                EqI64 IfEqI64 IfEqI64K; NeI64 IfNeI64 IfNeI64K; LtI64 IfLtI64 IfLtI64K;
                LeI64 IfLeI64 IfLeI64K; GtI64 IfGtI64 IfGtI64K; GeI64 IfGeI64 IfGeI64K;
                LtF64 IfLtF64 IfLtF64K; LeF64 IfLeF64 IfLeF64K; GtF64 IfGtF64 IfGtF64K;
                GeF64 IfGeF64 IfGeF64K;
            }
        }
    };
}
pub(super) use with_common_opcodes;

macro_rules! define_steps {
    (computing { $($op:ident $op_k:ident;)* } testing { $($test:ident $jump:ident $jump_k:ident;)* }) => {
        #[derive(Clone, Copy)]
        #[repr(u8)]
        pub(super) enum Step {
            $($op(Three), $op_k(Three),)*
            $($jump(bool, Test), $jump_k(bool, Test),)*
            /// Any other opcode that only computes.
            Apply(Opcode, Three),
            Mathematics(Host, Three),
            Big(Opcode, Three),
            Move { to: Register, from: Register },
            Load { to: Register, bits: Word },
            /// Here and below, `at` is the first of the operands, which are in a row, and gets the result.
            Select { at: Register },
            Jump(i32),
            ArrayLength(Three),
            ArrayGet(Three),
            /// Here and below, a step that sets something takes the new value as `b`, after the
            /// container `to` and the index or field `a`.
            ArraySet(Three),
            ArraySetK(Three),
            RecordNew { fields: u16, shape: u32, at: Register },
            /// `b` is the field.
            RecordGet(Three),
            RecordSet(Three),
            VectorLength(Three),
            VectorGet(Three),
            VectorGetNarrow(Three),
            VectorSet(Three),
            VectorSetNarrow(Three),
            LoadGlobal { to: Register, global: u32 },
            StoreGlobal { from: Register, global: u32 },
            /// The callee's registers start `at` the arguments.
            Call { method: u32, at: Register },
            /// The function lies just before the arguments.
            CallReference { at: Register },
            Return(Register),
            Serve { at: Register, service: Service },
            CheckTime,
            Trace,
            Abort,
            /// What the first call returns to.
            Halt,
        }

        impl Step {
            pub fn computing(opcode: Opcode, is_b_constant: bool) -> Option<fn(Three) -> Self> {
                match opcode {
                    $(Opcode::$op => Some(if is_b_constant { Self::$op_k } else { Self::$op }),)*
                    _ => None,
                }
            }

            pub fn testing(opcode: Opcode, is_b_constant: bool) -> Option<fn(bool, Test) -> Self> {
                match opcode {
                    $(Opcode::$test => Some(if is_b_constant { Self::$jump_k } else { Self::$jump }),)*
                    _ => None,
                }
            }

            /// For a jump: the outcome on which it is taken, unless it always is, and its distance.
            pub fn as_jump(&mut self) -> Option<(Option<&mut bool>, &mut i32)> {
                match self {
                    $(Self::$jump(when, test) | Self::$jump_k(when, test) => {
                        Some((Some(when), &mut test.distance))
                    })*
                    Self::Jump(distance) => Some((None, distance)),
                    _ => None,
                }
            }
        }
    };
}

with_common_opcodes!(define_steps);

const _: () = assert!(size_of::<Step>() == 16);
