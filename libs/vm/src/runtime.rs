//! What both engines share: strings, arrays, the console, the limits, and the operations that are
//! more than a machine instruction.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ct_cil::{Host, Object, Type, Version};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::arrays::{self, Arrays};
use crate::console::{Console, Streams};
use crate::word::{self, STRING_TAG, Word};
use crate::{Limits, Trap, Value};

pub(crate) struct Runtime<'a> {
    pub object: &'a Object,
    pub arrays: Arrays,
    pub console: Console<'a>,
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
        object: &'a Object,
        limits: Limits,
        max_stack: usize,
        streams: Streams<'s>,
        alarm: Option<&'a AtomicBool>,
    ) -> Self {
        let arrays = Arrays::new(if object.version() == Version::V1 { 0 } else { limits.memory });
        let (console, time) = (Console::new(streams), limits.time.unwrap_or_default());
        let (strings, numbers) = Default::default();
        Self { object, arrays, console, max_stack, alarm, time, strings, numbers }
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
            (Type::Array, _) => Value::Array { length: arrays::length(word) },
        }
    }

    pub fn print(&mut self, any: Word) -> Result<(), Trap> {
        self.console.write(format_args!("{}\n", self.value(any, Type::Any)))
    }

    /// Gives 0 for a function without a result.
    pub fn call_host(&mut self, host: Host, args: &[Word]) -> Result<Word, Trap> {
        let argument = || self.value(args[0], host.params()[0]);
        match host {
            Host::Write | Host::WriteI64 => self.console.write(argument())?,
            Host::Error | Host::ErrorI64 => self.console.write_error(argument())?,
            Host::ReadI64 => return self.console.read_integer().map(|int| int as Word),
        }
        Ok(0)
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
