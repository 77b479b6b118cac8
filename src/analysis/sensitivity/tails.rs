//! The derivatives of tails and quantiles.

use super::ladder::{FEWEST_RUNGS, Ladder, RUNGS, Reading, reach_of};
use super::study::{Derivative, GROUP, Study};
use crate::error::Result;
use crate::model::ContinuousParameter;
use crate::tails::share_of_atoms_above;
use crate::{Batch, Column, Epoch, Model, Solution, threads};

/// The distance of the first rung, as a share of the parameter. Tails have few digits, and so need long steps.
const LONGEST_STEP: f64 = 4e-2;
/// A jump within this share of a parameter is at it, but for the rounding of a threshold to `f64`.
const AT_THE_VALUE: f64 = 1e-14;
/// Two shares of the atoms that differ by less than this are sums of the same ones.
const SAME_SHARE: f64 = 1e-12;

/// For each parameter, the derivative of each column.
pub(super) fn derivatives(study: &Study) -> Result<Vec<Vec<Derivative>>> {
    study.check_work(study.parameters.len(), 2 * FEWEST_RUNGS as usize, 1.0)?;
    let mut batch = Batch::for_columns(&study.selection, &study.options);
    let mut derivatives: Vec<Vec<Derivative>> = Vec::new();
    for group in study.parameters.chunks(GROUP) {
        study.options.progress.report("parameters", derivatives.len(), study.parameters.len());
        let mut probes: Vec<Probe> = threads::map(group, |parameter| Probe::new(study, parameter));
        for rung in 0..RUNGS {
            let open: Vec<&mut Probe> = probes.iter_mut().filter(|probe| !probe.is_done()).collect();
            let models = open.iter().flat_map(|probe| probe.models(rung)).collect();
            let solved: Vec<Result<(Model, Solution)>> = batch.solve_each(models);
            threads::map(open.into_iter().zip(solved.as_chunks().0), |(probe, pair)| probe.descend(rung, pair));
        }
        derivatives.extend(probes.iter().map(Probe::derivatives));
    }
    Ok(derivatives)
}

/// The figures along one parameter.
struct Probe<'a> {
    study: &'a Study<'a>,
    parameter: &'a ContinuousParameter,
    shortest_step: f64,
    /// One for each column; `None` where the figure jumps at the parameter's value.
    ladders: Vec<Option<Ladder>>,
}

impl<'a> Probe<'a> {
    fn new(study: &'a Study, parameter: &'a ContinuousParameter) -> Self {
        let shortest_step: f64 = parameter.step(study.model, LONGEST_STEP) / f64::from(reach_of(0));
        let mut probe = Self { study, parameter, shortest_step, ladders: Vec::new() };
        let hair: f64 = parameter.step(study.model, AT_THE_VALUE);
        let beside: Vec<Model> = [-hair, hair].into_iter().flat_map(|by| parameter.moved(study.model, by)).collect();
        let ladder = |column: &Column| {
            let is_at_jump: bool = beside.iter().any(|moved| probe.jumps_on_way_to(moved, column));
            reading(column, &study.solution).filter(|_| !is_at_jump).map(|centre| Ladder::new(shortest_step, centre))
        };
        probe.ladders = study.columns.iter().map(ladder).collect();
        probe
    }

    fn is_done(&self) -> bool {
        self.ladders.iter().flatten().all(Ladder::is_done)
    }

    fn models(&self, rung: u32) -> [Result<(Model, Epoch)>; 2] {
        let distance: f64 = f64::from(reach_of(rung)) * self.shortest_step;
        [-distance, distance].map(|by| Ok((self.parameter.moved(self.study.model, by)?, Epoch::Any)))
    }

    fn descend(&mut self, rung: u32, solved: &[Result<(Model, Solution)>; 2]) {
        for (place, column) in self.study.columns.iter().enumerate() {
            let readings: [Option<Reading>; 2] = solved.each_ref().map(|own| {
                let (moved, solution) = own.as_ref().ok()?;
                reading(column, solution).filter(|_| !self.jumps_on_way_to(moved, column))
            });
            // One that is done stays as it is, so that it does not depend on the other columns.
            if let Some(ladder) = self.ladders[place].as_mut().filter(|ladder| !ladder.is_done()) {
                ladder.descend(rung, readings);
            }
        }
    }

    /// A time's atoms are sums of its station's services. Its tail jumps where a change of the service takes one across the threshold.
    fn jumps_on_way_to(&self, moved: &Model, column: &Column) -> bool {
        let Some(point) = column.metric.point().filter(|point| !point.is_quantile) else { return false };
        if !self.parameter.path.is_service_of(column.station) {
            return false;
        }
        let [here, there] =
            [self.study.model, moved].map(|model| share_of_atoms_above(model, column.station - 1, point.of, point.at));
        (here - there).abs() > SAME_SHARE * here.max(there)
    }

    fn derivatives(&self) -> Vec<Derivative> {
        let derivative = |ladder: &Option<Ladder>| match ladder {
            Some(ladder) => ladder.slope().into(),
            None => Derivative::AtJump,
        };
        self.ladders.iter().map(derivative).collect()
    }
}

fn reading(column: &Column, solution: &Solution) -> Option<Reading> {
    Some(Reading { value: column.value(solution)?.to_f64(), error: column.error(solution) })
}
