//! Makes the Rust in the manual a documentation test.

#[cfg(doctest)]
#[doc = include_str!("../../spec/embedding.md")]
struct Embedding;
