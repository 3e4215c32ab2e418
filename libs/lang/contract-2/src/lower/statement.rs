//! Statements, other than loops.

use ct_abi::AbiType;
use ct_ir::{Block, Comparison, Emit, ShortCircuit, Terminator, U256, Value};

use super::code::Code;
use super::function::Binding;
use super::ownership::Use;
use crate::program::{Case, Expr, ExprKind, Link, LocalId, Place, Statement, StatementKind};

/// A `switch` with more values than this is first halved by a comparison.
const TRIED_IN_TURN: usize = 4;

impl Code<'_, '_> {
    pub fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.set_line(statement.span);
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Declare(locals, value) => self.declare_all(locals, value),
            StatementKind::Reference(local, place) => {
                let keys = self.keys(place);
                let slot = self.resolve(place, &keys).slot();
                self.frame.bind(*local, Binding::Storage(slot));
            }
            StatementKind::Assign(places, value) => self.assign(places, value),
            StatementKind::Update(place, link) => self.update(place, link),
            StatementKind::Delete(place) => {
                let keys = self.keys(place);
                let target = self.resolve(place, &keys);
                self.delete(target);
            }
            StatementKind::Evaluate(Expr { kind: ExprKind::Pop(array), .. }) => {
                self.pop(array, false);
            }
            StatementKind::Evaluate(call) => {
                self.values(call, Use::Borrow);
            }
            StatementKind::If(arms, otherwise) => self.if_statement(arms, otherwise),
            StatementKind::While(test, body) => self.while_loop(test, body),
            StatementKind::ForRange { local, from, to, body } => {
                self.range_loop(*local, from, to, body);
            }
            StatementKind::ForEach { local, items, body, effects } => {
                self.element_loop(*local, items, body, effects);
            }
            StatementKind::Break => self.ir.jump(self.innermost_loop().after),
            StatementKind::Continue => self.ir.jump(self.innermost_loop().latch),
            StatementKind::Switch { subject, cases, otherwise } => {
                self.switch(subject, cases, otherwise.as_deref());
            }
            StatementKind::Return(None) => self.return_values(&[]),
            StatementKind::Return(Some(value)) => {
                // The locals end here, so nothing is left that could change what is borrowed from them.
                let values = self.values(value, Use::Borrow);
                self.return_values(&values);
            }
            StatementKind::Emit(event, args) => self.emit_event(*event, args),
            StatementKind::Throw(failure) => self.fail(failure),
            StatementKind::Require(test, failure) => {
                let failed = self.ir.new_block();
                let passed = self.ir.new_block();
                self.condition(test, passed, failed);
                self.ir.enter(failed);
                self.fail(failure);
                self.ir.enter(passed);
            }
        }
    }

    fn declare_all(&mut self, locals: &[Option<LocalId>], value: &Expr) {
        let mut uses = Vec::new();
        for local in locals {
            uses.push(local.map_or(Use::Borrow, |it| Use::Own(self.frame.local(it).changed_depth)));
        }
        let values = self.values_for(value, &uses);
        for (local, value) in locals.iter().zip(values) {
            if let Some(local) = *local {
                self.declare(local, value);
            }
        }
    }

    /// The indexes of the places are evaluated first, then the values, and only then is anything
    /// checked or written.
    fn assign(&mut self, places: &[Option<Place>], value: &Expr) {
        if let [Some(place)] = places
            && self.is_in_storage(place)
        {
            let keys = self.keys(place);
            let source = self.source(value);
            let target = self.resolve(place, &keys);
            return self.store_from(target.ty(), target.slot(), source);
        }
        let mut keys = Vec::new();
        let mut uses = Vec::new();
        for place in places {
            keys.push(place.as_ref().map_or(Vec::new(), |place| self.keys(place)));
            uses.push(match place.as_ref().map(|place| self.use_for_storing_in(place)) {
                // Another part of the assignment could change a borrowed value before it is stored.
                Some(Use::Borrow) if places.len() > 1 => Use::SHARE,
                Some(needed) => needed,
                None => Use::Borrow,
            });
        }
        let values = self.values_for(value, &uses);
        for ((place, keys), value) in places.iter().zip(keys).zip(values) {
            if let Some(place) = place {
                let target = self.resolve(place, &keys);
                self.write(target, value);
            }
        }
    }

    fn update(&mut self, place: &Place, link: &Link) {
        let keys = self.keys(place);
        if link.ty.is_byte_string() {
            let mut parts = self.concat_parts(&link.operand);
            let target = self.resolve(place, &keys);
            parts.insert(0, (AbiType::Bytes, self.read(&target)));
            let joined = self.join_parts(&parts);
            return self.write(target, joined);
        }
        let right = self.value(&link.operand);
        let target = self.resolve(place, &keys);
        let left = self.read(&target);
        let result = self.binary(link.op, &link.ty, left, right);
        self.write(target, result);
    }

    fn if_statement(&mut self, arms: &[(Expr, Vec<Statement>)], otherwise: &[Statement]) {
        // Older blocks are laid out first, so the block at the end is made last.
        let mut ends = Vec::new();
        for (test, body) in arms {
            let taken = self.ir.new_block();
            let skipped = self.ir.new_block();
            self.set_line(test.span);
            self.condition(test, taken, skipped);
            self.ir.enter(taken);
            self.block(body);
            ends.extend(self.ir.suspend());
            self.ir.enter(skipped);
        }
        self.block(otherwise);
        self.join(ends);
    }

    /// Goes on in a new block, to which the present one and each of `ends` jumps.
    pub fn join(&mut self, mut ends: Vec<Block>) {
        ends.extend(self.ir.suspend());
        let after = self.ir.new_block();
        for end in ends {
            self.ir.jump_from(end, after);
        }
        self.ir.enter(after);
    }

    fn switch(&mut self, subject: &Expr, cases: &[Case], otherwise: Option<&[Statement]>) {
        let subject = self.value(subject);
        let blocks: Vec<Block> = cases.iter().map(|_| self.ir.new_block()).collect();
        let default = self.ir.new_block();
        // The search compares without a sign, on as many bits as the subject has.
        let ty = self.ir.type_of(subject);
        let mut targets = Vec::new();
        for (case, &block) in cases.iter().zip(&blocks) {
            for &value in &case.values {
                targets.push((ct_ir::Int::wrap(ty, value).unsigned(), block));
            }
        }
        targets.sort_unstable();
        self.search(subject, &targets, otherwise.map(|_| default));

        let mut ends = Vec::new();
        for (case, block) in cases.iter().zip(blocks) {
            self.ir.enter(block);
            self.block(&case.body);
            ends.extend(self.ir.suspend());
        }
        self.ir.enter(default);
        match otherwise {
            Some(statements) => self.block(statements),
            None => self.ir.terminate(Terminator::Abort),
        }
        self.join(ends);
    }

    /// Jumps to the block of the value that `subject` has. Without a default, it has one of them.
    fn search(&mut self, subject: Value, targets: &[(U256, Block)], default: Option<Block>) {
        if targets.len() > TRIED_IN_TURN {
            let (lower, upper) = targets.split_at(targets.len() / 2);
            let is_lower = self.test(Comparison::ULt, subject, upper[0].0);
            self.when(is_lower, |code| code.search(subject, lower, default));
            return self.search(subject, upper, default);
        }
        let (tested, last) = match (default, targets.split_last()) {
            (Some(default), _) => (targets, default),
            (None, Some((last, others))) => (others, last.1),
            (None, None) => unreachable!("an enum has an item"),
        };
        for &(value, block) in tested {
            let matches = self.test(Comparison::Eq, subject, value);
            self.when(matches, |code| code.ir.jump(block));
        }
        self.ir.jump(last);
    }
}
