//! The derivatives of tails and quantiles, on models whose constant and discrete times give those kinks and jumps.

use std::collections::BTreeMap;

use gluepoll::{Batch, Metric, Model, Options, Selection, Sensitivity, Warning, sensitivity};
use rayon::prelude::*;
use serde_json::json;

use crate::common::*;
use crate::lattice::Lattice;
use crate::random::Random;

fn of(model: &Model, metrics: &[Metric]) -> Vec<Sensitivity> {
    sensitivity(model, &Selection::new(metrics).station(1), &Options::new()).unwrap().sensitivities
}

#[test]
fn no_step_crosses_a_jump_and_a_jump_has_no_derivative() {
    // In M/D/1, P(W > x) = 1 − (1 − λb) exp(λx) up to x = b.
    let queue = model("[[station]]\narrival_rate = 0.5\nservice = 1\nswitchover = 0");
    let by_service = |threshold: f64| {
        let found = of(&queue, &[Metric::SojournTail(threshold.into())]);
        found.into_iter().find(|own| own.parameter == "station.1.service.mean")
    };
    for distance in [1e-2, 1e-6, -1e-2, -1e-9] {
        let own = by_service(1.0 + distance).unwrap();
        let want = if distance > 0.0 { 0.75 * (0.5 * distance).exp() } else { 0.0 };
        assert!((own.derivative - want).abs() <= own.error && own.error < 2e-3, "{own:?}");
    }
    let on_jump = sensitivity(&queue, &Selection::new(&[Metric::SojournTail(1.0.into())]), &Options::new()).unwrap();
    assert!(by_service(1.0).is_none() && matches!(on_jump.warnings[..], [Warning::AtJump { .. }]));
}

/// One exhaustive station whose service is one of `tenths`, times `stretch`. Its switchover is a constant, which may be 0.
#[derive(Clone)]
struct Queue {
    rate: f64,
    tenths: Vec<usize>,
    stretch: f64,
    switchover: f64,
}

impl Queue {
    fn services(&self) -> impl Iterator<Item = f64> {
        self.tenths.iter().map(|&own| own as f64 / 10.0 * self.stretch)
    }

    fn mean_service(&self) -> f64 {
        self.services().sum::<f64>() / self.tenths.len() as f64
    }

    /// Σₙ E[`term`(n, λ(x − Sₙ))] over the sums Sₙ ≤ x of n services.
    fn over_sums(&self, x: f64, term: impl Fn(i32, f64) -> f64) -> f64 {
        let (mut sums, mut total) = (BTreeMap::from([(0, 1.0)]), 0.0);
        for n in 0.. {
            let room = |tenths: usize| self.rate * (x - tenths as f64 / 10.0 * self.stretch);
            sums.retain(|&tenths, _| room(tenths) >= 0.0);
            if sums.is_empty() {
                break;
            }
            let mut next = BTreeMap::new();
            for (tenths, chance) in sums {
                total += chance * term(n, room(tenths));
                for own in &self.tenths {
                    *next.entry(tenths + own).or_default() += chance / self.tenths.len() as f64;
                }
            }
            sums = next;
        }
        total
    }

    /// By Erlang's series for M/G/1. A switchover adds an independent uniform time (Fuhrmann and Cooper).
    fn wait_tail(&self, x: f64) -> f64 {
        let idle = 1.0 - self.rate * self.mean_service();
        let power = |n: i32, y: f64| (1..=n).map(|k| -y / f64::from(k)).product::<f64>();
        if self.switchover == 0.0 {
            return 1.0 - idle * self.over_sums(x, |n, y| y.exp() * power(n, y));
        }
        let integral = |x: f64| self.over_sums(x, |n, y| y.exp() * (0..=n).map(|k| power(k, y)).sum::<f64>() - 1.0);
        1.0 - idle * (integral(x) - integral(x - self.switchover)) / (self.rate * self.switchover)
    }

    fn sojourn_tail(&self, x: f64) -> f64 {
        self.services().map(|service| self.wait_tail(x - service)).sum::<f64>() / self.tenths.len() as f64
    }

    fn figure(&self, metric: Metric) -> f64 {
        let quantile = |tail: fn(&Self, f64) -> f64, level: f64| {
            let is_beyond = |x: f64| tail(self, x) <= 1.0 - level;
            let (mut low, mut high) = (0.0, (0..).map(|steps| 0.5 * f64::from(steps)).find(|&x| is_beyond(x)).unwrap());
            for _ in 0..55 {
                let middle = f64::midpoint(low, high);
                *(if is_beyond(middle) { &mut high } else { &mut low }) = middle;
            }
            high
        };
        match metric {
            Metric::WaitTail(x) => self.wait_tail(x.into()),
            Metric::SojournTail(x) => self.sojourn_tail(x.into()),
            Metric::WaitQuantile(level) => quantile(Self::wait_tail, level.into()),
            Metric::SojournQuantile(level) => quantile(Self::sojourn_tail, level.into()),
            _ => unreachable!(),
        }
    }

    /// From the left and from the right. They differ at a kink.
    fn slopes(&self, own: &Sensitivity) -> [f64; 2] {
        let at = |distance: f64| {
            let mut moved = self.clone();
            match own.parameter.as_str() {
                "station.1.arrival_rate" => moved.rate += distance,
                "station.1.service.mean" => moved.stretch += distance / self.mean_service(),
                _ => moved.switchover += distance,
            }
            moved.figure(own.column.metric)
        };
        [-1e-5, 1e-5].map(|step| (8.0 * at(2.0 * step) - 5.0 * at(step) - 3.0 * at(3.0 * step)) / (2.0 * step))
    }
}

/// Half the thresholds are on the grid of the times, where the kinks are, and the others are close to it.
fn metrics(random: &mut Random) -> [Metric; 4] {
    let mut threshold = || ((1 + random.below(25)) * 100 + [0, 0, 0, 1, 10, 37][random.below(6)]) as f64 / 1000.0;
    let (wait, sojourn) = (threshold(), threshold());
    let mut level = || [0.55, 0.75, 0.9, 0.97][random.below(4)];
    [
        Metric::WaitTail(wait.into()),
        Metric::SojournTail(sojourn.into()),
        Metric::WaitQuantile(level().into()),
        Metric::SojournQuantile(level().into()),
    ]
}

/// Whether a derivative's error covers the truth, and that error as a share of a derivative that is not about 0.
type Verdict = (bool, Option<f64>);

fn verdict(own: &Sensitivity, is_covered: bool, truth: f64) -> Verdict {
    if !is_covered {
        println!("{own:?}: {truth}");
    }
    (is_covered, (truth.abs() > 1e-4).then(|| own.error / truth.abs()))
}

fn against_closed_form(seed: u64) -> Vec<Verdict> {
    let mut random = Random::new(seed, 1.0);
    let tenths = Vec::from_iter((0..1 + random.below(3)).map(|_| 2 + random.below(9)));
    let switchover = (random.below(2) * (1 + random.below(10))) as f64 / 10.0;
    let mut queue = Queue { rate: 1.0, tenths, stretch: 1.0, switchover };
    queue.rate = ([20.0, 40.0, 60.0][random.below(3)] / queue.mean_service()).round() / 100.0;
    let file = json!([{"arrival_rate": queue.rate, "switchover": switchover, "discipline": "exhaustive",
        "service": {"dist": "discrete", "values": Vec::from_iter(queue.services())}}]);
    let judge = |own: &Sensitivity| {
        let slopes = queue.slopes(own);
        // The series cancels, which leaves these differences about six digits.
        let is_covered = |slope: &f64| (own.derivative - slope).abs() <= own.error + 1e-6 * (1.0 + slope.abs());
        verdict(own, slopes.iter().all(is_covered), slopes[0])
    };
    of(&model(&file.to_string()), &metrics(&mut random)).iter().map(judge).collect()
}

/// The errors of two close figures are nearly equal, so their difference is far better than those errors would allow.
fn against_fine_differences(seed: u64) -> Vec<Verdict> {
    let mut lattice = Lattice::new(seed, "1");
    let model = lattice.model(false);
    let metrics = [&metrics(&mut lattice.random)[..2], &[Metric::Tail(3.0.into())]].concat();
    let mut batch = Batch::of(&Selection::new(&metrics).station(1), &Options::new());
    let judge = |own: &Sensitivity| {
        let step = 1e-7 * if own.parameter_value > 0.0 { own.parameter_value } else { 1.0 };
        let models = [1.0, 2.0].map(|steps| model.set(&own.parameter, own.parameter_value + steps * step).unwrap());
        let figure = |solved: &Result<_, _>| Some(own.column.value(solved.as_ref().ok()?)?.to_f64());
        let figures: Vec<f64> = batch.solve(&models).iter().map(figure).collect::<Option<_>>()?;
        let slope = (figures[1] - figures[0]) / step;
        Some(verdict(own, (own.derivative - slope).abs() <= own.error + 1e-13 / step, slope))
    };
    of(&model, &metrics).iter().filter_map(judge).collect()
}

fn assert_covered(seeds: std::ops::Range<u64>, judge: fn(u64) -> Vec<Verdict>) {
    let models = seeds.clone().count();
    let verdicts: Vec<Verdict> = seeds.into_par_iter().flat_map_iter(judge).collect();
    let covered = verdicts.iter().filter(|own| own.0).count();
    let mut shares = Vec::from_iter(verdicts.iter().filter_map(|own| own.1));
    shares.sort_by(f64::total_cmp);
    let [median, rough] = [2, 10].map(|part| shares[shares.len() - shares.len() / part]);
    println!(
        "{covered} of {} within their error, which is {median:.1e} of them, or for a tenth {rough:.1e}",
        verdicts.len()
    );
    assert!(verdicts.len() >= 6 * models && covered * 100 >= verdicts.len() * 99);
    assert!(median < 0.02);
}

#[test]
fn errors_cover_the_derivatives_of_closed_forms() {
    assert_covered(0..200, against_closed_form);
}

#[test]
fn errors_cover_much_finer_differences() {
    assert_covered(0..40, against_fine_differences);
}

#[test]
#[ignore = "takes minutes"]
fn errors_cover_the_derivatives_in_the_long_run() {
    assert_covered(1000..1500, against_closed_form);
    assert_covered(1000..1200, against_fine_differences);
}
