//! When a walk may stop.
//!
//! The rest of the product is then replaced by e^(Σ mⱼvⱼ), with the mean terms mⱼ. That takes each time T at its mean, and
//! so misses E[e^(xT) − 1 − xT] at each step that is left. For Re x ≤ 0 and any power q from 1 to 2, this is at most
//! 2^(2 − q) |x|^q E[T^q] / q. The power is 2 unless a Pareto time has no variance.

use super::points::Reals;
use crate::arithmetic::DOUBLE;
use crate::engine::Inputs;
use crate::model::times::Shape;
use crate::{Distribution, Model};

/// How far the power goes from 1 towards a Pareto shape, at which E[T^q] would be infinite.
const SHARE_OF_SHAPE: f64 = 0.95;

/// What a walk misses if it stops is at most `curvature` · (Σ |vⱼ|)^`power`.
pub(super) struct Closure {
    power: f64,
    curvature: f64,
}

impl Closure {
    pub fn new(model: &Model, inputs: &Inputs<f64>) -> Self {
        let shapes = model.times().filter_map(|(.., time)| pareto_shape(time));
        let power: f64 = shapes.map(|shape| 1.0 + SHARE_OF_SHAPE * (shape - 1.0)).fold(2.0, f64::min);
        let moment = |time: &Distribution| (time.mean() / inputs.unit()).powf(power) * unit_moment(time, power);
        let mut per_lap: f64 = 0.0;
        for (index, (station, numbers)) in model.stations.iter().zip(inputs.stations()).enumerate() {
            // A busy period stretches the argument of the service time.
            let stretch: f64 = if station.discipline.serves_arrivals() { (1.0 - numbers.load()).recip() } else { 1.0 };
            let served: f64 = numbers.arrival_rate * inputs.cycle();
            if served > 0.0 {
                // For a batch's whole service, by the inequalities of Minkowski and Jensen.
                let of_batch: f64 =
                    station.batch.as_ref().map_or(1.0, |size| (size.mean() * size.seen_size()).powf(power / 2.0));
                per_lap += served * stretch.powf(power) * moment(&station.service) * of_batch;
            }
            let glue: Option<&Distribution> = station.glue.as_ref().map(|glue| &glue.length);
            for &visit in model.itinerary.visits_of(index) {
                let idle_times = [model.switchover_after(visit)].into_iter().chain(glue);
                per_lap += idle_times.filter(|time| time.is_random()).map(moment).sum::<f64>();
            }
        }
        Self { power, curvature: per_lap * (2.0 - power).exp2() / power / inputs.mixing(&DOUBLE) }
    }

    /// The Σ |vⱼ| at which what is missed is `allowed`.
    #[inline(always)]
    pub fn stop_at(&self, allowed: Reals) -> Reals {
        let share: Reals = allowed * self.curvature.recip();
        if self.power == 2.0 { share.map(f64::sqrt) } else { share.map(|share| share.powf(self.power.recip())) }
    }
}

fn pareto_shape(time: &Distribution) -> Option<f64> {
    if let Shape::Pareto { shape, .. } = time.shape.unshifted() { Some(shape.rounded) } else { None }
}

/// At least E[T^`power`], for `time` stretched to mean 1. A shift only lessens it.
fn unit_moment(time: &Distribution, power: f64) -> f64 {
    match pareto_shape(time) {
        Some(shape) => ((shape - 1.0) / shape).powf(power) * shape / (shape - power),
        // Jensen's inequality.
        None => time
            .moment_series_in(&DOUBLE, &1.0, 2)
            .map_or(f64::INFINITY, |(series, _)| 2.0 * series[2])
            .powf(power / 2.0),
    }
}
