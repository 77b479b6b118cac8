//! From the series at the glue starts to binomial moments at an epoch.

mod crossings;
mod observed;
mod observer;
mod phases;
mod projection;
mod workload;

pub(crate) use observed::Observed;
pub(crate) use observer::Observer;
