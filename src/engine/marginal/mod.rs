//! The marginal route: the visited station's own series at each glue start as an infinite product, at polynomial cost.

mod couplings;
mod cuts;
mod geometric;
mod kernels;
mod others;
mod product;
mod random_glue;
mod stops;
mod targets;
mod variances;
mod walk;

use kernels::Kernels;
use product::Series;
use stops::Stops;
use targets::Start;

use super::Means;
use super::observe::{Crossings, IdleWork, Observed, Visited};
use super::tables::{Inputs, PhaseTables, Runner, Weigher};
use crate::arithmetic::packed::Packed;
use crate::arithmetic::{
    DOUBLE, DOUBLED_BITS, Doubled, Extended, Long, LongFloats, Real, Scalar, Source, Spread, WIDE_BITS, WideFloats,
    instruction_set,
};
use crate::kernel::Finder;
use crate::request::{Meter, Task};
use crate::{InstructionSet, Route};

/// The binomial moments in `f64`, or `None` if its range is too short.
pub(crate) fn marginals_in_f64(inputs: &Inputs<f64>, task: &Task) -> Option<Observed<f64>> {
    let kernels = task.walk_kernels;
    let means = &Means::in_f64(inputs, &task.options.progress)?;
    match (task.instruction_set, instruction_set::detect()) {
        (InstructionSet::Portable, _) | (_, (None, _)) => {
            observe(&DOUBLE, &DOUBLE, kernels.map(|set| set.portable), inputs, means, task)
        }
        (InstructionSet::Avx512, (_, Some(simd))) => {
            observe(&Packed::new(simd), &DOUBLE, kernels.map(|set| set.wide_vector), inputs, means, task)
        }
        (_, (Some(simd), _)) => {
            observe(&Packed::new(simd), &DOUBLE, kernels.map(|set| set.vector), inputs, means, task)
        }
    }
}

/// The same in the quickest arithmetic that has the precision of `ar`.
pub(crate) fn marginals_in(ar: &LongFloats, inputs: &Inputs<Long>, task: &Task) -> Option<Observed<Long>> {
    use instruction_set::{Vector, WideVector};
    let means = &Means::in_long_floats(ar, inputs, &task.options.progress)?;
    match (task.instruction_set, instruction_set::detect()) {
        _ if ar.precision() > WIDE_BITS => observe(ar, ar, None, inputs, means, task),
        _ if ar.precision() > DOUBLED_BITS => observe(&WideFloats, ar, None, inputs, means, task),
        (InstructionSet::Portable, _) | (_, (None, _)) => None,
        (InstructionSet::Avx512, (_, Some(simd))) => {
            observe(&Doubled(WideVector::new(simd)), ar, None, inputs, means, task)
        }
        (_, (Some(simd), _)) => observe(&Doubled(Vector::new(simd)), ar, None, inputs, means, task),
    }
}

fn observe<A: Spread>(
    ar: &A,
    scalar: &A::Scalar,
    finder: Option<Finder<A>>,
    inputs: &Inputs<Source<A>>,
    means: &Means<Source<A>>,
    task: &Task,
) -> Option<Observed<Source<A>>> {
    let meter = Meter::new(&task.options.progress);
    let mut runner = Runner::alone(scalar.clone(), task.degree, meter.clone());
    let stops = Stops::new(&mut runner, inputs, means, task.options.precision)?;
    // Without any switchover there is no work in an idle system.
    let has_idle_work: bool = task.wanted.workload && !task.itinerary.has_no_idle_time();
    let starts: &[Start] = if has_idle_work { &[Start::Count, Start::Work] } else { &[Start::Count] };
    meter.start("walking", starts.iter().map(|start| start.expected_steps(&stops)).sum());
    let walk =
        |start: Start| targets::walk_all(ar, &stops, &Kernels::new(finder, start.degree(task.degree)), start, &meter);
    let mut counts: Vec<Series<Source<A>>> = walk(Start::Count)?;
    if !stops.spreads.is_empty() {
        variances::correct(scalar, &stops.variances, &mut counts, &meter)?;
    }
    let work: Vec<Series<Source<A>>> = if has_idle_work { walk(Start::Work)? } else { Vec::new() };
    Some(figures(&mut runner, inputs, task, &counts, &work))
}

/// From the series at each glue start to the moments at an arbitrary time.
fn figures<S: Scalar + Real>(
    runner: &mut Runner<S>,
    inputs: &Inputs<S::Value>,
    task: &Task,
    counts: &[Series<S::Value>],
    work: &[Series<S::Value>],
) -> Observed<S::Value> {
    let (ar, mut out) = (runner.ar.clone(), Observed::new(task, runner.ar.zero()));
    let (mut weigher, mut tables) = (Weigher::new(runner), PhaseTables::new(runner));
    let mut crossings = Crossings::new(runner, task, task.order());
    runner.meter.start("figures", task.stations);
    for (index, station) in inputs.stations().enumerate() {
        for &visit in task.itinerary.visits_of(index) {
            weigher.fill_phases(runner, &inputs.visit(visit), &mut tables);
            crossings.start.clone_from_slice(&counts[visit].terms);
            crossings.add_visit(runner, &Visited::new(&ar, inputs.visit(visit), &tables), &[]);
        }
        crossings.finish(runner, index, &station, &mut out);
        runner.meter.advance(1);
    }
    let mut roundings = Crossings::<S>::roundings(task) as f64;
    if task.wanted.workload {
        let mut idle_work = IdleWork::new(&ar, task.visits(), task.order());
        idle_work.compute(&ar, inputs, &mut out, |visit, terms| terms.clone_from_slice(&work[visit].terms));
        roundings = roundings.max(idle_work.roundings);
    }
    // A figure is a ratio of two sums, each of one series' terms and of moments up to the top degree.
    let of_series: S::Value = counts.iter().chain(work).fold(ar.zero(), |worst, series| ar.max(&worst, &series.error));
    let of_inputs: S::Value = inputs.figure_error(&ar);
    out.error = ar.mul_add(&ar.count(2), &of_series, &ar.add(&of_inputs, &ar.roundings(roundings)));
    Observed { route: Route::Marginal, ..out }
}
