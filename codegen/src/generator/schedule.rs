//! Cuts a program into functions that the compiler handles quickly.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::graph::{Operand, Program};

/// The most operations in one generated function. Compile time grows faster than a function does,
/// while each cut costs a call and the values carried across it.
pub(super) const OPERATION_BUDGET: usize = 256;

/// One function's share of a program.
pub(super) struct Part {
    pub operations: Range<usize>,
    /// Results of earlier parts that this one reads, each with its slot in the carry array.
    pub loads: BTreeMap<u32, usize>,
    /// Results that later parts read, each with its slot.
    pub stores: BTreeMap<u32, usize>,
    pub outputs: Vec<(usize, Operand)>,
}

/// The parts in running order, and the length of the array that carries values between them.
pub(super) struct Schedule {
    pub parts: Vec<Part>,
    pub carry_len: usize,
}

/// Splits `program` evenly. The steps record in an order with short lifetimes, so it is kept.
pub(super) fn schedule(program: &Program) -> Schedule {
    let total = program.operations.len();
    let count: usize = total.div_ceil(OPERATION_BUDGET).max(1);
    let share: usize = total.div_ceil(count).max(1);
    let reads: Vec<BTreeSet<u32>> = (0..count)
        .map(|part| {
            let operands = program.operations.iter().skip(part * share).take(share).flat_map(|op| op.operands());
            operands.filter_map(result_of).filter(|&node| (node as usize) < part * share).collect()
        })
        .collect();
    let last_reader: BTreeMap<u32, usize> =
        reads.iter().enumerate().flat_map(|(part, nodes)| nodes.iter().map(move |&node| (node, part))).collect();

    let mut slots: BTreeMap<u32, usize> = BTreeMap::new();
    let mut free: BTreeSet<usize> = BTreeSet::new();
    let mut carry_len: usize = 0;
    let mut parts: Vec<Part> = Vec::new();
    for (part, nodes) in reads.iter().enumerate() {
        let operations: Range<usize> = (part * share).min(total)..((part + 1) * share).min(total);
        let loads: BTreeMap<u32, usize> = nodes.iter().map(|&node| (node, slots[&node])).collect();
        // A part loads everything before it stores anything, so it may reuse the slots it empties.
        free.extend(loads.iter().filter(|(node, _)| last_reader[node] == part).map(|(_, &slot)| slot));
        let mut stores: BTreeMap<u32, usize> = BTreeMap::new();
        for (&node, _) in last_reader.range(operations.start as u32..operations.end as u32) {
            let slot: usize = free.pop_first().unwrap_or(carry_len);
            carry_len = carry_len.max(slot + 1);
            stores.insert(node, slot);
        }
        slots.extend(&stores);
        let is_here = |output: &&(usize, Operand)| result_of(&output.1).map_or(0, |node| node as usize / share) == part;
        let outputs: Vec<(usize, Operand)> = program.outputs.iter().filter(is_here).copied().collect();
        parts.push(Part { operations, loads, stores, outputs });
    }
    Schedule { parts, carry_len }
}

fn result_of(operand: &Operand) -> Option<u32> {
    match operand {
        Operand::Result(node) => Some(*node),
        Operand::Integer(_) | Operand::Input(..) => None,
    }
}
