//! The standard library, which is written in Contract 2 and built into the compiler.

/// Each file by the path that imports it.
pub const FILES: &[(&str, &str)] = &[];
