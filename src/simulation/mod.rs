//! A customer-by-customer simulation, whose estimates share only the model with the solver.
//!
//! | Modules | Job |
//! |---|---|
//! | `clock`, `sampler`, `offsets`, `system` | The model's times, in ticks |
//! | `discipline`, `queue`, `server` | The system itself |
//! | `record`, `histogram`, `exceedances`, `run` | What is measured, in batches of cycles |
//! | `estimate`, `tails`, `unseen`, `figures`, `summary` | From the batches to figures with intervals |
//! | `pace`, `plan`, `allowance`, `adequacy`, `finiteness` | How long to run, and whether that was enough |

mod adequacy;
mod allowance;
mod clock;
mod discipline;
mod estimate;
mod exceedances;
mod figures;
mod finiteness;
mod histogram;
mod offsets;
mod options;
mod pace;
mod plan;
mod queue;
mod record;
mod results;
mod run;
mod sampler;
mod server;
mod summary;
mod system;
mod tails;
mod unseen;
mod warning;

use adequacy::Needs;
pub use estimate::Estimate;
use finiteness::Finiteness;
pub use options::SimulationOptions;
use plan::Plan;
pub(crate) use plan::check_options as check_simulation;
use rand::rngs::Xoshiro256PlusPlus as Generator;
pub use record::PERCENTILES;
pub use results::{SimulatedStation, Simulation};
use run::Run;
pub(crate) use summary::Summary;
use system::System;
pub use tails::SimulatedDistribution;
pub use warning::SimulationWarning;

use crate::Model;
use crate::error::{Error, Result};

/// Estimates waits and station sizes, with 95% confidence intervals from 32 batch means.
///
/// ```
/// use gluepoll::SimulationOptions;
///
/// let simulation = gluepoll::simulate(&gluepoll::example("table1")?, &SimulationOptions::new().cycles(100_000))?;
/// let wait = simulation.stations[0].mean_wait.unwrap();
/// assert!((wait.estimate - 20.5013).abs() < 2.0 * (wait.high - wait.low));
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn simulate(model: &Model, options: &SimulationOptions) -> Result<Simulation> {
    Ok(measure(model, options)?.simulation)
}

/// Makes ever longer runs, until one is long enough or no longer one is allowed.
pub(crate) fn measure(model: &Model, options: &SimulationOptions) -> Result<Summary> {
    plan::check_model(model, options)?;
    let system = System::new(model)?;
    let mut plan = Plan::new(&system, options)?;
    let finiteness = Finiteness::of(model, options);
    if options.precision.is_some() && finiteness.highest_order == 0 {
        let cause: &str = finiteness.cause;
        return Err(Error::Request(format!("{cause} makes the mean waits infinite, so no run can reach a precision")));
    }
    loop {
        let run = Run::new(&system, options, plan.batch_cycles)?;
        let events: f64 = run.events(model);
        let for_trust: f64 = Needs::new(model, options, &run, 1).lack();
        let mut summary = Summary::new(model, options, &finiteness, run);
        if summary.has_growing_queue() {
            return Ok(summary);
        }
        let reached: f64 = summary.precision(model, options);
        let for_precision: f64 = options.precision.map_or(0.0, |asked| (reached / asked).powi(2));
        let lack: f64 = for_trust.max(for_precision);
        if lack <= 1.0 {
            return Ok(summary);
        }
        let goes_on: bool = plan.lengthen(lack, events);
        if !goes_on {
            if let Some(asked) = options.precision
                && reached > asked
            {
                summary.simulation.warnings.push(SimulationWarning::PrecisionMissed { asked, reached });
            }
            return Ok(summary);
        }
    }
}
