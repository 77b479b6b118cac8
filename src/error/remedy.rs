//! Ways out, named in words that suit any interface.

use std::fmt;

/// A way out that an error or a warning may name. Its text knows no interface, so that each can add
/// how its own users take it: the command adds its flags.
///
/// ```
/// use gluepoll::{Options, Precision, Remedy};
///
/// let error = gluepoll::solve(&gluepoll::example("table1")?, &Options::new().precision(Precision::Exact)).unwrap_err();
/// assert_eq!(error.remedies(), [Remedy::Digits]);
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
    /// [`Sweep::simulated`](crate::Sweep::simulated).
    SimulateEachPoint,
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
    (Remedy::SimulateEachPoint, "simulate each point"),
];

impl Remedy {
    /// The remedies that the text of an error or a warning names in the library's own words. What it quotes, such as
    /// a station's name, does not count.
    pub fn named_in(message: &str) -> impl Iterator<Item = Self> {
        Self::places_in(message).into_iter().map(|(remedy, _)| remedy)
    }

    /// The same, each with the byte at which its words end.
    pub fn places_in(message: &str) -> Vec<(Self, usize)> {
        let own_words: String = without_quotations(message);
        let place = |&(remedy, words): &(Self, &str)| Some((remedy, own_words.find(words)? + words.len()));
        REMEDIES.iter().filter_map(place).collect()
    }
}

/// `message` with spaces between its quotes. Users' text is always in quotes, with its own quotes escaped.
fn without_quotations(message: &str) -> String {
    let mut bytes: Vec<u8> = message.as_bytes().to_vec();
    let mut is_quoted = false;
    let mut is_escaped = false;
    for byte in &mut bytes {
        let is_mark: bool = *byte == b'"' && !is_escaped;
        is_escaped = is_quoted && *byte == b'\\' && !is_escaped;
        is_quoted ^= is_mark;
        if is_quoted {
            *byte = b' ';
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        REMEDIES.iter().filter(|entry| entry.0 == *self).try_for_each(|entry| formatter.write_str(entry.1))
    }
}
