//! Rounded answers against the precise one.

use super::{Check, Verdict};
use crate::arithmetic::{Arithmetic, DOUBLE_BITS, Field, Long, LongFloats, Masks, Real};
use crate::error::{Error, Result};
use crate::{Model, Moments, Number, Options, Precision, Route, Solution};

fn counts(solution: &Solution) -> impl Iterator<Item = &Moments> {
    solution.stations.iter().flat_map(|station| {
        [&station.orbit, &station.waiting, &station.total].into_iter().chain(&station.wait).chain(&station.sojourn)
    })
}

/// The figures that `relative_error` speaks for.
fn plain_figures(solution: &Solution) -> impl Iterator<Item = &Number> {
    let waits = solution.stations.iter().flat_map(|station| {
        [&station.mean_wait, &station.mean_sojourn, &station.throughput, &station.loss]
            .into_iter()
            .chain(station.approximate_wait())
    });
    counts(solution)
        .flat_map(|count| count.raw.iter().chain(&count.factorial))
        .chain(waits)
        .chain(solution.joint.iter().map(|joint| &joint.raw))
        .chain(solution.workload.iter().flat_map(|work| work.raw.iter().chain(&work.mg1).chain(&work.idle)))
        .chain([&solution.mean_cycle, &solution.cost])
        .chain(solution.conservation_law())
}

fn centred_figures(solution: &Solution) -> impl Iterator<Item = &Number> {
    counts(solution)
        .flat_map(|count| count.central.iter().chain(&count.cumulant).chain(&count.scv).chain(&count.kurtosis))
}

fn correlations(solution: &Solution) -> impl Iterator<Item = &Number> {
    solution.correlation.iter().flatten().flatten()
}

/// The largest gap in `pairs`, relative to the larger of each pair and `least_scale`.
fn worst<'a>(ar: &LongFloats, pairs: impl Iterator<Item = (&'a Number, &'a Number)>, least_scale: Long) -> Long {
    pairs.fold(ar.zero(), |worst, (got, want)| {
        let (got, want) = (got.to_long(ar), want.to_long(ar));
        let scale: Long = ar.max(&ar.max(&ar.abs(&want), &ar.abs(&got)), &least_scale);
        ar.max(&worst, &(ar.abs(&(got - want)) * ar.reciprocal_or_zero(&scale)))
    })
}

/// Solves by the marginal route, as far as that reaches and takes about a second, and compares within its bound.
pub(super) fn routes_agree(model: &Model, options: &Options, reference: &Solution) -> Result<Check> {
    const NAME: &str = "routes-agree";
    let base: Options =
        options.resources().at(options.epoch).route(Route::Marginal).max_work(options.max_work.min(1e9));
    let shapes = [(options.order, options.waits), (options.order, false), (1, false)];
    let attempts = shapes
        .into_iter()
        .flat_map(|shape| [Precision::Digits(20), Precision::Float].map(|precision| (shape, precision)));
    let mut reason = String::new();
    for ((order, waits), precision) in attempts {
        let marginal: Solution = match crate::solve(model, &base.clone().order(order).waits(waits).precision(precision))
        {
            Ok(solution) => solution,
            Err(Error::Limit(_)) => {
                reason = "the marginal route would take long on this model".to_owned();
                continue;
            }
            Err(Error::Request(_)) => {
                reason = "the marginal route does not give these figures".to_owned();
                continue;
            }
            Err(other) => return Err(other),
        };
        let stations = marginal.stations.iter().zip(&reference.stations).flat_map(|(got, want)| {
            let moments = [(&got.orbit, &want.orbit), (&got.waiting, &want.waiting), (&got.total, &want.total)]
                .into_iter()
                .chain(got.wait.iter().zip(&want.wait));
            moments
                .flat_map(|(got, want)| got.raw.iter().zip(&want.raw))
                .chain([(&got.mean_wait, &want.mean_wait), (&got.loss, &want.loss)])
        });
        let work =
            marginal.workload.iter().zip(&reference.workload).flat_map(|(got, want)| got.raw.iter().zip(&want.raw));
        let ar = LongFloats::new(128);
        let gap: Long = worst(&ar, stations.chain(work), ar.zero());
        let verdict: Verdict =
            if ar.above(&gap, &marginal.relative_error.to_long(&ar)) { Verdict::Failed } else { Verdict::Passed };
        let detail = format!(
            "the marginal route to order {order}: a gap of {} against its bound of {}",
            Number::nearest(&gap).rounded(2),
            marginal.relative_error.rounded(2)
        );
        return Ok(Check::new(NAME, verdict, detail));
    }
    Ok(Check::new(NAME, Verdict::NotApplicable, reason))
}

/// Checks both stated bounds, and counts the right digits.
pub(super) fn float_bound(float: &Solution, reference: &Solution) -> (Check, usize) {
    let ar = LongFloats::new(128);
    let plain: Long = worst(&ar, plain_figures(float).zip(plain_figures(reference)), ar.zero());
    let centred: Long = ar.max(
        &worst(&ar, centred_figures(float).zip(centred_figures(reference)), ar.zero()),
        &worst(&ar, correlations(float).zip(correlations(reference)), ar.one()),
    );
    let holds =
        !ar.above(&plain, &float.relative_error.to_long(&ar)) && !ar.above(&centred, &float.centred_error.to_long(&ar));
    let (plain, centred) = (Number::nearest(&plain), Number::nearest(&centred));
    let right_digits = (-plain.log10()).clamp(0.0, 16.0) as usize;
    let raised: String = float
        .precision_bits
        .filter(|&bits| bits > DOUBLE_BITS)
        .map_or(String::new(), |bits| format!(", after raising the precision to {bits} bits"));
    let detail: String = format!(
        "{right_digits} digits right: error {} against a bound of {}; centred figures {} against {}{raised}",
        plain.rounded(2),
        float.relative_error.rounded(2),
        centred.rounded(2),
        float.centred_error.rounded(2),
    );
    (Check::new("float-bound", if holds { Verdict::Passed } else { Verdict::Failed }, detail), right_digits)
}
