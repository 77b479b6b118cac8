//! Counts the operations of an `f64` solve, to check the work estimates and to rate the benchmarks.

use std::cell::Cell;
use std::rc::Rc;

use super::fixed_point::FloatState;
use super::tables::Weigher;
use super::tables::monomials_of;
use super::{Observed, Observer, Runner, Setup};
use crate::arithmetic::{Arithmetic, DOUBLE, DOUBLE_BITS, Field, Masks, Real, one_lane};
use crate::request::cost;
use crate::request::{Task, Wanted};
use crate::{Model, Options};

/// `f64` that counts floating-point operations, a multiply-add as two.
#[derive(Clone, Default)]
struct Counting(Rc<Cell<u64>>);

macro_rules! counted {
    ($($name:ident($($operand:ident),+) = $flops:literal;)+) => {$(
        fn $name(&self, $($operand: &f64),+) -> f64 {
            self.0.set(self.0.get() + $flops);
            DOUBLE.$name($($operand),+)
        }
    )+};
}

impl Arithmetic for Counting {
    type Value = f64;

    counted! { add(a, b) = 1; mul(a, b) = 1; mul_add(a, b, c) = 2; }

    fn integer(&self, value: u32) -> f64 {
        value.into()
    }
}

impl Masks for Counting {
    one_lane!(|a, b| a > b);
}

impl Field for Counting {
    counted! { sub(a, b) = 1; div(a, b) = 1; abs(a) = 0; }
}

impl Real for Counting {
    counted! { sqrt(a) = 1; max(a, b) = 0; }

    fn float(&self, value: f64) -> f64 {
        value
    }

    fn roundoff(&self) -> f64 {
        DOUBLE.roundoff()
    }
}

fn operations(model: &Model, order: usize, wanted: Wanted) -> f64 {
    let (ar, task) = (Counting::default(), Task::new(&model.itinerary, &Options::new().order(order), wanted).unwrap());
    let inputs = Setup::inputs_of(&DOUBLE, model, task.degree).unwrap();
    let runner = Runner::replaying(ar.clone(), monomials_of(&task), &task);
    let (mut weigher, mut observer) = (Weigher::new(&runner), Observer::new(&runner, &task));
    let mut float = FloatState::new(runner, &task, cost::RESTART, 10);
    ar.0.set(0);
    weigher.fill(&mut float.runner, &inputs, &mut float.state.weights);
    let error = float.solve(&inputs);
    observer.observe(&mut float.runner, &inputs, &float.state, [&error, &0.0], &mut Observed::new(&task, 0.0));
    ar.0.get() as f64
}

#[test]
fn work_estimates_are_within_a_factor_of_four_of_the_operation_counts() {
    let example = crate::example("example1").unwrap();
    for (model, order) in [(&example, 4), (&example, 10), (&crate::example("table1").unwrap(), 25)] {
        let estimate = cost::of_floats(model.itinerary.size(), order, &Options::new(), DOUBLE_BITS).work;
        let ratio = estimate / operations(model, order, Wanted::ALL);
        assert!((0.25..4.0).contains(&ratio), "order {order}: {ratio}");
    }
    let glues = (0..20).map(|point| example.set("glue.mean", 0.5 + 0.5 * f64::from(point)).unwrap());
    let per_point = glues.map(|model| operations(&model, 4, Wanted::default())).sum::<f64>() / 20.0;
    println!("a point of the order 4 sweep of Example 1 takes {per_point:.0} floating-point operations");
}
