//! Drives the real `ctls` over standard input and output, as an editor does.

mod abilities;
mod client;
mod completion;
mod contract_2;
mod diagnostics;
mod highlighting;
mod later_dialects;
mod libraries;
mod navigation;
mod positions;
mod protocol;
mod renaming;
mod shared_libraries;
mod signatures;
mod uris;
