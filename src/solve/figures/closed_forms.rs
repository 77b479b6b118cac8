//! The pseudo conservation law and the paper's approximation of the mean waits.

use crate::Discipline;
use crate::arithmetic::Scalar;
use crate::engine::{Inputs, StationInputs};

/// Writes each station's approximate mean wait to `waits`, and returns Σ ρᵢE[Wᵢ], which is exact.
///
/// With I the idle time of a cycle, C the cycle, and ± minus at an exhaustive station, the law is
/// Σ ρᵢE[Wᵢ] = Σ ρᵢ(1 ± ρᵢ) Q + Σ ρᵢDᵢ, where Dᵢ = (E[C] − E[Gᵢ]) pᵢ / (1 − pᵢ) is the time lost to
/// missed glue periods, and
/// Σ ρᵢ(1 ± ρᵢ) Q = ρ (Σ λᵢE[Bᵢ²] / 2(1 − ρ) + E[I²] / 2E[I]) + (ρ² ± Σ ρᵢ²) E[C] / 2.
/// The approximation takes Q for every station's residual cycle: E[Wᵢ] ≈ (1 ± ρᵢ) Q + Dᵢ.
pub(crate) fn approximate_waits<A: Scalar>(ar: &A, inputs: &Inputs<A::Value>, waits: &mut [A::Value]) -> A::Value {
    let factor = |station: &StationInputs<A::Value>| match station.discipline(ar) {
        Discipline::Gated => ar.add(&ar.one(), station.load()),
        Discipline::Exhaustive => ar.sub(&ar.one(), station.load()),
    };
    // `pairs` is (ρ² ± Σ ρᵢ²) / 2, summed without a subtraction.
    let [mut load, mut pairs, mut shares, mut residual_work, mut idle, mut half_idle_square] =
        std::array::from_fn(|_| ar.zero());
    for station in inputs.stations() {
        let with_own: A::Value = ar.add(&load, station.load());
        let paired: &A::Value = match station.discipline(ar) {
            Discipline::Gated => &with_own,
            Discipline::Exhaustive => &load,
        };
        pairs = ar.mul_add(station.load(), paired, &pairs);
        shares = ar.mul_add(station.load(), &factor(&station), &shares);
        load = with_own;
        residual_work = ar.add(&residual_work, &station.service[2]);
        for (mean, half_square) in
            [(station.glue_moment(1), station.glue_moment(2)), (&station.switchover[1], &station.switchover[2])]
        {
            half_idle_square = ar.add(&ar.mul_add(&idle, mean, half_square), &half_idle_square);
            idle = ar.add(&idle, mean);
        }
    }
    let residual_idle: A::Value = if ar.is_zero(&idle) { ar.zero() } else { ar.div(&half_idle_square, &idle) };
    let residuals: A::Value = ar.add(&ar.div(&residual_work, inputs.slack()), &residual_idle);
    let mut law: A::Value = ar.mul_add(&load, &residuals, &ar.mul(&pairs, &inputs.mean_cycle(ar)));
    let residual_cycle: A::Value = if ar.is_zero(&load) { residuals } else { ar.div(&law, &shares) };

    inputs.time_outside_glue(ar, waits);
    for (station, wait) in inputs.stations().zip(waits) {
        let delay: A::Value = ar.div(&ar.mul(wait, station.stays()), station.sticks());
        law = ar.mul_add(station.load(), &delay, &law);
        *wait = ar.mul_add(&factor(&station), &residual_cycle, &delay);
    }
    law
}

/// Writes E[Vⁿ] / n! of the M/G/1 workload, whose generating function is (1 − ρ) / (1 − Λ(θ) / θ).
/// `arrivals` is scratch of the same length.
pub(super) fn mg1_work<A: Scalar>(ar: &A, inputs: &Inputs<A::Value>, arrivals: &mut [A::Value], work: &mut [A::Value]) {
    work[0] = ar.one();
    for n in 1..work.len() {
        arrivals[n] = ar.sum(inputs.stations().map(|station| &station.service[n + 1]));
        let sum: A::Value = (1..=n).fold(ar.zero(), |sum, k| ar.mul_add(&arrivals[k], &work[n - k], &sum));
        work[n] = ar.div(&sum, inputs.slack());
    }
}
