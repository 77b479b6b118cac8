//! Expression graphs: the symbolic scalar, and the straight-line programs that it records.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::Arithmetic;

/// What an operation reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Integer(u32),
    /// An entry of the first (0) or second (1) input array.
    Input(u8, u32),
    /// The result of an earlier operation.
    Result(u32),
}

/// One arithmetic operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add([Operand; 2]),
    Mul([Operand; 2]),
    MulAdd([Operand; 3]),
}

impl Operation {
    /// What the operation reads.
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Add(operands) | Self::Mul(operands) => operands,
            Self::MulAdd(operands) => operands,
        }
    }

    fn map(self, change: impl FnMut(Operand) -> Operand) -> Self {
        match self {
            Self::Add(operands) => Self::Add(operands.map(change)),
            Self::Mul(operands) => Self::Mul(operands.map(change)),
            Self::MulAdd(operands) => Self::MulAdd(operands.map(change)),
        }
    }
}

/// An arithmetic that records. It folds constants and gives equal expressions one node.
#[derive(Debug, Default)]
pub struct Graph {
    nodes: RefCell<Vec<Operation>>,
    known: RefCell<HashMap<Operation, u32>>,
}

/// A handle to a node, a constant or an input, packed into a word. Generated kernels are compiled
/// for this scalar too, and a plain integer keeps that code small.
pub type Symbol = u32;

const TAG_SHIFT: u32 = 30;
const PAYLOAD: u32 = (1 << TAG_SHIFT) - 1;
const UNWRITTEN: Symbol = u32::MAX;

fn pack(operand: Operand) -> Symbol {
    match operand {
        Operand::Integer(value) => value,
        Operand::Input(array, index) => (1 + u32::from(array)) << TAG_SHIFT | index,
        Operand::Result(node) => 3 << TAG_SHIFT | node,
    }
}

fn unpack(symbol: Symbol) -> Operand {
    match symbol >> TAG_SHIFT {
        0 => Operand::Integer(symbol),
        3 => Operand::Result(symbol & PAYLOAD),
        tag => Operand::Input(tag as u8 - 1, symbol & PAYLOAD),
    }
}

/// The constant `a · b + c`, if all three are constants and the result still packs as one.
fn fold(a: Symbol, b: Symbol, c: Symbol) -> Option<Symbol> {
    let value: u32 = a.checked_mul(b)?.checked_add(c)?;
    (a.max(b).max(value) <= PAYLOAD).then_some(value)
}

fn sorted(a: Symbol, b: Symbol) -> [Operand; 2] {
    [unpack(a.min(b)), unpack(a.max(b))]
}

impl Graph {
    #[inline(never)]
    fn combine(&self, a: Symbol, b: Symbol, c: Symbol) -> Symbol {
        if let Some(constant) = fold(a, b, c) {
            return constant;
        }
        let operation: Operation = match (a.min(b), a.max(b), c) {
            (0, _, only) | (1, only, 0) => return only,
            (1, term, _) => Operation::Add(sorted(term, c)),
            (_, _, 0) => Operation::Mul(sorted(a, b)),
            (low, high, _) => Operation::MulAdd([unpack(low), unpack(high), unpack(c)]),
        };
        let mut nodes = self.nodes.borrow_mut();
        let node: u32 = *self.known.borrow_mut().entry(operation).or_insert_with(|| {
            nodes.push(operation);
            nodes.len() as u32 - 1
        });
        pack(Operand::Result(node))
    }
}

impl Arithmetic for Graph {
    type Value = Symbol;

    #[inline(always)]
    fn integer(&self, value: u32) -> Symbol {
        assert!(value <= PAYLOAD);
        value
    }

    #[inline(always)]
    fn add(&self, a: &Symbol, b: &Symbol) -> Symbol {
        self.combine(1, *a, *b)
    }

    #[inline(always)]
    fn mul(&self, a: &Symbol, b: &Symbol) -> Symbol {
        self.combine(*a, *b, 0)
    }

    #[inline(always)]
    fn mul_add(&self, a: &Symbol, b: &Symbol, c: &Symbol) -> Symbol {
        self.combine(*a, *b, *c)
    }
}

/// Straight-line code with no dead operation.
#[derive(Clone, Debug)]
pub struct Program {
    pub operations: Vec<Operation>,
    /// The output positions that are written, with their values.
    pub outputs: Vec<(usize, Operand)>,
}

impl Program {
    /// Records what `kernel` does to two inputs and an output of the given `lengths`.
    /// `constant(array, index)` names the inputs whose values are known in advance.
    pub fn record(
        lengths: [usize; 3],
        constant: impl Fn(u8, usize) -> Option<u32>,
        kernel: impl FnOnce(&Graph, &[Symbol], &[Symbol], &mut [Symbol]),
    ) -> Self {
        let input = |array: u8| -> Vec<Symbol> {
            (0..lengths[usize::from(array)])
                .map(|index| constant(array, index).unwrap_or(pack(Operand::Input(array, index as u32))))
                .collect()
        };
        let graph = Graph::default();
        let mut out: Vec<Symbol> = vec![UNWRITTEN; lengths[2]];
        kernel(&graph, &input(0), &input(1), &mut out);
        let written = out.into_iter().enumerate().filter(|&(_, symbol)| symbol != UNWRITTEN);
        let outputs: Vec<(usize, Operand)> = written.map(|(index, symbol)| (index, unpack(symbol))).collect();
        Self { operations: graph.nodes.into_inner(), outputs }.without_dead_code()
    }

    fn without_dead_code(self) -> Self {
        let mut live: Vec<bool> = vec![false; self.operations.len()];
        let mut pending: Vec<Operand> = self.outputs.iter().map(|output| output.1).collect();
        while let Some(operand) = pending.pop() {
            if let Operand::Result(node) = operand
                && !std::mem::replace(&mut live[node as usize], true)
            {
                pending.extend(self.operations[node as usize].operands());
            }
        }
        let renumbered: Vec<u32> =
            live.iter().scan(0, |next, &kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect();
        let renumber = |operand: Operand| match operand {
            Operand::Result(node) => Operand::Result(renumbered[node as usize]),
            Operand::Integer(_) | Operand::Input(..) => operand,
        };
        let kept = self.operations.iter().zip(&live).filter(|(_, kept)| **kept);
        Self {
            operations: kept.map(|(operation, _)| operation.map(renumber)).collect(),
            outputs: self.outputs.iter().map(|&(index, operand)| (index, renumber(operand))).collect(),
        }
    }

    /// Performs the recorded operations in another arithmetic.
    pub fn replay<A: Arithmetic>(&self, ar: &A, first: &[A::Value], second: &[A::Value], out: &mut [A::Value]) {
        use std::borrow::Cow;
        fn read<'a, A: Arithmetic>(ar: &A, arrays: [&'a [A::Value]; 3], operand: Operand) -> Cow<'a, A::Value> {
            match operand {
                Operand::Integer(value) => Cow::Owned(ar.integer(value)),
                Operand::Input(array, index) => Cow::Borrowed(&arrays[usize::from(array)][index as usize]),
                Operand::Result(node) => Cow::Borrowed(&arrays[2][node as usize]),
            }
        }
        let mut results: Vec<A::Value> = Vec::with_capacity(self.operations.len());
        for operation in &self.operations {
            let value = |operand: Operand| read(ar, [first, second, &results], operand);
            let result: A::Value = match *operation {
                Operation::Add([a, b]) => ar.add(&value(a), &value(b)),
                Operation::Mul([a, b]) => ar.mul(&value(a), &value(b)),
                Operation::MulAdd([a, b, c]) => ar.mul_add(&value(a), &value(b), &value(c)),
            };
            results.push(result);
        }
        for &(index, operand) in &self.outputs {
            out[index] = read(ar, [first, second, &results], operand).into_owned();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_fold_twins_merge_and_dead_code_goes() {
        let program = Program::record(
            [2, 1, 4],
            |array, _| (array == 1).then_some(1),
            |ar, x, one, out| {
                let _dead = ar.add(&x[0], &x[0]);
                out[0] = ar.mul(&x[0], &x[1]);
                out[1] = ar.mul_add(&ar.mul(&x[1], &one[0]), &x[0], &ar.zero());
                out[3] = ar.mul_add(&ar.integer(2), &ar.integer(3), &one[0]);
            },
        );
        assert_eq!(program.operations, [Operation::Mul([Operand::Input(0, 0), Operand::Input(0, 1)])]);
        assert_eq!(program.outputs, [(0, Operand::Result(0)), (1, Operand::Result(0)), (3, Operand::Integer(7))]);
    }
}
