//! One station's part of an epoch, on one window of its series.

use gluepoll_codegen::layout::{Families, retrial};

use crate::Epoch;
use crate::arithmetic::Field;
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::StationInputs;
use crate::engine::tables::accumulate;
use crate::engine::tables::{PhaseTables, Service};
use crate::engine::tables::{Routine, Runner};
use crate::kernel::{Kernel, Window};

/// The kernels of one window.
pub(super) struct WindowKernels<A: Field> {
    pub window: Window,
    pub glue: Routine<A>,
    pub visit: ByDiscipline<Routine<A>>,
    pub visit_average: ByDiscipline<Routine<A>>,
    glue_average: Routine<A>,
    orbit_average: Routine<A>,
    switchover_average: Routine<A>,
}

impl<A: Field> WindowKernels<A> {
    pub fn new(runner: &Runner<A>, window: Window) -> Self {
        Self {
            window,
            glue: runner.link(Kernel::Glue { window, lone: runner.lone }),
            visit: ByDiscipline {
                gated: runner.link(Kernel::Visit { window }),
                exhaustive: runner.link(Kernel::ExhaustiveVisit { window }),
            },
            glue_average: runner.link(Kernel::GlueAverage { window }),
            visit_average: ByDiscipline {
                gated: runner.link(Kernel::VisitAverage { window }),
                exhaustive: runner.link(Kernel::ExhaustiveAverage { window }),
            },
            orbit_average: runner.link(Kernel::OrbitAverage { window }),
            switchover_average: runner.link(Kernel::SwitchoverAverage { window }),
        }
    }
}

/// The tables of the station being visited.
pub(crate) struct Visited<'a, A: Field> {
    pub inputs: StationInputs<'a, A::Value>,
    pub tables: &'a PhaseTables<A::Value>,
    pub service: Service<A::Mask>,
}

impl<'a, A: Field> Visited<'a, A> {
    #[inline(always)]
    pub fn new(ar: &A, inputs: StationInputs<'a, A::Value>, tables: &'a PhaseTables<A::Value>) -> Self {
        Self { service: Service::of(ar, &inputs), inputs, tables }
    }

    /// Runs the one of `routines` for each lane's discipline. The gated one reads the family at `start`.
    #[inline(always)]
    pub(super) fn serve(
        &self,
        runner: &mut Runner<A>,
        routines: &ByDiscipline<Routine<A>>,
        start: usize,
        glued: &[A::Value],
        out: &mut [A::Value],
        spare: &mut [A::Value],
    ) {
        self.service.fill(
            &runner.ar.clone(),
            out,
            spare,
            #[inline(always)]
            |discipline, out| {
                let tables =
                    ByDiscipline { gated: &self.tables.families[start..], exhaustive: self.tables.busy.as_slice() };
                runner.run(&routines[discipline], tables[discipline], glued, out);
            },
        );
    }
}

/// Series over a window, at an instant or integrated over time.
pub(super) struct Phases<V> {
    /// The input: the series at the start of the glue period.
    pub start: Vec<V>,
    /// With the glued customers counted.
    pub waiting: Vec<V>,
    /// The part of `waiting` during which a customer is in service.
    pub serving: Vec<V>,
    /// Without the glued customers.
    pub orbit: Vec<V>,
    /// The sum over the starts of the services, which only batches need.
    pub starts: Vec<V>,
    glued: Vec<V>,
    visit_end: Vec<V>,
    integral: Vec<V>,
}

impl<V: Clone> Phases<V> {
    pub fn new<A: Field<Value = V>>(runner: &Runner<A>, windows: &[WindowKernels<A>]) -> Self {
        let longest = |len: fn(Window) -> usize| {
            runner.zeros(windows.iter().map(|kernels| len(kernels.window)).max().unwrap_or(0))
        };
        let plain: Vec<V> = longest(Window::plain_len);
        Self {
            start: longest(Window::start_len),
            glued: longest(Window::glued_len),
            waiting: plain.clone(),
            serving: plain.clone(),
            orbit: plain.clone(),
            starts: plain.clone(),
            visit_end: plain.clone(),
            integral: plain,
        }
    }

    /// Fills `starts`, after [`Phases::observe`] on the same window. `routines` has the gated one and the exhaustive one.
    #[inline(always)]
    pub fn sum_service_starts<A: Field<Value = V>>(
        &mut self,
        runner: &mut Runner<A>,
        routines: &ByDiscipline<Routine<A>>,
        station: &Visited<A>,
        epoch: Epoch,
    ) {
        if matches!(epoch, Epoch::Any | Epoch::Visit(_)) {
            // For a gated visit it is the integral with Δ in place of η.
            let delta: usize = Families::up_to(runner.degree).delta;
            station.serve(runner, routines, delta, &self.glued, &mut self.starts, &mut self.integral);
        }
    }

    /// Fills `waiting` and `serving` from `start`, and `orbit` too if `with_orbit`, which needs a
    /// window without the other stations.
    #[inline(always)]
    pub fn observe<A: Field<Value = V>>(
        &mut self,
        runner: &mut Runner<A>,
        kernels: &WindowKernels<A>,
        station: &Visited<A>,
        epoch: Epoch,
        with_orbit: bool,
    ) {
        let (ar, window) = (runner.ar.clone(), kernels.window);
        let (len, starts) = (window.plain_len(), Families::up_to(runner.degree));
        let Self { start, waiting, serving, orbit, glued, visit_end, integral, .. } = self;
        let (waiting, serving) = (&mut waiting[..len], &mut serving[..len]);
        let orbit: &mut [V] = &mut orbit[..if with_orbit { len } else { 0 }];
        for sums in [&mut *waiting, &mut *serving, &mut *orbit] {
            sums.fill(ar.zero());
        }
        if !matches!(epoch, Epoch::GlueStart(_) | Epoch::Glue(_)) {
            runner.run(&kernels.glue, &station.tables.glue, start, glued);
        }
        if matches!(epoch, Epoch::Any | Epoch::SwitchoverStart(_) | Epoch::Switchover(_)) {
            station.serve(runner, &kernels.visit, starts.delta, glued, &mut visit_end[..len], integral);
        }
        if let Epoch::GlueStart(_) | Epoch::SwitchoverStart(_) = epoch {
            let series: &[V] = if matches!(epoch, Epoch::GlueStart(_)) { start } else { visit_end };
            accumulate(&ar, waiting, series);
            accumulate(&ar, orbit, series);
        }
        if let Epoch::VisitStart(_) = epoch {
            for (index, sum) in waiting.iter_mut().enumerate() {
                let (own, others) = (index / (window.others + 1), index % (window.others + 1));
                *sum = ar.sum((0..=own).map(|stuck| &glued[window.glued_at(own - stuck, others, stuck)]));
            }
            orbit.iter_mut().enumerate().for_each(|(own, sum)| *sum = glued[window.glued_at(own, 0, 0)].clone());
        }
        if matches!(epoch, Epoch::Any | Epoch::Glue(_)) {
            runner.run(&kernels.glue_average, station.inputs.retrials, start, waiting);
            // The integral of pᵃ over the glue period is E[1 − pᵃ] / (aν), and 1 − pᵃ = Σ pʲ(1 − p).
            let mut some_stuck: V = ar.zero();
            for own in 1..orbit.len() {
                some_stuck = ar.add(&some_stuck, &station.inputs.before_drop()[retrial(own - 1, 1, 0)]);
                orbit[own] =
                    ar.mul(&start[own], &ar.div(&ar.mul(&some_stuck, station.inputs.retrial_time), &ar.count(own)));
            }
        }
        if matches!(epoch, Epoch::Any | Epoch::Visit(_)) {
            station.serve(runner, &kernels.visit_average, starts.eta, glued, serving, integral);
            accumulate(&ar, waiting, serving);
            if with_orbit {
                runner.run(&kernels.orbit_average, &station.tables.families[starts.eta..], glued, integral);
                // Nobody is behind a gate while an exhaustive visit lasts.
                for (sum, term) in orbit.iter_mut().zip(&*integral) {
                    *sum =
                        station.inputs.by_discipline(&ar, ByDiscipline { gated: &ar.add(sum, term), exhaustive: sum });
                }
            }
        }
        if matches!(epoch, Epoch::Any | Epoch::Switchover(_)) {
            runner.run(&kernels.switchover_average, &station.tables.families[starts.zeta..], visit_end, integral);
            accumulate(&ar, waiting, integral);
            accumulate(&ar, orbit, integral);
        }
    }
}
