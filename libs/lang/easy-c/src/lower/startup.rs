//! What runs before `main@Easy_C`: it makes the null objects, the literals and the globals.
//!
//! Null objects may point to each other in a circle, so all are made before any is filled.

use ct_ir::{
    Constant, Function, FunctionId, GlobalId, Linkage, Module, Op, Signature, Terminator, Type,
    Value, VectorOp,
};
use ct_source::{Span, latin9};

use super::Lowering;
use super::output::{Output, StaticValue};
use crate::program::{Instance, RoutineId};
use crate::scalar::Scalar;
use crate::types::{DefinitionKind, TypeId};

/// How many globals one function sets up. The JIT is slow on a huge function.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
enum Phase {
    Allocate,
    Fill,
    Literals,
}

const PHASES: [(Phase, &str); 3] = [
    (Phase::Allocate, "startup.allocate"),
    (Phase::Fill, "startup.fill"),
    (Phase::Literals, "startup.literals"),
];

pub(super) struct Startup {
    /// How many globals have their code.
    done: usize,
    phases: [Vec<FunctionId>; 3],
    start: Option<FunctionId>,
    arguments: FunctionId,
    main: FunctionId,
}

impl Output<'_, '_> {
    pub fn begin_startup(&mut self, module: &mut Module, main: RoutineId) -> Startup {
        let support = self.support;
        let mut function =
            |routine| self.function(module, Instance { routine, arguments: Vec::new() });
        let main = function(main);
        let arguments = function(support.arguments);
        Startup {
            done: 0,
            phases: Default::default(),
            start: support.start.map(function),
            arguments,
            main,
        }
    }

    /// Builds the code for some more globals; false if all have theirs.
    pub fn extend_startup(
        &mut self,
        module: &mut Module,
        startup: &mut Startup,
        place: Span,
    ) -> bool {
        let waiting = self.statics[startup.done..].iter().take(BATCH);
        let batch: Vec<_> = waiting.map(|(held, &id)| (held.clone(), id)).collect();
        startup.done += batch.len();
        for (phase, name) in PHASES {
            let mut due = batch
                .iter()
                .filter(|(held, _)| match phase {
                    Phase::Allocate => matches!(held, StaticValue::Null(_)),
                    Phase::Fill => !matches!(held, StaticValue::Literal(_)),
                    Phase::Literals => matches!(held, StaticValue::Literal(_)),
                })
                .peekable();
            if due.peek().is_some() {
                let id = self.declare(
                    module,
                    name.into(),
                    Signature { params: Vec::new(), result: Type::Void },
                );
                startup.phases[phase as usize].push(id);
                let mut lowering = Lowering::new(module, self, id);
                lowering.declared_at(place);
                lowering.at(place);
                for (held, global) in due {
                    lowering.set_up(held, *global, phase);
                }
                lowering.ir.terminate(Terminator::Return(None));
                lowering.ir.finish();
            }
        }
        !batch.is_empty()
    }

    pub fn finish_startup(&mut self, module: &mut Module, startup: Startup, place: Span) {
        let signature = Signature { params: Vec::new(), result: Type::I32 };
        let id = module.functions.push(Function::new("main".into(), signature, Linkage::Exported));
        let mut lowering = Lowering::new(module, self, id);
        lowering.declared_at(place);
        lowering.at(place);
        let mut ir = lowering.ir;
        for function in startup.phases.into_iter().flatten().chain(startup.start) {
            ir.call(function, &[]);
        }
        let arguments = ir.call(startup.arguments, &[]);
        let status = ir.call(startup.main, &[arguments]);
        ir.terminate(Terminator::Return(Some(status)));
        ir.finish();
    }
}

impl Lowering<'_, '_, '_> {
    fn set_up(&mut self, held: &StaticValue, global: GlobalId, phase: Phase) {
        let value = match (held, phase) {
            (&StaticValue::Null(ty), Phase::Allocate) => self.blank(ty),
            (&StaticValue::Null(ty), _) => {
                let object = self.null(ty);
                for number in 0..self.output.types.fields(ty).len() {
                    let value = self.initial(ty, number);
                    if let Type::Ref(_) = self.ir.type_of(value) {
                        self.ir.push(Op::RecordSet(number as u32), &[object, value], Type::Void);
                    }
                }
                return;
            }
            (&StaticValue::Object(id), _) => self.null(self.output.objects[id].ty),
            (StaticValue::Literal(codes), _) => self.make_literal(codes),
        };
        self.ir.push(Op::GlobalSet(global), &[value], Type::Void);
    }

    /// An object that points to nothing yet.
    fn blank(&mut self, ty: TypeId) -> Value {
        let reference_type = self.ir_type(ty);
        if let Some(DefinitionKind::Slots) = self.output.types.kind(ty) {
            let size = self.ir.int(Type::I64, 0);
            return self.ir.push(Op::Vector(VectorOp::New), &[size], reference_type);
        }
        let fields = Vec::from_iter((0..self.output.types.fields(ty).len()).map(|number| {
            let field = self.output.types.field_type(ty, number);
            let zero = Constant::zero(self.ir_type(field));
            self.ir.constant(zero)
        }));
        self.ir.push(Op::RecordNew, &fields, reference_type)
    }

    fn make_literal(&mut self, codes: &[u32]) -> Value {
        let routine = self.output.support.literal;
        let text_type = self.ir_type(self.output.routines[routine].takes[0]);
        // A constant string holds no NUL and only characters; other codes are stored afterwards.
        let character = |code: u32| latin9::character(code).filter(|&character| character != '\0');
        let constant: String = codes.iter().map(|&code| character(code).unwrap_or(' ')).collect();
        let constant = self.ir.string(&constant);
        let text = self.call_host("text_of", &[constant], text_type);
        for (index, &code) in (0..).zip(codes).filter(|&(_, &code)| character(code).is_none()) {
            let operands =
                [text, self.ir.int(Type::I64, index), self.whole(Scalar::Character, code.into())];
            self.ir.push(Op::Vector(VectorOp::Set), &operands, Type::Void);
        }
        self.call(Instance { routine, arguments: Vec::new() }, &[text])
    }
}
