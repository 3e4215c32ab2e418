//! Choosing the method to run, and reading its arguments.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;

use ct_cil::{Host, MethodId, Object, Opcode, Shape, Type, inspect};
use ct_source::limits::ECHOED_LINE_BYTES;
use ct_source::text::{clipped, code, count, nearest};

use dashu_int::IBig;

use crate::heap::Heap;
use crate::word::{Bits, Word};
use crate::{Trap, big};

/// A method with arguments that fit it.
#[derive(Debug)]
pub struct Call {
    pub(crate) method: MethodId,
    args: Vec<Argument>,
    /// What the host function `argument` gives.
    pub(crate) command_line: Vec<OsString>,
    /// What the host function `environment_get` gives.
    pub(crate) environment: BTreeMap<OsString, OsString>,
}

/// An argument before the run starts. One that lives on the heap is allocated when there is a heap.
#[derive(Debug)]
enum Argument {
    Plain(Word),
    Big(IBig),
    EmptyVector { heap_type: u32 },
}

/// How a method was chosen, which decides how its parameters are matched with the command line.
#[derive(Clone, Copy, PartialEq)]
enum EntryKind {
    Main,
    Named,
}

impl EntryKind {
    /// Whether a parameter of this type is read from the command line.
    fn takes_argument(self, ty: Type) -> bool {
        match self {
            Self::Main => matches!(ty, Type::Any | Type::I32 | Type::I64 | Type::Big),
            Self::Named => !matches!(ty, Type::Array | Type::Ref(_)),
        }
    }
}

#[derive(Debug)]
pub enum EntryError {
    /// The file has no method to start at.
    NoMain(String),
    /// What was asked for does not fit the file.
    BadRequest(String),
}

impl fmt::Display for EntryError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::NoMain(message) | Self::BadRequest(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for EntryError {}

impl Call {
    /// A call of the method `main`, or else of the only one named `….main`.
    ///
    /// Its integer parameters take `args` in order, and any that are left over are zero. If it has no
    /// parameters but the program asks the host for its arguments, then `args` may be anything.
    pub fn main(object: &Object, args: &[impl AsRef<str>]) -> Result<Self, EntryError> {
        let method = find_main(object)?;
        let are_args_for_host = !args.is_empty()
            && object.method_type(method).args().is_empty()
            && asks_for_arguments(object);
        let method_args = if are_args_for_host { &[] } else { args };
        let mut call = Self::new(object, method, method_args, EntryKind::Main)?;
        for arg in args {
            call.command_line.push(arg.as_ref().into());
        }
        Ok(call)
    }

    /// A call of the method `name`. Each parameter, except arrays and references, takes one of `args`.
    pub fn named(
        object: &Object,
        name: &str,
        args: &[impl AsRef<str>],
    ) -> Result<Self, EntryError> {
        match find_method(object, name) {
            Some(method) => Self::new(object, method, args, EntryKind::Named),
            None => Err(no_such_method(object, name)),
        }
    }

    /// Sets what the program sees as its own name.
    #[must_use]
    pub fn program_name(mut self, name: &str) -> Self {
        self.command_line[0] = name.into();
        self
    }

    /// Sets all that the host function `argument` gives, which need not be UTF-8.
    #[must_use]
    pub fn command_line(mut self, program_name: OsString, args: &[OsString]) -> Self {
        self.command_line = vec![program_name];
        self.command_line.extend_from_slice(args);
        self
    }

    /// Grants the program one environment variable. It sees no others.
    #[must_use]
    pub fn environment_variable(mut self, name: OsString, value: OsString) -> Self {
        self.environment.insert(name, value);
        self
    }

    /// Makes the words of the arguments. They are no roots, so nothing may be allocated until the
    /// method has them.
    pub(crate) fn words(&self, heap: &mut Heap) -> Result<Vec<Word>, Trap> {
        // Each allocation may move the earlier arguments, so `words` serves as the roots. A plain
        // word could pass for a pointer, and is therefore left 0 until all allocation is done.
        let mut words: Vec<Word> = Vec::new();
        for argument in &self.args {
            let word = match argument {
                Argument::Plain(_) => 0,
                Argument::Big(int) => big::store(int, heap, &mut words)?,
                Argument::EmptyVector { heap_type } => {
                    heap.new_vector(*heap_type, 0, &mut words)?
                }
            };
            words.push(word);
        }
        for (word, argument) in words.iter_mut().zip(&self.args) {
            if let Argument::Plain(bits) = argument {
                *word = *bits;
            }
        }
        Ok(words)
    }

    fn new(
        object: &Object,
        method: MethodId,
        texts: &[impl AsRef<str>],
        kind: EntryKind,
    ) -> Result<Self, EntryError> {
        let params = object.method_type(method).args();
        let wanted = params.iter().filter(|&&ty| kind.takes_argument(ty)).count();
        let given = texts.len();
        if given > wanted || (given < wanted && kind == EntryKind::Named) {
            let name = code(object.name(method));
            let wanted = count(wanted, "argument");
            let message = format!("{name} takes {wanted}, but the command line gives {given}");
            return Err(EntryError::BadRequest(message));
        }

        let mut texts = texts.iter();
        let mut args = Vec::new();
        for &ty in params {
            if kind.takes_argument(ty)
                && let Some(text) = texts.next()
            {
                args.push(parse_argument(text.as_ref(), ty)?);
            } else {
                args.push(default_argument(object, ty));
            }
        }
        let command_line = vec![object.name(method).into()];
        Ok(Self { method, args, command_line, environment: BTreeMap::new() })
    }
}

fn parse_argument(text: &str, ty: Type) -> Result<Argument, EntryError> {
    fn plain<T: Bits + std::str::FromStr>(text: &str) -> Option<Argument> {
        let value: T = text.parse().ok()?;
        Some(Argument::Plain(value.to_word()))
    }
    let refusal = |wanted: &str| {
        EntryError::BadRequest(format!("the argument {} is not {wanted}", code(text)))
    };
    match ty {
        Type::Bool => match text {
            "true" | "1" => Ok(Argument::Plain(1)),
            "false" | "0" => Ok(Argument::Plain(0)),
            _ => Err(refusal("`true` or `false`")),
        },
        Type::I64 => plain::<i64>(text).ok_or_else(|| refusal("a 64-bit integer")),
        Type::F32 => plain::<f32>(text).ok_or_else(|| refusal("a number")),
        Type::F64 => plain::<f64>(text).ok_or_else(|| refusal("a number")),
        Type::Big => big::parse(text).map(Argument::Big).ok_or_else(|| refusal("an integer")),
        _ => plain::<i32>(text).ok_or_else(|| refusal("a 32-bit integer")),
    }
}

/// What a parameter gets if the command line has nothing for it: an empty vector, or else zero.
fn default_argument(object: &Object, ty: Type) -> Argument {
    match (ty, object.declarations().shape(ty)) {
        (Type::Ref(heap_type), Some(Shape::Vector(_))) => Argument::EmptyVector { heap_type },
        _ => Argument::Plain(0),
    }
}

/// Whether any method calls the host function `argument_count`.
fn asks_for_arguments(object: &Object) -> bool {
    let mut instructions = object.method_ids().flat_map(|id| object.instructions(id));
    instructions.any(|instruction| {
        instruction.opcode == Opcode::CallHost
            && object.host(instruction.operand as u32) == Some(Host::ArgumentCount)
    })
}

fn find_method(object: &Object, name: &str) -> Option<MethodId> {
    object.method_ids().find(|&id| object.name(id) == name)
}

fn find_main(object: &Object) -> Result<MethodId, EntryError> {
    if let Some(method) = find_method(object, "main") {
        return Ok(method);
    }
    let qualified: Vec<MethodId> =
        object.method_ids().filter(|&id| object.name(id).ends_with(".main")).collect();
    let problem = match qualified[..] {
        [method] => return Ok(method),
        [] => "there is no method `main`",
        _ => "several methods are named `….main`",
    };
    Err(EntryError::NoMain(with_choices(object, problem)))
}

/// The error suggests a method that has `name` as its last part, or else one with a similar name.
fn no_such_method(object: &Object, name: &str) -> EntryError {
    let names = || object.method_ids().map(|id| object.name(id));
    let suffix = format!(".{name}");
    let qualified = names().find(|known| known.ends_with(&suffix));
    let hint = match qualified.or_else(|| nearest(name, names())) {
        Some(suggestion) => format!(" (did you mean {}?)", code(suggestion)),
        None => String::new(),
    };
    let problem = format!("there is no method {}{hint}", code(name));
    EntryError::BadRequest(with_choices(object, &problem))
}

/// Adds a list of the methods that could be run to the description of a problem.
fn with_choices(object: &Object, problem: &str) -> String {
    const MOST_LISTED: usize = 40;
    let method_count = object.methods().len();
    if method_count == 0 {
        return format!("{problem}; the file has no methods at all");
    }
    let mut lines = vec![format!("{problem}; `--entry NAME` runs any of these:")];
    for id in object.method_ids().take(MOST_LISTED) {
        let signature = inspect::signature(object, id).to_string();
        lines.push(format!("  {}", clipped(&signature, ECHOED_LINE_BYTES)));
    }
    if method_count > MOST_LISTED {
        let unlisted = method_count - MOST_LISTED;
        lines.push(format!("  and {unlisted} more, which `ctobjdump -t` lists"));
    }
    lines.join("\n")
}
