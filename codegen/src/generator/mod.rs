//! The generator's pipeline: expand each kernel to a graph, schedule it, print it.

mod arrays;
mod naming;
mod print;
mod schedule;
mod statements;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use crate::graph::Program;
use crate::monomials::Monomials;
use crate::steps::Steps;
use crate::{Kernel, Size, SizeError, layout};
use naming::Description;

/// The most operations in one generated file, which keeps a release build within minutes.
/// The measured build times are in docs/specialised-solvers.md.
const MAX_OPERATIONS: usize = 120_000;

/// Why no code was generated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// A size is malformed.
    #[error(transparent)]
    Size(#[from] SizeError),
    /// No size was given.
    #[error("no size was given: write STATIONSxORDER, such as 7x4")]
    Empty,
    /// The code would take too long to compile.
    #[error(
        "size {0} takes the generated code past its limit of {MAX_OPERATIONS} operations, beyond which \
         it compiles too slowly; lower the order, or let this size run from index tables, which needs no build"
    )]
    TooLarge(Size),
    /// [`build`] was called outside a build script.
    #[error("OUT_DIR is not set: call `build` from a build script, or use `generate`")]
    NoOutputDirectory,
    /// The file could not be written.
    #[error("cannot write {0}: {1}")]
    Write(PathBuf, std::io::Error),
}

/// A kernel as a graph, with the names to print it by.
struct Expansion {
    description: Description,
    program: Program,
}

/// The Rust source of a solver for each of `sizes`, and for every lower order.
///
/// The text depends only on the set of sizes. It defines `KERNELS` and `solve`, and compiles as a
/// module, or through `include!`, in any crate that depends on `gluepoll`.
///
/// ```
/// let source = gluepoll_codegen::generate(&["2x1".parse()?])?;
/// assert!(source.contains("pub fn solve"));
/// # Ok::<(), gluepoll_codegen::GenerateError>(())
/// ```
pub fn generate(sizes: &[Size]) -> Result<String, GenerateError> {
    let highest: BTreeMap<usize, Size> =
        BTreeSet::from_iter(sizes).into_iter().map(|&size| (size.stations(), size)).collect();
    if highest.is_empty() {
        return Err(GenerateError::Empty);
    }
    let mut expansions: BTreeMap<Kernel, Expansion> = BTreeMap::new();
    for &size in highest.values() {
        if is_plainly_too_large(size) || !add(&mut expansions, size, Kernel::all_for(size)) {
            return Err(GenerateError::TooLarge(size));
        }
    }
    // These run from tables where the limit leaves no room for them.
    for family in [Kernel::walks_for, Kernel::exhaustive_for, Kernel::waits_for, Kernel::traffic_for] {
        for &size in highest.values() {
            add(&mut expansions, size, family(size));
        }
    }
    Ok(print::file(&Vec::from_iter(highest.into_values()), &expansions))
}

/// For build scripts: writes the solver for `sizes`, such as `"7x4,3x12"`, to `file` in `OUT_DIR`.
pub fn build(sizes: &str, file: &str) -> Result<(), GenerateError> {
    let source: String = generate(&Size::parse_list(sizes)?)?;
    let directory = std::env::var_os("OUT_DIR").ok_or(GenerateError::NoOutputDirectory)?;
    let path: PathBuf = PathBuf::from(directory).join(file);
    std::fs::write(&path, source).map_err(|error| GenerateError::Write(path, error))
}

/// Expands those of `kernels` that are new, unless together they would pass the limit.
fn add(expansions: &mut BTreeMap<Kernel, Expansion>, size: Size, kernels: Vec<Kernel>) -> bool {
    let monomials = Arc::new(Monomials::new(size.stations(), size.order() + 1));
    let mut operations: usize = expansions.values().map(|expansion| expansion.program.operations.len()).sum();
    let mut added: BTreeMap<Kernel, Expansion> = BTreeMap::new();
    for kernel in kernels.into_iter().filter(|kernel| !expansions.contains_key(kernel)) {
        added.entry(kernel).or_insert_with(|| {
            let expansion: Expansion = expand(kernel, &monomials, size.order() + 1);
            operations += expansion.program.operations.len();
            expansion
        });
        if operations > MAX_OPERATIONS {
            return false;
        }
    }
    expansions.append(&mut added);
    true
}

/// Refuses what is too large even to expand: each unknown and each step weight costs an operation.
fn is_plainly_too_large(size: Size) -> bool {
    let order = size.order() as f64;
    order.powi(3) / 6.0 > MAX_OPERATIONS as f64
        || layout::monomial_count(size.stations(), size.order() + 1) > MAX_OPERATIONS as f64
}

fn expand(kernel: Kernel, monomials: &Arc<Monomials>, degree: usize) -> Expansion {
    let description = Description::of(kernel, monomials);
    let program = Program::record(
        kernel.lengths(),
        |array, index| description.arrays[usize::from(array)].constant(index),
        |graph, first, second, out| Steps::new(graph, monomials.clone(), degree).run(graph, kernel, first, second, out),
    );
    Expansion { description, program }
}
