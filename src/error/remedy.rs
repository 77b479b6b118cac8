//! Ways out, named in words that suit any interface.

use std::fmt;

/// A way out that an error or a warning may name. Its text knows no interface, so that each can add
/// how its own users take it: the command adds its flags.
///
/// ```
/// use gluepoll::{Options, Precision, Remedy};
///
/// let error = gluepoll::solve(&gluepoll::example("table1")?, &Options::new().precision(Precision::Exact)).unwrap_err();
/// assert!(Remedy::named_in(&error.to_string()).eq([Remedy::Digits]));
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [`Precision::Digits`](crate::Precision::Digits) in place of an exact run.
    Digits,
    /// [`Method::Fast`](crate::Method::Fast).
    FastMethod,
    /// No forced [`KernelKind`](crate::KernelKind).
    AnyKernel,
    /// No forced [`Route`](crate::Route).
    AnyRoute,
    /// [`Options::marginals`](crate::Options::marginals).
    Marginals,
    /// Higher limits on memory and work.
    HigherLimits,
    /// [`simulate`](crate::simulate()).
    Simulate,
    /// [`approximate`](crate::approximate()).
    Approximate,
    /// A longer simulation.
    MoreCycles,
    /// A shorter simulation.
    FewerCycles,
    /// No order beside the metrics.
    NoOrder,
    /// One metric to a name.
    SeparateMetrics,
    /// A [`Batch`](crate::Batch) in place of one model.
    Batch,
}

const REMEDIES: &[(Remedy, &str)] = &[
    (Remedy::Digits, "ask for a number of digits instead"),
    (Remedy::FastMethod, "use the fast method"),
    (Remedy::AnyKernel, "leave the choice of kernel open"),
    (Remedy::AnyRoute, "leave the choice of route open"),
    (Remedy::Marginals, "ask for the marginals alone"),
    (Remedy::HigherLimits, "raise the limits on memory and work"),
    (Remedy::Simulate, "estimate this model by simulation"),
    (Remedy::Approximate, "the approximate waits can be had at any size"),
    (Remedy::MoreCycles, "simulate more cycles"),
    (Remedy::FewerCycles, "simulate fewer cycles"),
    (Remedy::NoOrder, "leave the order to the metrics"),
    (Remedy::SeparateMetrics, "give each metric on its own"),
    (Remedy::Batch, "solve them as a batch"),
];

impl Remedy {
    /// The remedies that the text of an error or a warning names.
    pub fn named_in(message: &str) -> impl Iterator<Item = Self> {
        REMEDIES.iter().filter(move |entry| message.contains(entry.1)).map(|entry| entry.0)
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        REMEDIES.iter().filter(|entry| entry.0 == *self).try_for_each(|entry| formatter.write_str(entry.1))
    }
}
