//! Choosing the method to run, and reading its arguments.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;

use ct_cil::{Host, MethodId, Object, Opcode, Shape, Type, inspect};
use ct_source::limits::ECHOED_LINE_BYTES;
use ct_source::text::{clipped, code, count, nearest};

use dashu_int::IBig;

use crate::runtime::Runtime;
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

#[derive(Debug)]
enum Argument {
    Plain(Word),
    Big(IBig),
    EmptyVector { shape: u32 },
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
    /// The method `main`, else the only one named `….main`. Its integer parameters take `args`,
    /// and whatever gets none is zero. A program that asks the host for its arguments gets any.
    pub fn main(object: &Object, args: &[impl AsRef<str>]) -> Result<Self, EntryError> {
        let qualified: Vec<MethodId> =
            object.method_ids().filter(|&id| object.name(id).ends_with(".main")).collect();
        let method = match (find(object, "main"), &qualified[..]) {
            (Some(method), _) | (None, &[method]) => method,
            (None, []) => {
                return Err(EntryError::NoMain(with_choices(object, "there is no method `main`")));
            }
            (None, _) => {
                return Err(EntryError::NoMain(with_choices(
                    object,
                    "several methods are named `….main`",
                )));
            }
        };
        let takes_argument = |ty| matches!(ty, Type::Any | Type::I32 | Type::I64 | Type::Big);
        let is_for_host = !args.is_empty()
            && object.method_type(method).args().is_empty()
            && asks_for_arguments(object);
        let mut call =
            Self::new(object, method, if is_for_host { &[] } else { args }, takes_argument, true)?;
        call.command_line.extend(args.iter().map(|arg| arg.as_ref().into()));
        Ok(call)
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

    /// The arguments. Nothing may be allocated before the method has them.
    pub(crate) fn words(&self, runtime: &mut Runtime) -> Result<Vec<Word>, Trap> {
        let mut objects: Vec<Word> = Vec::new();
        for argument in &self.args {
            let object = match argument {
                Argument::Plain(_) => 0,
                Argument::Big(int) => big::store(int, &mut runtime.heap, &mut objects)?,
                Argument::EmptyVector { shape } => {
                    runtime.heap.new_vector(*shape, 0, &mut objects)?
                }
            };
            objects.push(object);
        }
        let word =
            |(argument, object)| if let &Argument::Plain(word) = argument { word } else { object };
        Ok(self.args.iter().zip(objects).map(word).collect())
    }

    /// The method `name`. Each of its parameters, arrays and references aside, takes one of `args`.
    pub fn named(
        object: &Object,
        name: &str,
        args: &[impl AsRef<str>],
    ) -> Result<Self, EntryError> {
        let Some(method) = find(object, name) else {
            let (names, suffix) =
                (|| object.method_ids().map(|id| object.name(id)), format!(".{name}"));
            let near =
                names().find(|known| known.ends_with(&suffix)).or_else(|| nearest(name, names()));
            let hint =
                near.map_or(String::new(), |near| format!(" (did you mean {}?)", code(near)));
            return Err(EntryError::BadRequest(with_choices(
                object,
                &format!("there is no method {}{hint}", code(name)),
            )));
        };
        Self::new(object, method, args, |ty| !matches!(ty, Type::Array | Type::Ref(_)), false)
    }

    fn new(
        object: &Object,
        method: MethodId,
        args: &[impl AsRef<str>],
        takes_argument: fn(Type) -> bool,
        may_omit: bool,
    ) -> Result<Self, EntryError> {
        let params = object.method_type(method).args();
        let wanted = params.iter().filter(|&&ty| takes_argument(ty)).count();
        if args.len() > wanted || args.len() < wanted && !may_omit {
            let (name, wanted) = (code(object.name(method)), count(wanted, "argument"));
            return Err(EntryError::BadRequest(format!(
                "{name} takes {wanted}, but the command line gives {}",
                args.len()
            )));
        }
        let mut args = args.iter();
        let words =
            params.iter().map(|&ty| match takes_argument(ty).then(|| args.next()).flatten() {
                Some(text) => argument(text.as_ref(), ty),
                None => Ok(match (ty, object.declarations().shape(ty)) {
                    (Type::Ref(shape), Some(Shape::Vector(_))) => Argument::EmptyVector { shape },
                    _ => Argument::Plain(0),
                }),
            });
        Ok(Self {
            method,
            args: words.collect::<Result<_, _>>()?,
            command_line: vec![object.name(method).into()],
            environment: BTreeMap::new(),
        })
    }
}

fn argument(text: &str, ty: Type) -> Result<Argument, EntryError> {
    fn plain<T: Bits + std::str::FromStr>(text: &str) -> Option<Argument> {
        text.parse::<T>().ok().map(|value| Argument::Plain(value.to_word()))
    }
    let (argument, wanted) = match (ty, text) {
        (Type::Bool, "1" | "0") => (plain::<i32>(text), ""),
        (Type::Bool, _) => (plain::<bool>(text), "`true` or `false`"),
        (Type::I64, _) => (plain::<i64>(text), "a 64-bit integer"),
        (Type::F32, _) => (plain::<f32>(text), "a number"),
        (Type::F64, _) => (plain::<f64>(text), "a number"),
        (Type::Big, _) => (big::parse(text).map(Argument::Big), "an integer"),
        _ => (plain::<i32>(text), "a 32-bit integer"),
    };
    argument.ok_or_else(|| {
        EntryError::BadRequest(format!("the argument {} is not {wanted}", code(text)))
    })
}

fn asks_for_arguments(object: &Object) -> bool {
    let mut code = object.method_ids().flat_map(|id| object.instructions(id));
    code.any(|it| {
        it.opcode == Opcode::CallHost && object.host(it.operand as u32) == Some(Host::ArgumentCount)
    })
}

fn find(object: &Object, name: &str) -> Option<MethodId> {
    object.method_ids().find(|&id| object.name(id) == name)
}

fn with_choices(object: &Object, problem: &str) -> String {
    const LISTED: usize = 40;
    let list: String = object
        .method_ids()
        .take(LISTED)
        .map(|id| inspect::signature(object, id).to_string())
        .map(|signature| format!("\n  {}", clipped(&signature, ECHOED_LINE_BYTES)))
        .collect();
    match object.methods().len() {
        0 => format!("{problem}; the file has no methods at all"),
        1..=LISTED => format!("{problem}; `--entry NAME` runs any of these:{list}"),
        all => format!(
            "{problem}; `--entry NAME` runs any of these:{list}\n  and {} more, which `ctobjdump -t` lists",
            all - LISTED
        ),
    }
}
