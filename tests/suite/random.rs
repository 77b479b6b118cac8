//! Seeded random models.

use gluepoll::{Discipline, Distribution, Epoch, Model, Station, StationView, Visit};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy, PartialEq)]
pub enum Glue {
    Exponential,
    /// Any rational glue, set-up times, and gated and exhaustive stations.
    Rational,
    /// Constant wherever customers retry.
    Constant,
    Any,
}

pub struct Random {
    generator: Xoshiro256PlusPlus,
    /// The powers of ten over which rates and means are spread.
    decades: f64,
}

impl Random {
    pub fn new(seed: u64, decades: f64) -> Self {
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(seed), decades }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.generator.random_range(0..bound)
    }

    /// A number of two digits, which keeps exact runs short.
    fn size(&mut self) -> f64 {
        format!("{:.1e}", 10_f64.powf(self.decades * (self.generator.random::<f64>() - 0.5))).parse().unwrap()
    }

    fn time(&mut self, kinds: usize) -> Distribution {
        let shape = match self.below(kinds) {
            0 => Distribution::exponential(1),
            1 => Distribution::erlang(2 + self.below(3) as i32, 1),
            2 => Distribution::hyperexponential([0.75, 0.25], [1, 5]),
            3 => Distribution::phase_type([0.5, 0.5], [[-3, 2], [1, -2]]),
            4 => Distribution::deterministic(1),
            5 => Distribution::uniform(self.below(2) as i32, 3),
            6 => Distribution::discrete([0, 1, 4], [0.25, 0.5, 0.25]),
            _ => Distribution::gamma([0.5, 2.5][self.below(2)], 1),
        };
        shape.unwrap().with_mean(self.size()).unwrap()
    }

    /// A lognormal, Weibull or Pareto time, whose shape is above `least_pareto`.
    pub fn fitted_time(&mut self, least_pareto: f64) -> Distribution {
        let spread = self.generator.random::<f64>();
        let shape = match self.below(3) {
            0 => Distribution::lognormal(1, 0.03 * 300_f64.powf(spread)),
            1 => Distribution::weibull(0.4 * 8_f64.powf(spread), 1),
            _ => Distribution::pareto(least_pareto * 10_f64.powf(spread), 1),
        };
        shape.unwrap().with_mean(self.size()).unwrap()
    }

    /// A time of any family that has a transform, now and then with a shift.
    pub fn any_time(&mut self) -> Distribution {
        let time = if self.below(4) == 0 { self.fitted_time(1.2) } else { self.time(8) };
        if self.below(6) == 0 { time.with_shift(self.size()).unwrap() } else { time }
    }

    /// `model` with `time` as the service, or less often the switchover, of one of its stations.
    pub fn with_time(&mut self, model: &Model, time: &Distribution) -> Model {
        let (chosen, is_service) = (self.below(model.station_count()), self.below(4) > 0);
        let station = |(index, view): (usize, StationView)| {
            let pick = |own: &Distribution, is_it| if index == chosen && is_it { time.clone() } else { own.clone() };
            let times = (pick(view.service(), is_service), pick(view.switchover(), !is_service));
            let station = Station::new(view.arrival_rate().clone(), times.0, times.1).discipline(view.discipline());
            match (view.glue(), view.retrial_rate()) {
                (Some(glue), Some(rate)) => station.glue(glue.clone(), rate.clone()),
                (Some(glue), None) => station.glue(pick(glue, !is_service), f64::INFINITY),
                _ => station,
            }
        };
        build(model.stations().enumerate().map(station).collect()).set("load", model.load()).unwrap()
    }

    /// Stations whose load is between 0.05 and `max_load`, give or take the rounding of their rates.
    pub fn stations(&mut self, count: usize, glue: Glue, max_load: f64) -> Vec<Station> {
        let parts: Vec<_> = (0..count).map(|_| (self.size(), self.time(8))).collect();
        let load = [0.05, 0.3 * max_load, 0.6 * max_load, 0.9 * max_load, max_load][self.below(5)];
        let factor = load / parts.iter().map(|(rate, service)| rate * service.mean()).sum::<f64>();
        let station = |(rate, service): (f64, Distribution)| {
            let station = Station::new(format!("{:.2e}", rate * factor).as_str(), service, self.time(8));
            match (glue, self.below(10)) {
                (Glue::Exponential, _) => station.glue(self.time(1), self.size()),
                (_, 0) => station,
                (_, 1) => station.glue(self.time(8), f64::INFINITY),
                (_, 2) => station.discipline(Discipline::Exhaustive),
                (_, 3) => station.glue(self.time(8), f64::INFINITY).discipline(Discipline::Exhaustive),
                (Glue::Constant, _) => station.glue(Distribution::deterministic(self.size()).unwrap(), self.size()),
                _ => station.glue(self.time(if glue == Glue::Any { 8 } else { 4 }), self.size()),
            }
        };
        parts.into_iter().map(station).collect()
    }

    pub fn model(&mut self, count: usize, glue: Glue, max_load: f64) -> Model {
        build(self.stations(count, glue, max_load))
    }

    /// `model` with its stations in a random order, and up to `extra` more visits. Some have a switchover of their own.
    pub fn with_table(&mut self, model: &Model, extra: usize) -> Model {
        let count = model.station_count();
        let mut visits: Vec<Visit> = Vec::new();
        for place in 0..count + extra.div_ceil(2) + self.below(extra / 2 + 1) {
            let visit = Visit::to(1 + if place < count { place } else { self.below(count) });
            let visit = if self.below(4) == 0 { visit.switchover(self.time(8)) } else { visit };
            visits.insert(self.below(place + 1), visit);
        }
        model.with_visits(visits).unwrap()
    }

    /// `model` with drops at most stations that have retrials, and batches at half of all. Its load stays.
    pub fn with_traffic(&mut self, model: &Model) -> Model {
        let mut file: serde_json::Value = serde_json::from_str(&model.to_json()).unwrap();
        for (station, view) in file["station"].as_array_mut().unwrap().iter_mut().zip(model.stations()) {
            if view.retrial_rate().is_some() {
                station["drop_probability"] = [0.0, 1e-6, 0.1, 0.5, 1.0][self.below(5)].into();
            }
            let sizes = ["3", r#"{"dist": "geometric", "mean": 2.5}"#, r#"{"dist": "discrete", "values": [1, 2, 6]}"#];
            station["batch_size"] = serde_json::from_str(sizes.get(self.below(6)).unwrap_or(&"1")).unwrap();
        }
        let load = format!("{:.2}", model.load());
        file.to_string().parse::<Model>().unwrap().set("load", load.as_str()).unwrap()
    }

    /// An epoch that occurs in every model of this generator.
    pub fn epoch(&mut self, stations: usize) -> Epoch {
        let at = [Epoch::GlueStart, Epoch::VisitStart, Epoch::SwitchoverStart, Epoch::Visit, Epoch::Switchover];
        at.get(self.below(8)).map_or(Epoch::Any, |at| at(1 + self.below(stations)))
    }
}

pub fn build(stations: Vec<Station>) -> Model {
    Model::builder().stations(stations).build().unwrap()
}
