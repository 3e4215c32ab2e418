//! The functions that the VM offers to `call_host`. They go by name, so that more can be added
//! without new opcodes.

use crate::Type;

macro_rules! hosts {
    ($($variant:ident $name:literal ($($param:ident),*) -> $result:expr, $doc:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Host { $(#[doc = $doc] $variant,)* }

        impl Host {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn params(self) -> &'static [Type] {
                match self { $(Self::$variant => &[$(Type::$param),*],)* }
            }

            pub fn result(self) -> Option<Type> {
                match self { $(Self::$variant => $result,)* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }
        }
    };
}

hosts! {
    Write    "write"     (Any) -> None,         "Writes an integer or a string to standard output.";
    WriteI64 "write_i64" (I64) -> None,         "Writes an integer to standard output.";
    Error    "error"     (Any) -> None,         "Writes an integer or a string to standard error.";
    ErrorI64 "error_i64" (I64) -> None,         "Writes an integer to standard error.";
    ReadI64  "read_i64"  () -> Some(Type::I64), "Reads the next word of standard input, which must be an integer.";
}

impl Host {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|host| host.name() == name)
    }
}
