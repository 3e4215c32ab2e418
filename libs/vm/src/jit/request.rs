//! What native code can ask for. It names a request by its number in the list of [`Requests`], to
//! which the compiler adds each as it is first emitted.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::runtime::Service;

pub(super) type Requests = IndexSet<Request, FxBuildHasher>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Request {
    /// Takes the operands of the service, and gives its result.
    Serve(Service),
    /// Gives the address of the method that the caller of this stub wants.
    CompileCallee,
    /// Takes a function value, and gives the address of its method.
    CompileFunction,
    /// Follows one of those two, if the method has no native code. Takes the address of its arguments
    /// on the fiber, a word each, and gives its result.
    Interpret,

    // The rest are errors. They end the run, so native code is not resumed.
    Abort,
    DivisionByZero,
    /// Takes the exponent.
    NegativeExponent,
    StringAsInteger,
    Null,
    /// Takes the index and the length.
    OutOfBounds,
    StackOverflow,
    Timeout,
}
