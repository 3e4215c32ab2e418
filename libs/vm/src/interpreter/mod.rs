//! The interpreter. Verified code is [`translate`]d to registers, which the [`machine`] runs; what
//! that defers is done here, in safe code. Code of version 1 without a proof is run by [`unproven`].

mod arithmetic;
mod machine;
mod step;
mod tracer;
mod translate;
mod unproven;

use ct_cil::{MethodId, Object, Proof};

use self::machine::{Link, Machine, Stop};
use self::step::{Step, Three};
use self::tracer::Tracer;
use self::translate::{Code, Entry, Origin, translate};
pub(crate) use self::unproven::run as run_unproven;
use crate::heap::Roots;
use crate::region::Region;
use crate::runtime::{Runtime, Service};
use crate::trace::{self, Site};
use crate::word::{WORD_BYTES, Word};
use crate::{RunError, Trap};

/// The call that starts a run, and the halt that it returns to. They belong to no method.
const STARTING_STEPS: usize = 2;

pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
    is_traced: bool,
) -> Result<Option<Word>, RunError> {
    let object = runtime.object;
    let mut stack = Region::reserve(runtime.max_stack.max((args.len() + 1) * WORD_BYTES));
    let links = stack.words().len();
    stack.words_mut().get_mut(..args.len()).ok_or(runtime.stack_overflow())?.copy_from_slice(args);
    let code = Code {
        steps: vec![Step::Call { method: method as u32, at: 0 }, Step::Halt],
        origins: vec![Origin::default(); STARTING_STEPS],
        entries: vec![Entry::default(); object.methods().len()],
        uses_arrays: false,
    };
    let mut run = Run { object, proof, code, machine: Machine { stack, next: 0, base: 0, links } };
    match run.finish(runtime, is_traced) {
        Ok(result) => Ok(proof.result(method).map(|_| result)),
        Err(trap) => Err(trace::error(object, trap, run.frames().map(|frame| frame.site))),
    }
}

struct Run<'a> {
    object: &'a Object,
    proof: &'a Proof,
    code: Code,
    machine: Machine,
}

#[derive(Clone, Copy)]
struct Frame {
    site: Site,
    /// Where its registers start in the stack.
    base: usize,
    /// See [`Origin::settled`].
    settled: usize,
}

impl Run<'_> {
    fn finish(&mut self, runtime: &mut Runtime, is_traced: bool) -> Result<Word, Trap> {
        let mut tracer = Tracer::new(Some(self.proof));
        loop {
            // SAFETY: only `translate` adds code, and the machine is changed only below.
            match unsafe { self.machine.run(&self.code, runtime) } {
                Stop::Deferred => {}
                Stop::Untranslated(method) => {
                    translate(method, runtime, self.proof, is_traced, &mut self.code);
                    self.machine.next -= 1;
                    continue;
                }
                Stop::Failed(trap) => return Err(trap),
            }
            match self.code.steps[self.machine.next - 1] {
                Step::Serve { at, service } => {
                    let operands = [at, at + 1, at + 2].map(|it| *self.register(it));
                    *self.register(at) = runtime.serve(service, operands, self)?;
                }
                Step::Big(opcode, Three { to, a, b }) => {
                    let operands = [a, b, b].map(|it| *self.register(it));
                    *self.register(to) = runtime.serve(Service::Big(opcode), operands, self)?;
                }
                Step::RecordNew { fields, .. } => {
                    runtime.heap.make_room(1 + usize::from(fields), self)?;
                    self.machine.next -= 1;
                }
                Step::Trace => {
                    let Frame { site, base, settled } =
                        self.frames().next().expect("a method is running");
                    let first = base + self.object.method_type(site.method).locals.len();
                    tracer.show(
                        runtime,
                        site,
                        &self.machine.stack.words()[first..first + settled],
                    )?;
                }
                Step::Halt => return Ok(*self.register(0)),
                _ => unreachable!("the machine defers no other step"),
            }
        }
    }

    fn register(&mut self, register: u32) -> &mut Word {
        &mut self.machine.stack.words_mut()[self.machine.base + register as usize]
    }

    /// Innermost first.
    fn frames(&self) -> impl Iterator<Item = Frame> {
        let Machine { stack, next, base, links } = &self.machine;
        let callers = stack.words()[*links..].iter().scan(*base, |base, &link| {
            *base -= Link(link).shift();
            Some((Link(link).next(), *base))
        });
        let places = [(*next, *base)].into_iter().chain(callers);
        places.filter(|&(next, _)| next > STARTING_STEPS).map(|(next, base)| {
            let Origin { offset, settled } = self.code.origins[next - 1];
            let site = Site { method: self.object.method_at(offset), offset };
            Frame { site, base, settled: settled as usize }
        })
    }
}

impl Roots for Run<'_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for Frame { site, base, settled } in Vec::from_iter(self.frames()) {
            let locals = self.object.method_type(site.method).locals;
            let depth = self.proof.depth(site.offset).expect("the site was reached");
            let operands =
                (0..depth).rev().zip(self.proof.stack(site.offset)).skip(depth - settled);
            let operands = operands.map(|(depth, ty)| (locals.len() + depth, ty));
            for (register, ty) in locals.iter().copied().enumerate().chain(operands) {
                if self.object.declarations().is_collected(ty) {
                    let root = &mut self.machine.stack.words_mut()[base + register];
                    *root = replace(*root);
                }
            }
        }
    }
}
