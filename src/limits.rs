//! The fixed limits. Memory and work have limits that [`Options`](crate::Options) can raise.

/// The size of a model file, or of one line of a batch.
pub const MAX_FILE_BYTES: usize = 16 << 20;
/// The depth of tables and lists in a model file.
pub const MAX_NESTING: usize = 16;
/// The digits of one number in a model.
pub const MAX_NUMBER_DIGITS: usize = 10_000;
/// The magnitude of a number's exponent.
pub const MAX_EXPONENT: u32 = 1000;
/// The stations of a model.
pub const MAX_STATIONS: usize = 100_000;
/// The entries of a table of visits.
pub const MAX_VISITS: usize = 10_000;
/// The customers of one batch, or for a geometric size their mean.
pub const MAX_BATCH_SIZE: u32 = 1_000_000_000;
/// The phases of a phase-type time.
pub const MAX_PHASES: usize = 100;
/// The moments listed for a time.
pub const MAX_MOMENTS: usize = 200;
/// The shape of an Erlang glue in an exact run.
pub const MAX_EXACT_ERLANG_SHAPE: usize = 1000;
/// The magnitude of a lognormal's `log_mean` and `log_sd`.
pub const MAX_LOG_PARAMETER: f64 = 100.0;
/// The least shape of a Weibull time.
pub const MIN_WEIBULL_SHAPE: f64 = 0.01;
/// The order of a moment.
pub const MAX_ORDER: usize = 1000;
/// The significant digits of a result.
pub const MAX_DIGITS: usize = 10_000;
/// The points of a sweep.
pub const MAX_POINTS: u64 = 1_000_000_000;
/// The pairs of a parameter and a column in one call of `sensitivity`.
pub const MAX_SENSITIVITIES: usize = 1_000_000;
/// The coefficients, or the terms of their formulas, in one listing. Long entries count as several.
pub const MAX_LISTED: usize = 1_000_000;
/// The order of the coefficients' formulas.
pub const MAX_FORMULA_ORDER: usize = 30;
/// The order of a simulated moment.
pub const MAX_SIMULATED_ORDER: usize = 16;
/// The customers in a simulated system at one time.
pub const MAX_SIMULATED_CUSTOMERS: usize = 10_000_000;
/// The threads that the command and the Python package start. More only cost memory.
pub const MAX_THREADS: usize = 1024;
/// The least load of a simulated model without any switchover. Below it the clock could not resolve a service.
pub const LEAST_SIMULATED_LOAD: f64 = 1e-17;
/// The most digits where customers retry in a lognormal, Weibull or Pareto glue, whose weights are numerical integrals.
pub const MAX_INTEGRATED_DIGITS: usize = 200;
/// For such a glue, the range of the retrial rate times the mean glue without its shift. Below it the integrals cancel by
/// so many digits that they take minutes.
pub const INTEGRATED_RETRIALS: std::ops::RangeInclusive<f64> = 1e-12..=1e60;
/// For such a glue, the largest `log_sd` of a lognormal, and 1 over the least shape of a Weibull. The nodes grow with it.
pub const MAX_INTEGRATED_SPREAD: f64 = 8.0;
