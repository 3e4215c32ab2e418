//! Keeps the reference pages of the manual in step with the code. `make bless` rewrites their tables.

mod assembly;
mod code_map;
mod double_by_adding;
mod ir;
mod page;
