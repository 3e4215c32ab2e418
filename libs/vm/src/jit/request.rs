//! What native code can ask for. It passes the number under which the compiler has listed it.

use ct_cil::MethodId;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::runtime::Service;

pub(super) type Requests = IndexSet<Request, FxBuildHasher>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Request {
    Serve(Service),
    /// Gives the address of the method that the caller of this stub wants.
    CompileCallee,
    /// Takes a function, and gives the address of its method.
    CompileFunction,
    /// Takes the address of the method's arguments on the fiber, a word each, and gives its result.
    Interpret(MethodId),
    // The rest end the run.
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
