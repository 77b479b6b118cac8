//! The body of one generated function.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Expansion;
use super::arrays::Array;
use super::schedule::Part;
use crate::graph::{Operand, Operation};

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The names in one function. Inputs are references, and results are values.
struct Names<'a> {
    arrays: &'a [Array; 3],
    /// The output positions that each operand is stored to.
    targets: BTreeMap<Operand, Vec<usize>>,
}

impl Names<'_> {
    fn of(&self, operand: Operand) -> TokenStream {
        let name: Ident = match (operand, self.targets.get(&operand)) {
            (Operand::Integer(value), _) => {
                let value = Literal::u32_unsuffixed(value);
                return quote!(ar.integer(#value));
            }
            (Operand::Input(array, index), _) => {
                format_ident!("{}", self.arrays[usize::from(array)].label(index as usize))
            }
            (Operand::Result(_), Some(positions)) => format_ident!("{}", self.arrays[2].label(positions[0])),
            (Operand::Result(node), None) => format_ident!("t{node}"),
        };
        quote!(#name)
    }

    fn reference(&self, operand: Operand) -> TokenStream {
        let name: TokenStream = self.of(operand);
        if matches!(operand, Operand::Input(..)) { name } else { quote!(&#name) }
    }

    fn stores(&self, operand: Operand) -> TokenStream {
        let (out, name) = (format_ident!("{}", self.arrays[2].name), self.of(operand));
        let value: TokenStream = if matches!(operand, Operand::Input(..)) { quote!(*#name) } else { name };
        let positions = self.targets.get(&operand).into_iter().flatten().map(|&position| number(position));
        quote!(#(#out[#positions] = #value;)*)
    }
}

/// Which of the three arrays `part` touches, and its statements: the carried values and the inputs,
/// then the operations, with each result stored as soon as it is known.
pub(super) fn part_body(expansion: &Expansion, part: &Part) -> ([bool; 3], TokenStream) {
    let mut names = Names { arrays: &expansion.description.arrays, targets: BTreeMap::new() };
    part.outputs.iter().for_each(|&(position, operand)| names.targets.entry(operand).or_default().push(position));
    let operations: &[Operation] = &expansion.program.operations[part.operations.clone()];
    let operands: BTreeSet<&Operand> =
        operations.iter().flat_map(Operation::operands).chain(names.targets.keys()).collect();

    let (mut used, mut body): ([bool; 3], TokenStream) = ([false, false, !part.outputs.is_empty()], TokenStream::new());
    for (&node, &slot) in &part.loads {
        let (name, slot) = (names.of(Operand::Result(node)), number(slot));
        body.extend(quote!(let #name = carry[#slot];));
    }
    for &operand in operands {
        if let Operand::Input(array, index) = operand {
            let (name, index) = (names.of(operand), number(index as usize));
            let source = format_ident!("{}", names.arrays[usize::from(array)].name);
            body.extend(quote!(let #name = &#source[#index];));
            used[usize::from(array)] = true;
        }
    }
    body.extend(
        names
            .targets
            .keys()
            .filter(|operand| !matches!(operand, Operand::Result(_)))
            .map(|&copied| names.stores(copied)),
    );
    for (operation, node) in operations.iter().zip(part.operations.start as u32..) {
        let method: TokenStream = match operation {
            Operation::Add(_) => quote!(add),
            Operation::Mul(_) => quote!(mul),
            Operation::MulAdd(_) => quote!(mul_add),
        };
        let (name, arguments) =
            (names.of(Operand::Result(node)), operation.operands().iter().map(|&operand| names.reference(operand)));
        body.extend([quote!(let #name = ar.#method(#(#arguments),*);), names.stores(Operand::Result(node))]);
        if let Some(slot) = part.stores.get(&node).map(|&slot| number(slot)) {
            body.extend(quote!(carry[#slot] = #name;));
        }
    }
    (used, body)
}
