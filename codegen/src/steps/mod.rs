//! The mathematics of the kernels, generic over the scalar.
//!
//! Station j has the variable vⱼ = λⱼ(zⱼ − 1). At the visited station, v is its own variable,
//! y = λ(w − 1) marks its glued customers, R is the sum of the other stations' variables, and
//! Λ = v + R. Every step touches the other stations through R alone.

pub mod batches;
mod coefficients;
mod drops;
mod exhaustive;
mod glue_table;
mod horner;
mod lap;
mod phases;
mod shared;
mod waits;
pub mod walk;
mod weights;

use std::sync::Arc;

pub use coefficients::coefficients;
pub use glue_table::GlueTable;

use crate::monomials::Monomials;
use crate::{Arithmetic, Kernel, layout};

/// Runs any kernel as loops over index tables.
pub struct Steps<A: Arithmetic> {
    monomials: Arc<Monomials>,
    /// C(n, m) at `triangle(m, n)`. They are scalars because high orders outgrow machine integers.
    binomials: Vec<A::Value>,
    scratch: Vec<A::Value>,
    /// Whether every [`GlueTable`] is short, whatever a kernel says. Generated code must then share none.
    pub has_short_glue: bool,
}

impl<A: Arithmetic> Steps<A> {
    /// Prepares for kernels up to `degree`, which `monomials` must reach.
    pub fn new(ar: &A, monomials: Arc<Monomials>, degree: usize) -> Self {
        let mut binomials: Vec<A::Value> = vec![ar.one(); layout::triangle_len(degree + 1)];
        for n in 2..=degree {
            for m in 1..n {
                let above: usize = layout::triangle(m, n - 1);
                binomials[layout::triangle(m, n)] = ar.add(&binomials[above - 1], &binomials[above]);
            }
        }
        let scratch: Vec<A::Value> = vec![ar.zero(); monomials.block(degree).len().max(walk::scratch_len(degree + 1))];
        Self { monomials, binomials, scratch, has_short_glue: false }
    }

    /// C(n, m).
    pub fn binomial(&self, n: usize, m: usize) -> &A::Value {
        &self.binomials[layout::triangle(m, n)]
    }

    /// The `weights` that [`Kernel::GlueWeights`] wrote, for a station that may be `lone`.
    pub fn glue_table<'a>(&'a self, weights: &'a [A::Value], lone: bool) -> GlueTable<'a, A::Value> {
        GlueTable { weights, binomials: &self.binomials, is_short: lone || self.has_short_glue }
    }

    /// Writes the entries of `out` that `kernel` defines, and leaves the rest alone.
    pub fn run(&mut self, ar: &A, kernel: Kernel, first: &[A::Value], second: &[A::Value], out: &mut [A::Value]) {
        let Self { monomials, binomials, scratch, has_short_glue } = self;
        let is_short = |lone: bool| lone || *has_short_glue;
        let glue = |lone: bool| GlueTable { weights: first, binomials, is_short: is_short(lone) };
        let inputs: [&[A::Value]; 2] = [first, second];
        match kernel {
            Kernel::Inflow { degree, .. } => lap::inflow(ar, monomials, [degree, 0], inputs, scratch, out),
            Kernel::Transfer { degree, .. } => lap::transfer(ar, monomials, [degree, degree], inputs, scratch, out),
            Kernel::ExhaustiveTransfer { degree, .. } => {
                lap::transfer(ar, monomials, [degree, 0], inputs, scratch, out)
            }
            Kernel::AgedWeights { degree, age } => waits::aged(ar, degree, age, binomials, first, out),
            Kernel::Aging { degree, age, .. } => lap::inflow(ar, monomials, [degree, age], inputs, scratch, out),
            _ if A::IS_FOR_LAPS => unreachable!("{kernel:?} is no part of a lap"),
            Kernel::Coefficients { degree } => coefficients(ar, degree, first, second, out),
            Kernel::GlueWeights { degree, lone } => weights::glue(ar, degree, is_short(lone), 0, binomials, first, out),
            Kernel::StepWeights { degree, lone } => {
                weights::step(ar, [degree, 0], lone, &glue(lone), second, scratch, out)
            }
            Kernel::BusyPeriod { degree } => exhaustive::busy_period(ar, degree, binomials, inputs, scratch, out),
            Kernel::ExhaustiveWeights { degree, lone } => {
                exhaustive::step(ar, degree, lone, &glue(lone), second, scratch, out)
            }
            Kernel::ExhaustiveVisit { window } => exhaustive::visit(ar, window, inputs, out),
            Kernel::ExhaustiveAverage { window } => exhaustive::visit_average(ar, window, inputs, out),
            Kernel::MissedWeights { degree } => weights::glue(ar, degree, is_short(false), 1, binomials, first, out),
            Kernel::LateWeights { degree, age } => {
                weights::step(ar, [degree, age], false, &glue(false), second, scratch, out)
            }
            Kernel::Sticking { order } => waits::sticking(ar, order, binomials, inputs, out),
            Kernel::Walk { degree, exhaustive, constant } => {
                walk::step(ar, [degree, degree], [exhaustive, constant], inputs, scratch, out)
            }
            Kernel::WalkFactor { degree } => walk::factor(ar, [degree, degree], inputs, scratch, out),
            Kernel::Dropped { order } => drops::crossings(ar, order, binomials, inputs, out),
            Kernel::Customers { order } => batches::customers(ar, order, inputs, out),
            Kernel::BatchRest { window } => batches::rest(ar, window, binomials, inputs, out),
            Kernel::ExhaustiveStarts { window } => exhaustive::service_starts(ar, window, inputs, out),
            Kernel::Glue { window, lone } => phases::glue(ar, window, &glue(lone), second, out),
            Kernel::Visit { window } => phases::visit(ar, window, first, second, scratch, out),
            Kernel::GlueAverage { window } => phases::glue_average(ar, window, first, second, scratch, out),
            Kernel::VisitAverage { window } => phases::visit_average(ar, window, true, first, second, scratch, out),
            Kernel::OrbitAverage { window } => phases::visit_average(ar, window, false, first, second, scratch, out),
            Kernel::SwitchoverAverage { window } => phases::switchover_average(ar, window, first, second, scratch, out),
        }
    }
}
