//! Everything about text that no one language owns: decoding, spans, diagnostics, a table-driven
//! lexer, parser building blocks, and the symbol index that an editor reads.

mod decode;
mod deep_stack;
mod diagnostic;
pub mod editing;
mod file;
pub mod files;
pub mod indentation;
pub mod latin9;
pub mod lex;
pub mod limits;
pub mod parse;
mod pasted;
mod render;
pub mod symbols;
pub mod text;
pub mod tree;

pub use decode::Encoding;
pub use diagnostic::{Diagnostic, Diagnostics, Fix, Label, Severity};
pub use file::{NotText, Position, SourceFile, Sources, Span};
pub use render::Style;
