//! The floating-point answer against the precise one.

use super::{Check, Verdict};
use crate::arithmetic::{Arithmetic, DOUBLE_BITS, Field, Long, LongFloats, Masks, Real};
use crate::{Moments, Number, Solution};

fn counts(solution: &Solution) -> impl Iterator<Item = &Moments> {
    solution.stations.iter().flat_map(|station| {
        [&station.orbit, &station.waiting, &station.total].into_iter().chain(&station.wait).chain(&station.sojourn)
    })
}

/// The figures that `relative_error` speaks for.
fn plain_figures(solution: &Solution) -> impl Iterator<Item = &Number> {
    let waits = solution
        .stations
        .iter()
        .flat_map(|station| [&station.mean_wait, &station.mean_sojourn, &station.approximate_wait]);
    counts(solution)
        .flat_map(|count| count.raw.iter().chain(&count.factorial))
        .chain(waits)
        .chain(solution.joint.iter().map(|joint| &joint.raw))
        .chain(solution.workload.iter().flat_map(|work| work.raw.iter().chain(&work.mg1).chain(&work.idle)))
        .chain([&solution.mean_cycle, &solution.conservation_law, &solution.cost])
}

fn centred_figures(solution: &Solution) -> impl Iterator<Item = &Number> {
    counts(solution)
        .flat_map(|count| count.central.iter().chain(&count.cumulant).chain(&count.scv).chain(&count.kurtosis))
}

fn correlations(solution: &Solution) -> impl Iterator<Item = &Number> {
    solution.correlation.iter().flatten().flatten()
}

/// Checks both stated bounds, and counts the right digits.
pub(super) fn float_bound(float: &Solution, reference: &Solution) -> (Check, usize) {
    let ar = LongFloats::new(128);
    let worst = |pairs: &mut dyn Iterator<Item = (&Number, &Number)>, least_scale: Long| {
        pairs.fold(ar.zero(), |worst, (got, want)| {
            let (got, want) = (got.to_long(&ar), want.to_long(&ar));
            let scale: Long = ar.max(&ar.max(&ar.abs(&want), &ar.abs(&got)), &least_scale);
            ar.max(&worst, &(ar.abs(&(got - want)) * ar.reciprocal_or_zero(&scale)))
        })
    };
    let plain: Long = worst(&mut plain_figures(float).zip(plain_figures(reference)), ar.zero());
    let centred: Long = ar.max(
        &worst(&mut centred_figures(float).zip(centred_figures(reference)), ar.zero()),
        &worst(&mut correlations(float).zip(correlations(reference)), ar.one()),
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
