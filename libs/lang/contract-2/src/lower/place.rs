//! Places: finding what a variable, member or element stands for, and reading or writing it.

use ct_abi::Elements;
use ct_ir::{self as ir, ChainOp, Comparison, Emit, Op, Value, Variable};

use super::code::{Code, Panic};
use super::function::Binding;
use super::ownership::Use;
use super::storage::Slot;
use super::unit::Role;
use crate::program::{Expr, ExprKind, FieldId, LocalId, Place, Root, Step};
use crate::types::Type;

/// A place whose indexes have been evaluated.
pub(super) struct Target {
    ty: Type,
    site: Site,
    /// The local that it is a part of.
    local: Option<LocalId>,
}

#[derive(Clone, Copy)]
enum Site {
    Variable(Variable),
    /// The result of an expression, which can only be read.
    Value(Value),
    Member(Value, usize),
    /// A vector and an index, which is checked when the element is read or written.
    Element(Value, Value),
    /// The same with the length of a `T[N]` on a chain, where a constant is cheaper to check against.
    FixedElement(Value, Value, u64),
    Storage(Slot),
    Immutable(FieldId),
}

impl Code<'_, '_> {
    /// Evaluates the indexes and keys of a place, and checks nothing yet. A member has none.
    pub fn keys(&mut self, place: &Place) -> Vec<Option<Value>> {
        place.steps.iter().map(|step| self.key(step)).collect()
    }

    /// Follows the steps of a place, whose keys have been evaluated.
    pub fn resolve(&mut self, place: &Place, keys: &[Option<Value>]) -> Target {
        let mut target = self.root(&place.root, Use::Borrow);
        for (step, &key) in place.steps.iter().zip(keys) {
            target = self.step(target, step, key);
        }
        target
    }

    /// The value of a place, for a use.
    pub fn read_place(&mut self, place: &Place, wanted: Use) -> Value {
        let root_use = if wanted == Use::Borrow { Use::Borrow } else { Use::SHARE };
        let target = self.walk(place, root_use);
        let value = self.read(&target);
        match target.site {
            // What comes from storage is a new copy.
            Site::Storage(_) => value,
            _ => self.adapt(&target.ty, value, self.owned_levels(place), wanted),
        }
    }

    /// The length of an array or a byte string. One in storage is not loaded for that.
    pub fn length(&mut self, sequence: &Expr) -> Value {
        if let ExprKind::Read(place) = &sequence.kind
            && self.is_in_storage(place)
        {
            let slot = self.slot_of(place);
            return self.stored_length(&sequence.ty, slot);
        }
        let value = self.value(sequence);
        let length = self.length_of(&sequence.ty, value);
        self.widen_to_word(length)
    }

    /// The length of a value, as a size of the IR.
    pub fn length_of(&mut self, ty: &Type, sequence: Value) -> Value {
        if ty.is_byte_string() {
            self.byte_count(sequence)
        } else {
            self.vector_length(ty, sequence)
        }
    }

    pub fn is_in_storage(&self, place: &Place) -> bool {
        match place.root {
            Root::Field(field) => !self.program.fields[field].is_immutable,
            Root::Local(local) | Root::Reference(local) => {
                matches!(self.frame.binding(local), Binding::Storage(_))
            }
            Root::Value(_) => false,
        }
    }

    /// Where a place in storage is.
    pub fn slot_of(&mut self, place: &Place) -> Slot {
        let target = self.walk(place, Use::Borrow);
        target.slot()
    }

    /// Evaluates and follows each step in turn.
    fn walk(&mut self, place: &Place, root_use: Use) -> Target {
        let mut target = self.root(&place.root, root_use);
        for step in &place.steps {
            // The part so far is read before the next index is evaluated, so errors come in order.
            if !matches!(target.site, Site::Storage(_)) {
                target.site = Site::Value(self.read(&target));
            }
            let key = self.key(step);
            target = self.step(target, step, key);
        }
        target
    }

    fn key(&mut self, step: &Step) -> Option<Value> {
        match step {
            Step::Member(_) => None,
            Step::Index(key) | Step::Key(key) => Some(self.value(key)),
        }
    }

    fn root(&mut self, root: &Root, value_use: Use) -> Target {
        match root {
            Root::Local(local) | Root::Reference(local) => {
                let site = match self.frame.binding(*local) {
                    Binding::Variable { variable, .. } => Site::Variable(variable),
                    Binding::Storage(slot) => Site::Storage(slot),
                };
                Target { ty: self.frame.local(*local).ty.clone(), site, local: Some(*local) }
            }
            Root::Field(field) => self.field(*field),
            Root::Value(expression) => {
                let site = Site::Value(self.value_for(expression, value_use));
                Target { ty: expression.ty.clone(), site, local: None }
            }
        }
    }

    pub fn field(&mut self, field: FieldId) -> Target {
        let declared = &self.program.fields[field];
        let site = match declared.is_immutable {
            true => Site::Immutable(field),
            false => Site::Storage(self.field_slot(field)),
        };
        Target { ty: declared.ty.clone(), site, local: None }
    }

    fn step(&mut self, whole: Target, step: &Step, key: Option<Value>) -> Target {
        let (ty, site) = match (step, key) {
            (Step::Member(position), _) => self.member(&whole, *position),
            (_, Some(key)) => self.part_at(&whole, key),
            (_, None) => unreachable!("an index has been evaluated"),
        };
        Target { ty, site, local: whole.local }
    }

    fn member(&mut self, whole: &Target, position: usize) -> (Type, Site) {
        let site = match whole.site {
            Site::Storage(slot) => Site::Storage(self.member_slot(&whole.ty, slot, position)),
            _ => Site::Member(self.read(whole), position),
        };
        (self.program.members(&whole.ty)[position].ty.clone(), site)
    }

    /// The entry of a `Dict`, the element of an array, or the byte of a string.
    fn part_at(&mut self, whole: &Target, key: Value) -> (Type, Site) {
        match (&whole.ty, whole.site) {
            (Type::Dict(key_type, entry), Site::Storage(dict)) => {
                (Type::clone(entry), Site::Storage(self.entry_slot(dict, key_type, key)))
            }
            (Type::Array(element) | Type::FixedArray(element, _), Site::Storage(array)) => {
                let length = self.stored_length(&whole.ty, array);
                let is_outside = self.test(Comparison::UGe, key, length);
                self.panic_if(is_outside, Panic::OutOfRange);
                let first = self.first_element_slot(&whole.ty, array);
                (Type::clone(element), Site::Storage(self.element_slot(element, first, key)))
            }
            (_, Site::Storage(text)) => (Type::U8, Site::Value(self.stored_byte(text, key))),
            _ => {
                let sequence = self.read(whole);
                let index = self.narrow_to_size(key, Panic::OutOfRange);
                if let Type::FixedArray(element, length) = &whole.ty
                    && self.is_on_chain()
                {
                    return (Type::clone(element), Site::FixedElement(sequence, index, *length));
                }
                match whole.ty.element() {
                    Some(element) => (element.clone(), Site::Element(sequence, index)),
                    None => (Type::U8, Site::Value(self.byte_at(sequence, index))),
                }
            }
        }
    }

    /// The value at a target. Unless that is in storage, it is not a copy.
    pub fn read(&mut self, target: &Target) -> Value {
        match target.site {
            Site::Variable(variable) => self.ir.get(variable),
            Site::Value(value) => value,
            Site::Member(record, position) => self.ir.record_get(record, position),
            Site::Element(vector, index) => self.ir.vector_get(vector, index),
            Site::FixedElement(vector, index, length) => {
                let (elements, position) = self.checked_position(vector, index, length);
                elements.get(&mut self.ir, position)
            }
            Site::Storage(slot) => self.load(&target.ty, slot),
            Site::Immutable(field) => {
                let value = self.read_immutable(field, &target.ty);
                match target.ty {
                    // The mask changes nothing, but shows the optimiser which checks cannot fail.
                    Type::Int(int) if !int.is_signed => self.wrap(int, value),
                    _ => value,
                }
            }
        }
    }

    pub fn write(&mut self, target: Target, value: Value) {
        match target.site {
            Site::Variable(variable) => self.ir.set(variable, value),
            Site::Member(record, position) => self.ir.record_set(record, position, value),
            Site::Element(vector, index) => self.ir.vector_set(vector, index, value),
            Site::FixedElement(vector, index, length) => {
                let (elements, position) = self.checked_position(vector, index, length);
                elements.set(&mut self.ir, position, value);
            }
            Site::Storage(slot) => return self.store(&target.ty, slot, value),
            Site::Immutable(field) => {
                let global = self.unit.immutable_global(self.ir.module(), field);
                self.ir.push(Op::GlobalSet(global), &[value], ir::Type::Void);
            }
            Site::Value(_) => unreachable!("the checker allows no assignment to a value"),
        }
        if let Some(local) = target.local
            && !target.ty.is_scalar()
        {
            self.frame.assignments.push(local);
        }
    }

    fn checked_position(&mut self, vector: Value, index: Value, length: u64) -> (Elements, Value) {
        let is_outside = self.test(Comparison::UGe, index, length);
        self.panic_if(is_outside, Panic::OutOfRange);
        let elements = self.elements(vector);
        (elements, elements.position(&mut self.ir, index))
    }

    pub fn delete(&mut self, target: Target) {
        if let Site::Storage(slot) = target.site {
            return self.clear(&target.ty, slot);
        }
        let zero = self.zero(&target.ty);
        self.write(target, zero);
    }

    /// A constructor keeps a `let` field in a global, and at its end appends it to the new code.
    pub fn read_immutable(&mut self, field: FieldId, ty: &Type) -> Value {
        if let Role::Creation(_) = self.unit.role {
            let global = self.unit.immutable_global(self.ir.module(), field);
            let ty = self.ir_type(ty);
            return self.ir.push(Op::GlobalGet(global), &[], ty);
        }
        let end = self.chain(ChainOp::CodeEnd, &[]);
        let offset = self.add(end, self.unit.layout.immutable_offset(field));
        let word = self.chain(ChainOp::CodeWord, &[offset]);
        if *ty == Type::Bool { self.ir.to_bool(word) } else { word }
    }
}

impl Target {
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// Only for a target in storage.
    pub fn slot(&self) -> Slot {
        let Site::Storage(slot) = self.site else { unreachable!("the place is in storage") };
        slot
    }
}

impl Code<'_, '_> {
    /// `array.push(value)`. As in an assignment, indexes are checked and the length is read only after
    /// the value has been evaluated, since that may have shortened an array.
    pub fn push(&mut self, array: &Place, value: &Expr) {
        let keys = self.keys(array);
        let element = self.source(value);
        let target = self.resolve(array, &keys);
        self.push_stored(&target.ty, target.slot(), element);
    }

    /// `array.pop()`. It gives the element only if that `is_wanted`.
    pub fn pop(&mut self, array: &Place, is_wanted: bool) -> Option<Value> {
        let keys = self.keys(array);
        let target = self.resolve(array, &keys);
        self.pop_stored(&target.ty, target.slot(), is_wanted)
    }
}
