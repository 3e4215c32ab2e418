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

/// An operation that an engine leaves to the runtime. Any of these may move the objects on the
/// heap, but only after it has read its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Service {
    Host(Host),
    Print,
    ArrayNew,
    ArrayFree,
    VectorNew {
        /// The index of the vector's heap type.
        shape: u32,
    },
    /// Makes room on the heap for a record, which the engine then allocates itself.
    MakeRoom {
        words: u32,
    },
    Big(Opcode),
}

/// The operands of a service. One that takes fewer than three ignores the rest.
pub(crate) type Operands = [Word; 3];

pub(crate) struct Runtime<'a> {
    pub object: &'a Object,
    pub arrays: Arrays,
    pub heap: Heap,
    /// They are boxed, since native code holds their address.
    pub limbs: Box<crate::host::LimbRegisters>,
    pub console: Console<'a>,
    pub streams: OpenStreams<'a>,
    pub folders: Folders,
    pub may_execute: bool,
    pub call: &'a Call,
    pub supervisor: &'a Supervisor,
    pub max_stack: usize,
    /// Another thread sets this when the time is up. It is `None` if there is no time limit.
    pub alarm: Option<&'a AtomicBool>,
    time_limit: Duration,
    /// The distinct strings that have been used. A string's number is its index in here.
    strings: IndexSet<&'a str, FxBuildHasher>,
    /// The number of the string at each offset of the constants that has been used.
    string_numbers: FxHashMap<u32, usize>,
}

impl<'a> Runtime<'a> {
    pub fn new<'s: 'a>(
        verified: &'a Verified,
        call: &'a Call,
        settings: &'a Settings,
        streams: Streams<'s>,
        supervisor: &'a Supervisor,
        alarm: Option<&'a AtomicBool>,
    ) -> Self {
        let object = verified.object();
        let limits = settings.limits;
        let memory = limits.memory.min(crate::Limits::MOST_MEMORY);
        Self {
            object,
            arrays: Arrays::new(memory),
            heap: Heap::new(object.declarations(), memory, settings.stresses_collector),
            limbs: Box::default(),
            console: Console::new(streams, supervisor),
            streams: OpenStreams::new(memory, supervisor),
            folders: Folders::open(&settings.access.directories),
            may_execute: settings.access.may_execute,
            call,
            supervisor,
            max_stack: limits.stack_for(verified),
            alarm,
            time_limit: limits.time.unwrap_or_default(),
            strings: IndexSet::default(),
            string_numbers: FxHashMap::default(),
        }
    }

    /// Carries out a service. One without a result gives 0.
    pub fn serve(
        &mut self,
        service: Service,
        operands: Operands,
        roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        let [first, second, _] = operands;
        match service {
            Service::Host(host) => self.call_host(host, operands, roots),
            Service::ArrayNew => self.arrays.allocate(first as i64),
            Service::VectorNew { shape } => self.heap.new_vector(shape, first as i64, roots),
            Service::Big(opcode) => big::exact(opcode, [first, second], &mut self.heap, roots),
            Service::Print => {
                self.print(first)?;
                Ok(0)
            }
            Service::ArrayFree => {
                self.arrays.free(first);
                Ok(0)
            }
            Service::MakeRoom { words } => {
                self.heap.make_room(words as usize, roots)?;
                Ok(0)
            }
        }
    }

    /// The word for the string at an offset of the constants. Strings are interned, so comparing two
    /// words compares their texts. The text at an offset is read only the first time.
    pub fn string(&mut self, offset: u32) -> Word {
        let number = self.string_numbers.entry(offset).or_insert_with(|| {
            let (number, _is_new) = self.strings.insert_full(self.object.constant(offset));
            number
        });
        *number as Word | STRING_TAG
    }

    /// Decodes a word of a known type.
    pub fn value(&self, word: Word, ty: Type) -> Value {
        match ty {
            Type::Any => match word::to_i32(word) {
                Some(int) => Value::Int(int.into()),
                None => Value::String(self.strings[word as u32 as usize].to_string()),
            },
            Type::Bool => Value::Bool(word != 0),
            Type::I64 => Value::Int(word as i64),
            Type::I32 => Value::Int(i32::from_word(word).into()),
            Type::F32 => Value::Float(f32::from_word(word).into()),
            Type::F64 => Value::Float(f64::from_word(word)),
            Type::Big => {
                let int = big::load(word, &self.heap);
                match i64::try_from(&int) {
                    Ok(int) => Value::Int(int),
                    Err(_) => Value::Big(int),
                }
            }
            Type::Array => Value::Array { length: arrays::length(word) },
            Type::Ref(_) if word == 0 => Value::Null,
            Type::Ref(index) => {
                let (name, heap_type) = &self.object.declarations().shapes[index as usize];
                if let Shape::Vector(_) = heap_type {
                    let vector = self.heap.vector(word).expect("the reference is not null");
                    Value::Array { length: vector.length }
                } else {
                    Value::Reference(ct_source::text::printable(name).into())
                }
            }
        }
    }

    /// Prints a value of type `any` on a line of its own.
    pub fn print(&mut self, any: Word) -> Result<(), Trap> {
        self.console.write(Channel::Output, format_args!("{}\n", self.value(any, Type::Any)))
    }

    /// Tells the reader of a dump why nothing is compiled.
    pub fn note_interpretation(&mut self, reason: &str) -> Result<(), Trap> {
        self.console.write(Channel::Error, format!("; the file is interpreted: {reason}\n"))?;
        self.console.flush()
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
        Trap::Timeout(self.time_limit)
    }

    pub fn stack_overflow(&self) -> Trap {
        Trap::StackOverflow { limit: self.max_stack }
    }
}

/// Raises `base` to a power by repeated squaring, and wraps on overflow. Native code calls this too.
pub(crate) extern "C" fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut result: u64 = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    result
}
