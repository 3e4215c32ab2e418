//! What both engines share: strings, memory, streams, the limits, and the operations that are more
//! than a few machine instructions.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ct_cil::{Host, Object, Opcode, Shape, Type, Verified};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::arrays::{self, Arrays};
use crate::console::{Channel, Console, Streams};
use crate::heap::{Heap, Roots};
use crate::host::{Folders, OpenStreams};
use crate::word::{self, Bits, STRING_TAG, Word};
use crate::{Call, Settings, Supervisor, Trap, Value, big};

/// What an engine leaves to the runtime. Any of these may move the objects on the heap, but only
/// after it has read its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Service {
    Host(Host),
    Print,
    ArrayNew,
    ArrayFree,
    VectorNew {
        shape: u32,
    },
    /// For a record that the engine then makes itself.
    MakeRoom {
        words: u32,
    },
    Big(Opcode),
}

/// A service ignores those that it does not take.
pub(crate) type Operands = [Word; 3];

pub(crate) struct Runtime<'a> {
    pub object: &'a Object,
    pub arrays: Arrays,
    pub heap: Heap,
    pub console: Console<'a>,
    pub streams: OpenStreams<'a>,
    pub folders: Folders,
    pub may_execute: bool,
    pub call: &'a Call,
    pub supervisor: &'a Supervisor,
    pub max_stack: usize,
    /// Set when the time is up. `None` if there is no limit.
    pub alarm: Option<&'a AtomicBool>,
    time: Duration,
    strings: IndexSet<&'a str, FxBuildHasher>,
    /// From the offset of a constant to its place in `strings`.
    numbers: FxHashMap<u32, usize>,
}

impl<'a> Runtime<'a> {
    pub fn new<'s: 'a>(
        module: &'a Verified,
        call: &'a Call,
        settings: &'a Settings,
        streams: Streams<'s>,
        supervisor: &'a Supervisor,
        alarm: Option<&'a AtomicBool>,
    ) -> Self {
        let (object, limits) = (module.object(), settings.limits);
        let memory = limits.memory.min(crate::Limits::MOST_MEMORY);
        Self {
            object,
            arrays: Arrays::new(memory),
            heap: Heap::new(object.declarations(), memory, settings.stresses_collector),
            console: Console::new(streams, supervisor),
            streams: OpenStreams::new(memory, supervisor),
            folders: Folders::open(&settings.access.directories),
            may_execute: settings.access.may_execute,
            call,
            supervisor,
            max_stack: limits.stack_for(module),
            alarm,
            time: limits.time.unwrap_or_default(),
            strings: IndexSet::default(),
            numbers: FxHashMap::default(),
        }
    }

    /// Gives 0 for a service without a result.
    pub fn serve(
        &mut self,
        service: Service,
        operands @ [first, second, _]: Operands,
        roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        match service {
            Service::Host(host) => return self.call_host(host, operands, roots),
            Service::ArrayNew => return self.arrays.allocate(first as i64),
            Service::VectorNew { shape } => {
                return self.heap.new_vector(shape, first as i64, roots);
            }
            Service::Big(opcode) => {
                return big::exact(opcode, [first, second], &mut self.heap, roots);
            }
            Service::Print => self.print(first)?,
            Service::ArrayFree => self.arrays.free(first),
            Service::MakeRoom { words } => self.heap.make_room(words as usize, roots)?,
        }
        Ok(0)
    }

    /// The string at an offset of the constants. Its text is read only the first time.
    pub fn string(&mut self, offset: u32) -> Word {
        let number = || self.strings.insert_full(self.object.constant(offset)).0;
        *self.numbers.entry(offset).or_insert_with(number) as Word | STRING_TAG
    }

    pub fn value(&self, word: Word, ty: Type) -> Value {
        match (ty, word::to_i32(word)) {
            (Type::Any, Some(int)) => Value::Int(int.into()),
            (Type::Any, None) => Value::String(self.strings[word as u32 as usize].to_string()),
            (Type::Bool, _) => Value::Bool(word != 0),
            (Type::I64, _) => Value::Int(word as i64),
            (Type::I32, _) => Value::Int(i32::from_word(word).into()),
            (Type::F32, _) => Value::Float(f32::from_word(word).into()),
            (Type::F64, _) => Value::Float(f64::from_word(word)),
            (Type::Big, _) => {
                let int = big::load(word, &self.heap);
                i64::try_from(&int).map_or(Value::Big(int), Value::Int)
            }
            (Type::Array, _) => Value::Array { length: arrays::length(word) },
            (Type::Ref(_), Some(0)) => Value::Null,
            (Type::Ref(shape), _) => match &self.object.declarations().shapes[shape as usize] {
                (_, Shape::Vector(_)) => {
                    Value::Array { length: self.heap.vector(word).map_or(0, |it| it.1) }
                }
                (name, _) => Value::Reference(ct_source::text::printable(name).into()),
            },
        }
    }

    pub fn print(&mut self, any: Word) -> Result<(), Trap> {
        self.console.write(Channel::Output, format_args!("{}\n", self.value(any, Type::Any)))
    }

    #[inline]
    pub fn check_time(&self) -> Result<(), Trap> {
        if self.alarm.is_some_and(|alarm| alarm.load(Ordering::Relaxed)) {
            Err(self.timeout())
        } else {
            Ok(())
        }
    }

    pub fn timeout(&self) -> Trap {
        Trap::Timeout(self.time)
    }

    pub fn stack_overflow(&self) -> Trap {
        Trap::StackOverflow { limit: self.max_stack }
    }
}

/// `base` to the power `exponent`, wrapping. Native code calls this too.
pub(crate) extern "C" fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut result: u64 = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result.wrapping_mul(base);
        }
        (base, exponent) = (base.wrapping_mul(base), exponent >> 1);
    }
    result
}
