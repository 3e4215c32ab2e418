//! One file for each thing that an editor can ask.

pub mod completion;
pub mod diagnostics;
pub mod highlight;
pub mod hover;
pub mod navigation;
pub mod outline;
