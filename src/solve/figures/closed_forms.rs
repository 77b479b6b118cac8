//! The pseudo conservation law and the paper's approximation of the mean waits.

use crate::arithmetic::Scalar;
use crate::engine::Inputs;

/// Writes each station's approximate mean wait to `waits`, and returns Σ ρᵢE[Wᵢ], which is exact.
///
/// With I the idle time of a cycle and C the cycle, the law is
/// Σ ρᵢE[Wᵢ] = (ρ + Σ ρᵢ²) R + Σ ρᵢDᵢ, where Dᵢ = (E[C] − E[Gᵢ]) pᵢ / (1 − pᵢ) is the time lost to
/// missed glue periods, and
/// (ρ + Σ ρᵢ²) R = ρ (Σ λᵢE[Bᵢ²] / 2(1 − ρ) + E[I²] / 2E[I] + ρE[C] / 2) + Σ ρᵢ² E[C] / 2.
/// The approximation takes R for every station's residual cycle: E[Wᵢ] ≈ (1 + ρᵢ) R + Dᵢ.
pub(crate) fn approximate_waits<A: Scalar>(ar: &A, inputs: &Inputs<A::Value>, waits: &mut [A::Value]) -> A::Value {
    let [mut load, mut squared_loads, mut residual_work, mut idle, mut half_idle_square] =
        std::array::from_fn(|_| ar.zero());
    for station in inputs.stations() {
        load = ar.add(&load, station.load());
        squared_loads = ar.mul_add(station.load(), station.load(), &squared_loads);
        residual_work = ar.add(&residual_work, &station.service[2]);
        for (mean, half_square) in
            [(station.glue_moment(1), station.glue_moment(2)), (&station.switchover[1], &station.switchover[2])]
        {
            half_idle_square = ar.add(&ar.mul_add(&idle, mean, half_square), &half_idle_square);
            idle = ar.add(&idle, mean);
        }
    }
    let half_cycle: A::Value = ar.div(inputs.cycle(), &ar.count(2));
    let residuals: A::Value = ar.add(&ar.div(&residual_work, inputs.slack()), &ar.div(&half_idle_square, &idle));
    let bracket: A::Value = ar.mul_add(&load, &half_cycle, &residuals);
    let mut law: A::Value = ar.mul_add(&load, &bracket, &ar.mul(&squared_loads, &half_cycle));
    let residual_cycle: A::Value =
        if ar.is_zero(&load) { bracket } else { ar.div(&law, &ar.add(&load, &squared_loads)) };

    inputs.time_outside_glue(ar, waits);
    for (station, wait) in inputs.stations().zip(waits) {
        let delay: A::Value = ar.div(&ar.mul(wait, station.stays()), station.sticks());
        law = ar.mul_add(station.load(), &delay, &law);
        *wait = ar.mul_add(&ar.add(&ar.one(), station.load()), &residual_cycle, &delay);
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
