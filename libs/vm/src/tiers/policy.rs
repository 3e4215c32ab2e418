//! When to compile, and what.
//!
//! The interpreter counts the calls of each method and the iterations of each loop. From the counts
//! comes their *heat*: an estimate of the time that has gone into interpreting them, inner loops
//! included. Code is *hot* once its heat reaches a share of what compiling it would cost. So code that
//! runs a few times is never compiled, and little time is lost on code that runs for long.
//!
//! That rule alone would compile some loops just before they end, and others much too late. So where
//! the rest of a loop can be [foretold](super::forecast), the time still to come decides instead.
//!
//! An inner loop gets hot before the loop or method around it. Compiling one after the other would
//! compile the inner loop twice. So the outer one is taken at once, if it repeats and is nearly hot.

use std::hash::BuildHasher;
use std::ops::Range;

use ct_cil::{MethodId, Object};
use rustc_hash::FxBuildHasher;

use super::cost::{self, Cost};
use super::forecast::Forecaster;
use crate::interpreter::{Counter, CounterId, Instrumentation, Interpreter};

/// A counter expires after this many calls or iterations, and only then is heat added up.
const PERIOD: u32 = 512;
/// One in this many entries to native code is charged for all of them. It is prime, so that it does
/// not fall in step with a loop.
const SAMPLING_PERIOD: u32 = 61;
/// Code that has been entered this often is expected to be entered again.
const REPEATS: u32 = 3;
/// Code is hot when its heat is the cost of compiling it, divided by this.
const HOT_DIVISOR: Cost = 2;
/// The same for being nearly hot.
const NEARLY_HOT_DIVISOR: Cost = 6;
/// The same for acting on a forecast. A loop may break off early, so it must first have run a little.
const TRUST_DIVISOR: Cost = 24;

/// Has `Engine::Auto` compile code that is not hot, to test the passage between the engines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TierUp {
    /// Each method is compiled for its second call, and each loop for its second iteration.
    Always,
    /// Each method and each loop is compiled after a count that is drawn from this seed.
    Seeded(u64),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    Interpret,
    Trace,
    /// In a method that the JIT refuses, the loops are still compiled when they are hot.
    CompileAtFirstCall,
    CompileWhenHot,
    Forced(TierUp),
}

impl Strategy {
    pub(super) fn instrumentation(self) -> Instrumentation {
        match self {
            Self::Interpret => Instrumentation::None,
            Self::Trace => Instrumentation::Trace,
            _ => Instrumentation::Counters,
        }
    }
}

pub(super) struct Policy<'a> {
    object: &'a Object,
    strategy: Strategy,
    /// What is known of the code of each counter.
    profiles: Vec<Profile>,
    total_heat: Cost,
    entries_until_sample: u32,
}

#[derive(Default)]
struct Profile {
    heat: Cost,
    /// It is worked out when the counter first expires.
    cost_of_one_pass: Option<Cost>,
    /// The heat when the counter last expired.
    last_heat: Cost,
    forecaster: Forecaster,
    /// Whether the JIT has been asked for it, with or without success.
    is_settled: bool,
}

impl<'a> Policy<'a> {
    pub fn new(object: &'a Object, strategy: Strategy) -> Self {
        Self {
            object,
            strategy,
            profiles: Vec::new(),
            total_heat: 0,
            entries_until_sample: SAMPLING_PERIOD,
        }
    }

    pub fn compiles_at_first_call(&self) -> bool {
        self.strategy == Strategy::CompileAtFirstCall
    }

    /// To be called when a method has been translated.
    pub fn start_new_counters(&mut self, counters: &[Counter]) {
        for (id, counter) in counters.iter().enumerate().skip(self.profiles.len()) {
            let is_loop = counter.loop_offsets.is_some();
            counter.expire_after(match self.strategy {
                Strategy::Forced(TierUp::Always) if is_loop => 2,
                Strategy::Forced(TierUp::Always) => 1,
                Strategy::Forced(TierUp::Seeded(seed)) => arbitrary_count(seed, id),
                _ => PERIOD,
            });
            // With this strategy, a method is translated only after the JIT has refused it.
            let is_settled = !is_loop && self.compiles_at_first_call();
            self.profiles.push(Profile { is_settled, ..Profile::default() });
        }
    }

    /// Restarts the counter, and gives that of the code to compile, if there is any.
    pub fn counter_expired(
        &mut self,
        id: CounterId,
        interpreter: &Interpreter,
    ) -> Option<CounterId> {
        let counters = interpreter.counters();
        let counter = &counters[id];
        if self.profiles[id].is_settled {
            counter.expire_after(u32::MAX);
            return None;
        }
        counter.expire_after(PERIOD);
        let chosen = if let Strategy::Forced(_) = self.strategy {
            id
        } else {
            let offsets = self.offsets(counter);
            let one_pass = *self.profiles[id]
                .cost_of_one_pass
                .get_or_insert_with(|| cost::of_one_pass(self.object, counter.method, &offsets));
            self.add_heat(id, one_pass * Cost::from(PERIOD), counters);
            let is_hot = self.is_hot(id, interpreter);
            if self.total_heat < cost::STARTING_THE_JIT / HOT_DIVISOR {
                return None;
            }
            self.choose(id, is_hot, counters)?
        };
        self.profiles[chosen].is_settled = true;
        // If the interpreter stays in this loop, it can get hot a second time and be compiled alone.
        self.profiles[id].heat = 0;
        self.profiles[id].last_heat = 0;
        self.profiles[id].forecaster = Forecaster::default();
        Some(chosen)
    }

    /// The interpreter enters native code, which it would be spared if it were native itself.
    pub fn left_interpreter(&mut self, interpreter: &Interpreter) {
        self.entries_until_sample -= 1;
        if self.entries_until_sample > 0 {
            return;
        }
        self.entries_until_sample = SAMPLING_PERIOD;
        if let Some(id) = interpreter.innermost_counter() {
            let heat = cost::ENTERING_NATIVE_CODE * Cost::from(SAMPLING_PERIOD);
            self.add_heat(id, heat, interpreter.counters());
        }
    }

    /// Whether to compile a method that native code is about to call.
    pub fn is_hot_callee_of_native_code(
        &mut self,
        method: MethodId,
        interpreter: &Interpreter,
    ) -> bool {
        let Some(id) = interpreter.counter_of(method) else { return self.compiles_at_first_call() };
        self.profiles[id].heat += cost::LEAVING_NATIVE_CODE;
        let is_hot = self.has_heat(id, HOT_DIVISOR, interpreter.counters());
        self.profiles[id].is_settled |= is_hot;
        is_hot
    }

    fn add_heat(&mut self, id: CounterId, heat: Cost, counters: &[Counter]) {
        self.total_heat += heat;
        for enclosing in outwards_from(id, counters) {
            self.profiles[enclosing].heat += heat;
        }
    }

    /// Whether the code of the counter that has just expired is worth compiling by itself.
    fn is_hot(&mut self, id: CounterId, interpreter: &Interpreter) -> bool {
        let cost = cost::of_compiling(&self.offsets(&interpreter.counters()[id]));
        let profile = &mut self.profiles[id];
        let heat_of_period = profile.heat - profile.last_heat;
        profile.last_heat = profile.heat;
        let forecast =
            interpreter.gap_of_loop_test().and_then(|gap| profile.forecaster.sample(gap));
        let Some(forecast) = forecast else { return profile.heat >= cost / HOT_DIVISOR };

        let heat_of_earlier_runs = profile.heat.saturating_sub(forecast.done * heat_of_period);
        let heat_to_come = forecast.left.saturating_mul(heat_of_period);
        let is_trusted = profile.heat >= cost / TRUST_DIVISOR;
        heat_of_earlier_runs >= cost / HOT_DIVISOR || (is_trusted && heat_to_come >= cost)
    }

    /// The outermost code that is worth compiling, of that which holds the counter.
    fn choose(&self, id: CounterId, is_hot: bool, counters: &[Counter]) -> Option<CounterId> {
        let mut chosen = if is_hot { Some(id) } else { None };
        for candidate in outwards_from(id, counters).skip(1) {
            let profile = &self.profiles[candidate];
            if profile.is_settled {
                break;
            }
            let has_expired = profile.cost_of_one_pass.is_some();
            // Such a loop judges for itself when its counter expires, since it may have a forecast.
            if chosen.is_none() && profile.forecaster.is_steady() {
                continue;
            }
            let repeats = has_expired || PERIOD - counters[candidate].remaining() >= REPEATS;
            let divisor = if chosen.is_some() { NEARLY_HOT_DIVISOR } else { HOT_DIVISOR };
            if repeats && self.has_heat(candidate, divisor, counters) {
                chosen = Some(candidate);
            }
        }
        chosen
    }

    fn has_heat(&self, id: CounterId, divisor: Cost, counters: &[Counter]) -> bool {
        self.profiles[id].heat >= cost::of_compiling(&self.offsets(&counters[id])) / divisor
    }

    fn offsets(&self, counter: &Counter) -> Range<u32> {
        let code = self.object.methods()[counter.method].code();
        counter.loop_offsets.clone().unwrap_or(code.start as u32..code.end as u32)
    }
}

/// A counter, then those of the loops around it, and last that of its method.
fn outwards_from(id: CounterId, counters: &[Counter]) -> impl Iterator<Item = CounterId> {
    std::iter::successors(Some(id), |&inner| counters[inner].enclosing)
}

/// A count from 1 to 64. Small counts are the likeliest, since most loops of a test are short.
fn arbitrary_count(seed: u64, id: CounterId) -> u32 {
    let bits = FxBuildHasher.hash_one((seed, id));
    let most = 1 << (bits % 7);
    1 + (bits >> 32) as u32 % most
}
