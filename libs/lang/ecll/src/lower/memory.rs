//! Reading and writing: the inline paths. `runtime.ir` describes the layout, and has the rest.

use ct_ir::{Binary, ChainOp, Comparison, Emit, Op, Type, U256, Value};

use super::{Lowering, WORD};
use crate::ast::{Expression, ExpressionKind};
use crate::bounds::{Bounds, Exposure};
use crate::builtins::Pseudoarray;

/// Arrays are 2^160 cells apart.
const ARRAY_BITS: usize = 160;
/// How many elements of each array the window holds at first.
const FIRST_ROWS: i64 = 64;

/// Something to read or write, with its operands evaluated.
#[derive(Clone, Copy)]
pub(super) enum Lvalue {
    /// One of [`Lowering::cells`].
    Cell(usize),
    Element(Element),
    /// An element whose address in the memory of the EVM is known.
    Word(Value),
    Storage(Value),
    Data(Value),
    ForeignStorage([Value; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    base: Value,
    index: Value,
    /// The array that `base` is, unless an index has changed a variable.
    lane: Option<u32>,
    may_be_variable: bool,
}

enum ElementAddress {
    /// In the window.
    Address(Value),
    /// Anywhere; the runtime must look.
    Cell(Value),
}

/// The functions by which `runtime.ir` learns the facts of a program that has `cell_count` variables.
pub(super) fn constant_functions(bounds: &Bounds, cell_count: usize) -> String {
    let cells_in_memory = if bounds.exposure == Exposure::None { 0 } else { cell_count };
    let may_change_variables = bounds.exposure == Exposure::Write;
    let lanes = bounds.lanes;
    format!(
        "fn lanes() -> i256 {{\n  return {lanes}_i256\n}}\n\
         fn cells() -> i256 {{\n  return {cells_in_memory}_i256\n}}\n\
         fn may_change_variables() -> bool {{\n  return {may_change_variables}\n}}\n"
    )
}

impl Lowering<'_> {
    pub(super) fn prepare_memory(&mut self) {
        if self.bounds.accesses == 0 {
            return;
        }
        self.set_global("rows", FIRST_ROWS);
        if self.bounds.exposure == Exposure::Write {
            self.set_global("open_rows", FIRST_ROWS);
        } else {
            self.set_global("last_row", FIRST_ROWS - 1);
        }
    }

    /// Sets a global of the run-time library.
    fn set_global(&mut self, name: &str, number: i64) {
        let value = self.number(number);
        self.ir.push(Op::GlobalSet(self.library.global(name)), &[value], Type::Void);
    }

    pub(super) fn new_array(&mut self) -> Value {
        let newest = self.read(Lvalue::Cell(0));
        let step = self.array_start(0);
        let array = self.ir.binary(Binary::Add, newest, step);
        self.write(Lvalue::Cell(0), array);
        array
    }

    fn array_start(&mut self, lane: u32) -> Value {
        self.ir.word(U256::from(lane + 1) << ARRAY_BITS)
    }

    pub(super) fn lvalue(&mut self, target: &Expression) -> Lvalue {
        let (base, indexes) = match &target.kind {
            ExpressionKind::Index(base, indexes) => (base, indexes),
            ExpressionKind::Name(name) if let Some(id) = self.index.meaning(name.span) => {
                return Lvalue::Cell(id.index() + 1);
            }
            _ => unreachable!("targets have been checked"),
        };
        let mut lvalue = match Pseudoarray::of(base) {
            Some(Pseudoarray::Data) => Lvalue::Data(self.value(&indexes[0])),
            Some(Pseudoarray::Storage) => Lvalue::Storage(self.value(&indexes[0])),
            Some(Pseudoarray::ForeignStorage(account)) => {
                Lvalue::ForeignStorage([self.value(account), self.value(&indexes[0])])
            }
            None => {
                let base = self.value(base);
                self.element(base, &indexes[0])
            }
        };
        for index in &indexes[1..] {
            let base = self.read(lvalue);
            lvalue = self.element(base, index);
        }
        lvalue
    }

    fn element(&mut self, base: Value, index: &Expression) -> Lvalue {
        let lane = self.bounds.arrays.get(&index.span).copied();
        let are_estimates_sure = self.bounds.exposure != Exposure::Write;
        if let (Some(lane), ExpressionKind::Number(row)) = (lane, &index.kind)
            && let Ok(row @ ..FIRST_ROWS) = i64::try_from(*row)
            && are_estimates_sure
        {
            return Lvalue::Word(
                self.window_word(row * i64::from(self.bounds.lanes) + i64::from(lane)),
            );
        }
        let may_be_variable = !(are_estimates_sure && self.bounds.bounded.contains(&index.span));
        Lvalue::Element(Element { base, index: self.value(index), lane, may_be_variable })
    }

    fn window_word(&mut self, word: i64) -> Value {
        let window = self.ir.apply(ChainOp::Heap, &[]);
        self.with_number(Binary::Add, window, 32 * word)
    }

    pub(super) fn read(&mut self, lvalue: Lvalue) -> Value {
        match lvalue {
            Lvalue::Cell(cell) => self.read_cell(cell),
            Lvalue::Element(element) => {
                let result = self.ir.new_variable(WORD);
                self.access(element, |this, at| {
                    let value = match at {
                        ElementAddress::Address(address) => this.read(Lvalue::Word(address)),
                        ElementAddress::Cell(cell) => this.routine("load", &[cell]),
                    };
                    this.ir.set(result, value);
                });
                self.ir.get(result)
            }
            Lvalue::Word(address) => self.ir.apply(ChainOp::MemoryLoad, &[address]),
            Lvalue::Storage(key) => self.ir.apply(ChainOp::StorageLoad, &[key]),
            Lvalue::Data(index) => self.data_word(index),
            Lvalue::ForeignStorage(operands) => self.routine("foreign_storage", &operands),
        }
    }

    pub(super) fn write(&mut self, lvalue: Lvalue, value: Value) {
        match lvalue {
            Lvalue::Cell(cell) => self.write_cell(cell, value),
            Lvalue::Element(element) => self.access(element, |this, at| match at {
                ElementAddress::Address(address) => this.write(Lvalue::Word(address), value),
                ElementAddress::Cell(cell) => {
                    this.routine("store", &[cell, value]);
                    if element.may_be_variable {
                        this.restore_cells();
                    }
                }
            }),
            Lvalue::Word(address) => _ = self.ir.apply(ChainOp::MemoryStore, &[address, value]),
            Lvalue::Storage(key) => _ = self.ir.apply(ChainOp::StorageStore, &[key, value]),
            Lvalue::Data(_) | Lvalue::ForeignStorage(_) => {
                unreachable!("targets have been checked")
            }
        }
    }

    /// Lowers `act` for each way in which an element may be found.
    fn access(&mut self, element: Element, act: impl Fn(&mut Self, ElementAddress)) {
        let Element { base, index, lane, may_be_variable } = element;
        let slowly = |this: &mut Self| {
            if may_be_variable {
                this.save_cells();
            }
            let cell = this.ir.binary(Binary::Add, base, index);
            act(this, ElementAddress::Cell(cell));
        };
        let (lane, row) = match lane {
            Some(lane) => (lane, index),
            None if self.bounds.lanes > 1 => return slowly(self),
            None => {
                let start = self.array_start(0);
                let offset = self.ir.binary(Binary::Sub, base, start);
                (0, self.ir.binary(Binary::Add, offset, index))
            }
        };
        let (limit, beyond) = match self.bounds.exposure {
            Exposure::Write => (self.global("open_rows"), Comparison::UGe),
            _ => (self.global("last_row"), Comparison::UGt),
        };
        let is_outside = self.ir.compare(beyond, row, limit);
        let inside = self.ir.new_block();
        let outside = self.ir.new_block();
        let end = self.ir.new_block();
        self.ir.branch(is_outside, outside, inside);

        self.ir.enter(inside);
        let row_start = self.with_number(Binary::Mul, row, 32 * i64::from(self.bounds.lanes));
        let first = self.window_word(lane.into());
        let address = self.ir.binary(Binary::Add, row_start, first);
        act(self, ElementAddress::Address(address));
        self.ir.jump(end);

        self.ir.enter(outside);
        self.ir.apply(Op::Cold, &[]);
        slowly(self);
        self.ir.enter(end);
    }
}
