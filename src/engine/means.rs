//! The terms of degree 1 at every glue start, with which the walks end.

use super::fixed_point::{FloatState, long_state};
use super::lanes::MAX_ROUNDS;
use super::tables::{Inputs, Runner, Weigher, monomials_of};
use crate::arithmetic::float::MODERATE;
use crate::arithmetic::{DOUBLE, Long, LongFloats, Real};
use crate::request::cost::RESTART;
use crate::request::{Reporter, Task};

pub(crate) struct Means<V> {
    /// For each visit, its series up to degree 1. It is empty where they have a closed form.
    series: Vec<Vec<V>>,
    /// A bound on their relative error.
    pub error: V,
}

impl Means<f64> {
    /// `None` if the range of `f64` is too short.
    pub fn in_f64(inputs: &Inputs<f64>, progress: &Reporter) -> Option<Self> {
        if inputs.itinerary.has_closed_means() {
            return Some(Self::closed(inputs));
        }
        let task = Task::of_means(&inputs.itinerary, progress);
        let runner = Runner::native(DOUBLE, monomials_of(&task), &task, None);
        let mut float = FloatState::new(runner, &task, RESTART, MAX_ROUNDS);
        Weigher::new(&float.runner).fill(&mut float.runner, inputs, &mut float.state.weights);
        let error: f64 = float.solve(inputs);
        let is_sound: bool = (0.0..MODERATE).contains(float.extent()) && error.is_finite();
        is_sound.then_some(Self { series: float.state.series, error })
    }
}

impl Means<Long> {
    /// `None` if their precision is too short.
    pub fn in_long_floats(ar: &LongFloats, inputs: &Inputs<Long>, progress: &Reporter) -> Option<Self> {
        if inputs.itinerary.has_closed_means() {
            return Some(Self::closed(inputs));
        }
        let task = Task::of_means(&inputs.itinerary, progress);
        let (_, state, error) = long_state(Runner::replaying(*ar, monomials_of(&task), &task), inputs, &task).ok()?;
        Some(Self { series: state.series, error })
    }
}

impl<V: Clone> Means<V> {
    fn closed(inputs: &Inputs<V>) -> Self {
        Self { series: Vec::new(), error: inputs.closed_form_error().clone() }
    }

    /// Each station's term at the glue start of `visit`.
    pub fn at<A: Real<Value = V>>(&self, ar: &A, inputs: &Inputs<V>, visit: usize) -> Vec<V> {
        let Some(series) = self.series.get(visit) else {
            let mut means: Vec<V> = vec![ar.zero(); inputs.itinerary.stations()];
            inputs.first_moments(ar, visit, &mut means);
            return means;
        };
        // A series has the visited station first.
        let mut means: Vec<V> = series[1..].to_vec();
        means.rotate_right(inputs.itinerary.station_of(visit));
        means
    }

    /// For each visit, the term of its own station.
    pub fn own<A: Real<Value = V>>(&self, ar: &A, inputs: &Inputs<V>) -> Vec<V> {
        if !self.series.is_empty() {
            return self.series.iter().map(|series| series[1].clone()).collect();
        }
        let mut means: Vec<V> = vec![ar.zero(); inputs.itinerary.stations()];
        inputs.time_outside_glue(ar, &mut means);
        for (mean, station) in means.iter_mut().zip(inputs.stations()) {
            *mean = ar.mul(mean, &ar.reciprocal_or_zero(station.sticks()));
        }
        means
    }
}
