//! From the series at the glue starts to binomial moments at an epoch.

mod crossings;
mod customers;
mod drops;
mod observed;
mod observer;
mod phases;
mod projection;
mod substitution;
mod sums;
mod workload;

pub(super) use crossings::Crossings;
pub(crate) use observed::Observed;
pub(crate) use observer::Observer;
pub(super) use phases::Visited;
pub(super) use workload::IdleWork;
