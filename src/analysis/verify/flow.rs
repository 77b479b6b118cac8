//! The flow of customers through a model with drops or batches, from its parameters alone.

use gluepoll_codegen::layout::retrial;

use super::definition;
use super::identities::Gaps;
use crate::engine::Observed;
use crate::error::{Error, Result};
use crate::request::{Task, Wanted};
use crate::solve::PreciseState;
use crate::solve::figures::Publish;
use crate::{Epoch, Model};

/// What one station's parameters say of its flow.
struct Flow<V> {
    load: V,
    /// δ: the chance that a customer who joins the orbit is dropped in the end.
    doomed: V,
    /// Its glues of one cycle.
    glue: V,
}

/// Those who arrive outside their station's glue join the orbit, and the share δ of them is lost. The others are served, which
/// with the idle times fills the cycle. So the loss, the cycle and the share of the time that a station is served follow.
pub(super) fn balance<A: Publish>(model: &Model, solved: &mut PreciseState<A>, task: &Task) -> Result<Gaps<A>> {
    let mut task = Task { targets: Vec::new(), wanted: Wanted::default(), ..task.clone() };
    task.options.epoch = Epoch::Any;
    let observed: Observed<A::Value> = solved.observe(&task);
    let ar: &A = &solved.runner.ar;
    let unknown = || Error::Computation("a time's definition could not be evaluated".to_owned());
    let flows: Vec<Flow<A::Value>> =
        (0..model.station_count()).map(|index| flow_at(ar, model, index)).collect::<Option<_>>().ok_or_else(unknown)?;

    let mut idle: A::Value = ar.zero();
    let mut slack: A::Value = ar.one();
    for visit in model.visits() {
        idle = ar.add(&idle, &visit.switchover().mean_in(ar).map_err(|_| unknown())?);
    }
    for Flow { load, doomed, glue } in &flows {
        idle = ar.add(&idle, &ar.mul_add(&ar.mul(load, doomed), glue, glue));
        slack = ar.sub(&slack, &ar.mul(load, &ar.sub(&ar.one(), doomed)));
    }
    let cycle: A::Value = ar.div(&idle, &slack);

    let mut gaps = Gaps::new(ar);
    gaps.compare(&cycle, &ar.mul(&solved.inputs.mean_cycle(ar), solved.inputs.unit()));
    for (index, Flow { load, doomed, glue }) in flows.iter().enumerate() {
        let mut loss: A::Value = ar.zero();
        if let Some(found) = observed.loss.get(index) {
            loss = ar.mul(doomed, &ar.sub(&ar.one(), &ar.div(glue, &cycle)));
            // Compared so, a loss that is nearly 0 or nearly 1 need not survive a subtraction.
            gaps.compare(&ar.mul_add(doomed, &ar.div(glue, &cycle), found), doomed);
            gaps.compare(&ar.add(&observed.served[index], &loss), &ar.one());
        }
        // The total is those waiting, and one more while the station is served.
        let first: usize = index * task.order();
        let with_lost: A::Value = ar.mul_add(load, &loss, &observed.total[first]);
        gaps.compare(&with_lost, &ar.add(&observed.waiting[first], load));
    }
    Ok(gaps)
}

fn flow_at<A: Publish>(ar: &A, model: &Model, index: usize) -> Option<Flow<A::Value>> {
    let station = model.stations().nth(index)?;
    let load: A::Value = ar.mul(&model.stations[index].customer_rate_in(ar), &station.service().mean_in(ar).ok()?);
    let Some(glue) = station.glue() else { return Some(Flow { load, doomed: ar.zero(), glue: ar.zero() }) };
    let mut doomed: A::Value = ar.zero();
    if let Some((drop, rate)) = station.drop_probability().zip(station.retrial_rate()) {
        let weights: Vec<A::Value> = definition::glue_weights(ar, glue, rate, 1).ok()?;
        let dropped: A::Value = ar.mul(&weights[retrial(1, 0, 0)], &ar.rational(drop));
        doomed = ar.div(&dropped, &ar.add(&dropped, &weights[retrial(0, 1, 0)]));
    }
    let visits: A::Value = ar.count(model.itinerary.visits_of(index).len());
    Some(Flow { load, doomed, glue: ar.mul(&visits, &glue.mean_in(ar).ok()?) })
}
