//! The paper's moments within each period (Theorem 5), and the binomial moments that follow.
//!
//! Each Ψ here is multiplied by the mean length of its period, so that none divides by a length of 0.

use super::{Equations, ScaledMoments};
use crate::Epoch;
use crate::arithmetic::{DOUBLE, Double, Scalar};
use crate::engine::Observed;
use crate::request::Task;

struct Periods<'a> {
    equations: &'a Equations<Double>,
    phi: &'a ScaledMoments<f64>,
    /// γᵢΘᵢ(l), at `[i][l]`.
    theta: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Count {
    Orbit,
    Waiting,
    Total,
}

impl Periods<'_> {
    fn phi(&self, i: usize, l: usize, m: usize) -> f64 {
        let degree: usize = self.equations.tuples.sizes[l] + m;
        self.phi[degree][self.equations.position(i, l, degree)]
    }

    /// Σ over l′ ≤ l of λˡ⁻ˡ′ (|l − l′|! / (l − l′)!) · `term(l′, |l − l′|)`.
    fn convolve(&self, l: usize, term: impl Fn(usize, usize) -> f64) -> f64 {
        let Equations { tuples, multinomials, .. } = self.equations;
        let mut sum: f64 = 0.0;
        tuples.for_each_split(l, &mut |part, rest| sum += multinomials[rest] * term(part, tuples.sizes[rest]));
        sum
    }

    /// γᵢ Σ Φᵢ(l′, k) Δᵢ,ₖ(l − l′).
    fn visit_end(&self, i: usize, l: usize) -> f64 {
        let station = &self.equations.stations[i];
        station.gamma
            * self.convolve(l, |part, n| (0..=n).map(|k| self.phi(i, part, k) * station.beta_powers[k][n]).sum())
    }

    /// γᵢ Σ Φᵢ(l′, m + k + 1) ηᵢ,ₖ(l − l′).
    fn visit(&self, i: usize, l: usize, m: usize) -> f64 {
        let station = &self.equations.stations[i];
        station.gamma
            * self.convolve(l, |part, n| {
                (0..=n).map(|k| self.phi(i, part, m + k + 1) * station.beta_powers[k + 1][n + 1]).sum()
            })
    }

    /// γᵢ Σ Θᵢ(l′) ζᵢ(l − l′).
    fn switchover(&self, i: usize, l: usize) -> f64 {
        self.convolve(l, |part, n| self.theta[i][part] * self.equations.stations[i].sigma[n + 1])
    }

    /// C(orbit + glued, k) is the sum of C(orbit, k − m) C(glued, m).
    fn with_glued(&self, i: usize, l: usize, count: Count, psi: impl Fn(usize, usize) -> f64) -> f64 {
        let fewer =
            std::iter::successors(Some(l), |&l| self.equations.tuples.without(l, i).filter(|_| count != Count::Orbit));
        fewer.enumerate().map(|(m, l)| psi(l, m)).sum()
    }

    fn during_glue(&self, i: usize, l: usize, count: Count) -> f64 {
        self.with_glued(i, l, count, |l, m| self.phi(i, l, m))
    }

    fn during_visit(&self, i: usize, l: usize, count: Count) -> f64 {
        let in_service: Option<usize> = self.equations.tuples.without(l, i).filter(|_| count == Count::Total);
        in_service.into_iter().chain([l]).map(|l| self.with_glued(i, l, count, |l, m| self.visit(i, l, m))).sum()
    }

    /// The binomial moment l at `epoch`, times a constant of the epoch.
    fn weighted(&self, epoch: Epoch, l: usize, count: Count) -> f64 {
        let stations = &self.equations.stations;
        match epoch {
            Epoch::Any => (0..stations.len())
                .map(|i| self.during_glue(i, l, count) + self.during_visit(i, l, count) + self.switchover(i, l))
                .sum(),
            Epoch::GlueStart(number) => {
                let before = (number + stations.len() - 2) % stations.len();
                self.convolve(l, |part, n| self.theta[before][part] * stations[before].sigma[n])
            }
            Epoch::VisitStart(number) | Epoch::Glue(number) => self.during_glue(number - 1, l, count),
            Epoch::Visit(number) => self.during_visit(number - 1, l, count),
            Epoch::SwitchoverStart(number) => self.theta[number - 1][l],
            Epoch::Switchover(number) => self.switchover(number - 1, l),
        }
    }

    fn moment(&self, epoch: Epoch, entries: &[(usize, usize)], count: Count) -> f64 {
        self.weighted(epoch, self.equations.tuples.number(entries), count) / self.weighted(epoch, 0, count)
    }

    /// E[Vⁿ] / n! during idle time: put zⱼ − 1 = Σ E[Bⱼⁿ] θⁿ / n! in the series of glue and switchover.
    fn idle_work(&self, order: usize) -> Vec<f64> {
        let Equations { tuples, stations, .. } = self.equations;
        let mut powers: Vec<Vec<f64>> = Vec::new();
        let mut work: Vec<f64> = vec![0.0; order + 1];
        for l in 0..tuples.counts[order] {
            let term = |n: usize| match tuples.minus[l].first() {
                Some(&(j, lower)) => (1..=n).map(|k| stations[j].beta_powers[1][k] * powers[lower][n - k]).sum(),
                None => f64::from(n == 0),
            };
            powers.push((0..=order).map(term).collect());
            let moment: f64 =
                (0..stations.len()).map(|i| self.during_glue(i, l, Count::Total) + self.switchover(i, l)).sum();
            work.iter_mut().zip(&powers[l]).for_each(|(sum, power)| *sum += moment * power);
        }
        work.iter().map(|sum| sum / work[0]).collect()
    }
}

/// What `task` wants, from moments with a relative error of `error`.
pub(super) fn observe(
    equations: &Equations<Double>,
    phi: &ScaledMoments<f64>,
    error: f64,
    task: &Task,
) -> Observed<f64> {
    let (epoch, order, tuples) = (task.options.epoch, task.order(), equations.tuples.counts[task.degree - 1]);
    let mut periods = Periods { equations, phi, theta: Vec::new() };
    periods.theta = (0..task.stations).map(|i| (0..tuples).map(|l| periods.visit_end(i, l)).collect()).collect();
    let marginals = |count: Count| -> Vec<f64> {
        (0..task.stations * order).map(|at| periods.moment(epoch, &[(at / order, at % order + 1)], count)).collect()
    };
    let idle_work: Vec<f64> = if task.wanted.workload { periods.idle_work(order) } else { Vec::new() };
    // Three nested sums over tuples, three phases at each station, and three coefficients of each degree.
    let roundings: f64 = (3 * tuples + 3 * task.stations) as f64 + 3.0 * task.degree as f64 * equations.roundings;
    Observed {
        served: Vec::new(),
        loss: Vec::new(),
        batches: Default::default(),
        orbit: marginals(Count::Orbit),
        waiting: marginals(Count::Waiting),
        total: marginals(Count::Total),
        mean_wait: (0..task.stations)
            .map(|j| periods.moment(Epoch::Any, &[(j, 1)], Count::Waiting) / equations.stations[j].lambda)
            .collect(),
        joint: task.targets.iter().map(|target| periods.moment(epoch, target, Count::Total)).collect(),
        wait: Vec::new(),
        route: crate::Route::Joint,
        idle_work_scale: idle_work.clone(),
        idle_work,
        error: 2.0 * error + DOUBLE.roundings(roundings),
    }
}
