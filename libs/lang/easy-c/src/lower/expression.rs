//! Expressions, calls and objects.

use ct_ir::{Comparison, Constant, Conversion, Op, Type, Value, VectorOp};
use ct_source::Span;

use super::Lowering;
use super::output::StaticValue;
use crate::operator::Binary;
use crate::program::*;
use crate::scalar::Scalar;
use crate::types::{Field, Membership, TypeId};

impl Lowering<'_, '_, '_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        self.partial_value(&expression.first, &expression.steps)
    }

    fn partial_value(&mut self, first: &Node<InitialValue>, steps: &[Node<Step>]) -> Value {
        let mut ty = self.concrete(first.ty);
        let mut value = self.first(first, ty);
        for step in steps {
            // A type has grown too large, which is reported after this function.
            if ty == TypeId::UNKNOWN {
                break;
            }
            let result = self.concrete(step.ty);
            value = self.step(value, ty, step, result);
            ty = result;
        }
        value
    }

    /// Goes to one of two blocks. A final run of `&&` and `||` needs no value to be made.
    pub(super) fn branch(
        &mut self,
        condition: &Expression,
        if_true: ct_ir::Block,
        if_false: ct_ir::Block,
    ) {
        fn logical(step: &Node<Step>) -> Option<(Binary, &Expression)> {
            match &step.kind {
                Step::Binary(operator @ (Binary::AndThen | Binary::OrElse), right) => {
                    Some((*operator, right))
                }
                _ => None,
            }
        }
        // From the last operand back, each gets a block and tells the one before it where to go.
        let mut targets = [if_true, if_false];
        let mut operands = Vec::new();
        for (operator, operand) in condition.steps.iter().rev().map_while(logical) {
            let block = self.ir.new_block();
            operands.push((block, operand, targets));
            let [when_true, when_false] = targets;
            targets =
                if operator == Binary::OrElse { [when_true, block] } else { [block, when_false] };
        }
        let value = self.partial_value(
            &condition.first,
            &condition.steps[..condition.steps.len() - operands.len()],
        );
        self.ir.branch(value, targets[0], targets[1]);
        for (block, operand, [if_true, if_false]) in operands.into_iter().rev() {
            self.ir.enter(block);
            self.branch(operand, if_true, if_false);
        }
    }

    fn first(&mut self, first: &Node<InitialValue>, ty: TypeId) -> Value {
        self.at(first.span);
        match &first.kind {
            InitialValue::Number(number) => self.number(self.scalar(ty), *number),
            InitialValue::Text(codes) => self.read(StaticValue::Literal(codes.clone())),
            InitialValue::Null => self.null(ty),
            InitialValue::Local(local) => self.ir.get(self.variables[*local]),
            InitialValue::Object(id) => match &self.output.objects[*id].kind {
                ObjectKind::Global => self.read(StaticValue::Object(*id)),
                ObjectKind::Constant(number) => {
                    self.number(self.scalar(ty), number.expect("there was no error"))
                }
                // In C, a type that is `external` comes with its null object.
                ObjectKind::External(_) if self.output.objects[*id].name == "null" => self.null(ty),
                ObjectKind::External(name) => {
                    let result = self.ir_type(ty);
                    self.call_host(name, &[], result)
                }
            },
            InitialValue::Routine(instance) => {
                let instance = self.concrete_instance(instance);
                let reference_type = self.ir_type(ty);
                let function = self.output.function(self.ir.module(), instance);
                self.ir.push(Op::FunctionRef(function), &[], reference_type)
            }
            InitialValue::Call(instance) => {
                let instance = self.concrete_instance(instance);
                self.call(instance, &[])
            }
        }
    }

    fn step(&mut self, value: Value, ty: TypeId, step: &Node<Step>, result: TypeId) -> Value {
        let operands = match &step.kind {
            Step::Binary(operator @ (Binary::AndThen | Binary::OrElse), right) => {
                return self.short_circuit(value, *operator, right);
            }
            Step::Unary(_) | Step::Fetch(_) => &[],
            Step::Binary(_, operand) | Step::Store(_, operand) => std::slice::from_ref(operand),
            Step::Call(_, operands) | Step::Invoke(operands) => operands,
        };
        let mut values = vec![value];
        values.extend(operands.iter().map(|operand| self.value(operand)));
        self.at(step.span);
        let result = self.ir_type(result);
        match &step.kind {
            Step::Unary(operator) => self.scalar_unary(self.scalar(ty), *operator, value),
            Step::Binary(operator, _) => self.binary(ty, *operator, value, values[1]),
            &Step::Fetch(number) => {
                self.require_current(value, ty, number, step.span);
                self.ir.push(Op::RecordGet(number as u32), &values, result)
            }
            &Step::Store(number, _) => {
                if let Some(Membership { selector, item }) =
                    self.output.types.fields(ty)[number].membership
                {
                    let item = self.whole(Scalar::Unsigned, item as i128);
                    self.ir.push(Op::RecordSet(selector as u32), &[value, item], Type::Void);
                }
                self.ir.push(Op::RecordSet(number as u32), &values, result)
            }
            Step::Call(instance, _) => {
                let instance = self.concrete_instance(instance);
                self.call(instance, &values)
            }
            Step::Invoke(_) => self.ir.push(Op::CallIndirect, &values, result),
        }
    }

    fn binary(&mut self, ty: TypeId, operator: Binary, left: Value, right: Value) -> Value {
        match operator {
            Binary::Identical => self.ir.compare(Comparison::Eq, left, right),
            Binary::NotIdentical => self.ir.compare(Comparison::Ne, left, right),
            _ => self.scalar_binary(self.scalar(ty), operator, left, right),
        }
    }

    fn short_circuit(&mut self, left: Value, operator: Binary, right: &Expression) -> Value {
        let result = self.ir.new_variable(Type::Bool);
        let more = self.ir.new_block();
        let end = self.ir.new_block();
        self.ir.set(result, left);
        match operator {
            Binary::AndThen => self.ir.branch(left, more, end),
            _ => self.ir.branch(left, end, more),
        }
        self.ir.enter(more);
        let right = self.value(right);
        self.ir.set(result, right);
        self.ir.enter(end);
        self.ir.get(result)
    }

    /// If the field is a member of a variant, it must be the one that the selector names.
    fn require_current(&mut self, record: Value, ty: TypeId, number: usize, span: Span) {
        let Field { name, membership, .. } = self.output.types.fields(ty)[number];
        if let Some(Membership { selector, item }) = membership {
            let current = self.ir.push(Op::RecordGet(selector as u32), &[record], Type::I32);
            let wanted = self.whole(Scalar::Unsigned, item as i128);
            let is_current = self.ir.compare(Comparison::Eq, current, wanted);
            let message = format!(
                "`{name}` is not the current member of this {}",
                self.output.types.shown(ty)
            );
            self.require(is_current, &message, span);
        }
    }

    fn concrete_instance(&mut self, Instance { routine, arguments }: &Instance) -> Instance {
        Instance {
            routine: *routine,
            arguments: self.output.types.substitute_all(arguments, &self.arguments),
        }
    }

    /// Calls an instance whose types are concrete.
    pub(super) fn call(&mut self, instance: Instance, values: &[Value]) -> Value {
        let routine = &self.output.routines[instance.routine];
        let Body::Primitive(primitive) = routine.body else {
            let function = self.output.function(self.ir.module(), instance);
            return self.ir.call(function, values);
        };
        let ty = self.output.types.substitute(routine.result, &instance.arguments);
        let result = self.ir_type(ty);
        let mut slots = |op, index: usize, result| {
            let mut values = values.to_vec();
            values[index] = self.ir.convert(Conversion::ZeroExtend, values[index], Type::I64);
            self.ir.push(Op::Vector(op), &values, result)
        };
        match primitive {
            Primitive::NewSlots => slots(VectorOp::New, 0, result),
            Primitive::FetchSlot => slots(VectorOp::Get, 1, result),
            Primitive::StoreSlot => slots(VectorOp::Set, 1, result),
            Primitive::SlotCount => {
                let length = self.ir.push(Op::Vector(VectorOp::Len), values, Type::I64);
                self.ir.convert(Conversion::Truncate, length, result)
            }
            Primitive::External(name) => self.call_external(name, values, result),
            Primitive::StandIn(stand_in) => {
                self.call_stand_in(instance.routine, stand_in, values, result)
            }
            Primitive::Cast => self.cast(values[0], self.scalar(routine.takes[0]), self.scalar(ty)),
            Primitive::Binary(operator) => {
                self.binary(routine.owner, operator, values[0], values[1])
            }
            Primitive::Unary(operator) => self.scalar_unary(self.scalar(ty), operator, values[0]),
        }
    }

    pub(super) fn read(&mut self, held: StaticValue) -> Value {
        let (global, ty) = self.output.global(self.ir.module(), held);
        self.ir.push(Op::GlobalGet(global), &[], ty)
    }

    /// The null of a routine type is the IR's own, so calling it ends the run.
    pub(super) fn null(&mut self, ty: TypeId) -> Value {
        if self.output.types.head(ty).is_some() && self.output.types.held_as(ty).is_none() {
            return self.read(StaticValue::Null(ty));
        }
        let zero = Constant::zero(self.ir_type(ty));
        self.ir.constant(zero)
    }

    pub(super) fn new_record(&mut self, ty: TypeId) -> Value {
        let count = self.output.types.fields(ty).len();
        let fields: Vec<_> = (0..count).map(|number| self.initial(ty, number)).collect();
        let reference_type = self.ir_type(ty);
        self.ir.push(Op::RecordNew, &fields, reference_type)
    }

    /// What a field of a new record holds.
    pub(super) fn initial(&mut self, record: TypeId, number: usize) -> Value {
        let ty = self.output.types.field_type(record, number);
        match self.output.types.fields(record)[number].maker {
            Some(routine) if ty != TypeId::UNKNOWN => {
                self.call(Instance { routine, arguments: self.output.types.arguments(ty) }, &[])
            }
            _ => self.null(ty),
        }
    }
}
