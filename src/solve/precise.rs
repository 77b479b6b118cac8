//! The series at the glue starts, exactly or in long floats, kept for those who look at them.

use num_rational::BigRational;
use num_traits::Zero;

use crate::arithmetic::{Long, LongFloats, Rationals};
use crate::engine::{Inputs, Observed, Observer, Orders, Runner, Setup, State, exact_state, long_state, monomials_of};
use crate::error::{Error, Result};
use crate::model::Rates;
use crate::request::Task;
use crate::solve::figures::{Accuracy, Finisher, Publish};
use crate::{Model, Solution};

/// A model solved at its embedded epochs, from which figures can be drawn.
pub(crate) struct PreciseState<A: Publish> {
    pub rates: Vec<Rates<A::Value>>,
    pub inputs: Inputs<A::Value>,
    pub runner: Runner<A>,
    pub state: State<A::Value>,
    /// A bound on the relative error of the state.
    pub error: A::Value,
}

impl<A: Publish> PreciseState<A> {
    pub fn observe(&mut self, task: &Task) -> Observed<A::Value> {
        self.observe_by(Observer::new(&self.runner, task), task)
    }

    pub fn observe_by(&mut self, observer: Observer<A>, task: &Task) -> Observed<A::Value> {
        let roundoff: A::Value = self.runner.ar.roundings(1.0);
        observer.observe_once(task, &mut self.runner, &self.inputs, &self.state, [&self.error, &roundoff])
    }

    pub fn figures(&mut self, task: &Task) -> (Solution, Accuracy<A::Value>) {
        let (observed, mut solution) = (self.observe(task), Solution::default());
        let accuracy = Finisher::new(self.runner.ar.clone(), task).finish(
            task,
            &self.rates,
            &self.inputs,
            &observed,
            &mut solution,
        );
        (solution, accuracy)
    }
}

impl PreciseState<Rationals> {
    pub fn exactly(model: &Model, task: &Task) -> Result<Self> {
        let inexact = || Error::Computation("the model has no exact form".to_owned());
        let rates: Vec<Rates<BigRational>> = model.rates_in(&Rationals).map_err(|_| inexact())?;
        let inputs: Inputs<BigRational> =
            Setup::inputs_with(&Rationals, model, &rates, Orders::of(task)).ok_or_else(inexact)?;
        let (runner, state) = exact_state(&inputs, task)?;
        Ok(Self { rates, inputs, runner, state, error: BigRational::zero() })
    }
}

impl PreciseState<LongFloats> {
    pub fn in_floats(ar: LongFloats, rates: Vec<Rates<Long>>, inputs: Inputs<Long>, task: &Task) -> Result<Self> {
        let (runner, state, error) = long_state(Runner::replaying(ar, monomials_of(task), task), &inputs, task)?;
        Ok(Self { rates, inputs, runner, state, error })
    }
}

pub(super) fn solve_exactly(model: &Model, task: &Task) -> Result<Solution> {
    Ok(PreciseState::exactly(model, task)?.figures(task).0)
}
