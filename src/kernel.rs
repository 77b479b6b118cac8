//! What generated code links against. Use [`KernelSet`] to list sizes and to hand kernels to
//! [`Options::kernels`](crate::Options::kernels); the rest is for generated code to name.

use std::fmt;

use gluepoll_codegen::graph::Graph;
use gluepoll_codegen::layout;
pub use gluepoll_codegen::{Arithmetic, Kernel, Window};

use crate::arithmetic::Double;
use crate::arithmetic::instruction_set::{Fused, Vector, WideVector};

/// A generated kernel: from two arrays to a third.
pub type KernelFn<A> =
    fn(&A, &[<A as Arithmetic>::Value], &[<A as Arithmetic>::Value], &mut [<A as Arithmetic>::Value]);

pub(crate) type Finder<A> = fn(Kernel) -> Option<KernelFn<A>>;

/// Implemented by generated code.
pub trait KernelSource {
    /// The version of the array layouts that the code was generated for.
    const LAYOUT: u32;
    /// The stations and the highest order of each solver.
    const SIZES: &'static [(usize, usize)];

    /// The function for `kernel`, if it was generated.
    fn find<A: Arithmetic<Value: Copy>>(kernel: Kernel) -> Option<KernelFn<A>>;
}

/// Generated kernels, compiled for each instruction set.
///
/// Long floats, rationals and residues cost so much per operation that they gain nothing from
/// machine code of their own. They replay what the `symbolic` instance records.
pub struct KernelSet {
    sizes: &'static [(usize, usize)],
    pub(crate) portable: Finder<Double>,
    pub(crate) fused: Finder<Fused>,
    pub(crate) vector: Finder<Vector>,
    pub(crate) wide_vector: Finder<WideVector>,
    pub(crate) symbolic: Finder<Graph>,
}

mod compiled {
    include!(concat!(env!("OUT_DIR"), "/kernels.rs"));
}

impl KernelSet {
    /// Compiles the kernels of `S`. Code generated for another layout offers no sizes, so that its
    /// models run from index tables, with the same results.
    pub const fn of<S: KernelSource>() -> Self {
        Self {
            sizes: if S::LAYOUT == layout::VERSION { S::SIZES } else { &[] },
            portable: S::find,
            fused: S::find,
            vector: S::find,
            wide_vector: S::find,
            symbolic: S::find,
        }
    }

    /// The kernels built into this library: the default sizes and those of `GLUEPOLL_KERNELS`.
    pub fn built_in() -> &'static Self {
        &compiled::KERNELS
    }

    /// The stations and the highest order of each solver. Lower orders are included.
    pub fn sizes(&self) -> &'static [(usize, usize)] {
        self.sizes
    }

    /// Whether it has the marginal route's step of `degree`, which serves any number of stations.
    pub(crate) fn walks(&self, degree: usize) -> bool {
        self.sizes.iter().any(|size| size.1 + 1 >= degree)
            && (self.portable)(Kernel::Walk { degree, exhaustive: false, constant: false }).is_some()
    }

    pub(crate) fn covers(&self, stations: usize, order: usize) -> bool {
        self.sizes.iter().any(|size| size.0 == stations && size.1 >= order)
    }
}

impl fmt::Debug for KernelSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("KernelSet").field(&self.sizes).finish()
    }
}

/// The first `LEN` entries, checked once so that a kernel indexes without checks.
#[doc(hidden)]
#[inline(always)]
pub fn head<V, const LEN: usize>(array: &[V]) -> &[V; LEN] {
    array.first_chunk().expect("the runtime sizes arrays by `Kernel::lengths`")
}

/// As [`head`], for the output.
#[doc(hidden)]
#[inline(always)]
pub fn head_mut<V, const LEN: usize>(array: &mut [V]) -> &mut [V; LEN] {
    array.first_chunk_mut().expect("the runtime sizes arrays by `Kernel::lengths`")
}
