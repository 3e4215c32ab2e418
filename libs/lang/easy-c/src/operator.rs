//! The operators: how each is written, how tightly it binds, and which routine it stands for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    And,
    Xor,
    Or,
    Equal,
    Less,
    Greater,
    NotEqual,
    GreaterOrEqual,
    LessOrEqual,
    Identical,
    NotIdentical,
    AndThen,
    OrElse,
}

/// The operator, its spelling, its precedence and its routine, in the order of [`Binary`].
const BINARY: [(Binary, &str, u8, Option<&str>); 20] = [
    (Binary::Multiply, "*", 11, Some("multiply")),
    (Binary::Divide, "/", 11, Some("divide")),
    (Binary::Remainder, "%", 11, Some("remainder")),
    (Binary::Add, "+", 10, Some("add")),
    (Binary::Subtract, "-", 10, Some("minus")),
    (Binary::ShiftLeft, "<<", 9, Some("left_shift")),
    (Binary::ShiftRight, ">>", 9, Some("right_shift")),
    (Binary::And, "&", 8, Some("and")),
    (Binary::Xor, "^", 7, Some("xor")),
    (Binary::Or, "|", 6, Some("or")),
    (Binary::Equal, "=", 5, Some("equal")),
    (Binary::Less, "<", 5, Some("less_than")),
    (Binary::Greater, ">", 5, Some("greater_than")),
    (Binary::NotEqual, "!=", 5, Some("equal")),
    (Binary::GreaterOrEqual, ">=", 5, Some("less_than")),
    (Binary::LessOrEqual, "<=", 5, Some("greater_than")),
    (Binary::Identical, "==", 5, None),
    (Binary::NotIdentical, "!==", 5, None),
    (Binary::AndThen, "&&", 4, None),
    (Binary::OrElse, "||", 3, None),
];

impl Binary {
    /// The operator and its precedence.
    pub(crate) fn spelled(text: &str) -> Option<(Self, u8)> {
        BINARY.iter().find(|row| row.1 == text).map(|row| (row.0, row.2))
    }

    pub(crate) fn of_routine(name: &str) -> Option<Self> {
        BINARY.iter().find(|row| row.3 == Some(name)).map(|row| row.0)
    }

    pub(crate) fn spelling(self) -> &'static str {
        BINARY[self as usize].1
    }

    /// What it calls on a type that is no scalar.
    pub(crate) fn routine(self) -> Option<&'static str> {
        BINARY[self as usize].3
    }

    pub(crate) fn inverts_its_routine(self) -> bool {
        matches!(self, Self::NotEqual | Self::GreaterOrEqual | Self::LessOrEqual)
    }

    pub(crate) fn is_comparison(self) -> bool {
        BINARY[self as usize].2 == BINARY[Self::Equal as usize].2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Plus,
    Complement,
}

impl Unary {
    pub(crate) const ALL: [Self; 4] = [Self::Negate, Self::Not, Self::Plus, Self::Complement];

    pub(crate) fn spelling(self) -> &'static str {
        ["-", "!", "+", "~"][self as usize]
    }

    /// What it calls on a type that is no scalar.
    pub(crate) fn routine(self) -> Option<&'static str> {
        match self {
            Self::Negate => Some("negate"),
            Self::Not => Some("not"),
            Self::Plus | Self::Complement => None,
        }
    }
}
