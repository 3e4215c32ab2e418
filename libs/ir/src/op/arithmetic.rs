//! Operations on numbers. Each works on several types, by the rules in [`crate::typing`].

use super::table::operations;

operations! {
    /// Two integers of one type give a third. Results wrap, `MIN / -1` included.
    Binary {
        Add "add" [];
        Sub "sub" [];
        Mul "mul" [];
        /// Truncates towards zero, and fails when the divisor is 0.
        Div "div" [fails];
        /// Has the sign of the dividend, and fails when the divisor is 0.
        Rem "rem" [fails];
        UDiv "udiv" [fails];
        URem "urem" [fails];
        /// As on the EVM, a divisor of 0 gives 0.
        DivOrZero "div.or_zero" [];
        RemOrZero "rem.or_zero" [];
        UDivOrZero "udiv.or_zero" [];
        URemOrZero "urem.or_zero" [];
        /// Fails when the exponent is negative.
        Pow "pow" [fails];
        UPow "upow" [];
        And "and" [];
        Or "or" [];
        Xor "xor" [];
        /// The count is unsigned. The width or more shifts every bit out.
        Shl "shl" [];
        Shr "shr" [];
        UShr "ushr" [];
    }
}

operations! {
    /// IEEE 754 arithmetic on floats of one type.
    FloatOp {
        Add "fadd" [];
        Sub "fsub" [];
        Mul "fmul" [];
        Div "fdiv" [];
        Rem "frem" [];
        Neg "fneg" [];
    }
}

operations! {
    /// Two values of one type give a `bool`. Any type has equality, and numbers have an order too.
    Comparison {
        Eq "eq" [];
        Ne "ne" [];
        Lt "lt" [];
        Le "le" [];
        Gt "gt" [];
        Ge "ge" [];
        ULt "ult" [];
        ULe "ule" [];
        UGt "ugt" [];
        UGe "uge" [];
    }
}

operations! {
    /// One value gives another, of the type of the result.
    Conversion {
        ZeroExtend "zext" [];
        SignExtend "sext" [];
        Truncate "trunc" [];
        IntToFloat "itof" [];
        UIntToFloat "utof" [];
        /// Truncates and saturates. A NaN gives 0.
        FloatToInt "ftoi" [];
        FloatToUInt "ftou" [];
        FloatResize "fresize" [];
        /// From an `i32` or a `str` to `any`.
        Box "box" [];
        /// From `any` to `i32`. Fails on a string.
        Unbox "unbox" [fails];
        /// Between an `i256` and a value that the EVM back end holds in one.
        Bits "bits" [];
    }
}

operations! {
    /// Two integers of one type give a `bool`: whether their exact product does not fit that type.
    /// Sums and differences need no such operation, because a comparison tells.
    Overflow {
        UnsignedMul "overflows.umul" [];
        SignedMul "overflows.mul" [];
    }
}

impl Comparison {
    /// Whether this is `Eq` or `Ne`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }

    /// The comparison that gives the same answer with its operands exchanged.
    #[must_use]
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::ULt => Self::UGt,
            Self::ULe => Self::UGe,
            Self::UGt => Self::ULt,
            Self::UGe => Self::ULe,
        }
    }

    /// The comparison that gives the other answer, unless an operand is a NaN.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::ULt => Self::UGe,
            Self::ULe => Self::UGt,
            Self::UGt => Self::ULe,
            Self::UGe => Self::ULt,
        }
    }
}
