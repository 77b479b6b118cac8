//! Seeded random models whose times are mostly constant or discrete multiples of a tenth, in any unit of time.

use gluepoll::{BigRational, Model};
use num_traits::ToPrimitive;
use serde_json::{Value, json};

use crate::common::model;
use crate::random::Random;

pub struct Lattice {
    pub random: Random,
    unit: BigRational,
}

impl Lattice {
    /// One seed gives the same draws in every `unit`, which is a fraction.
    pub fn new(seed: u64, unit: &str) -> Self {
        Self { random: Random::new(seed, 1.0), unit: unit.parse().unwrap() }
    }

    pub fn exactly(&self, tenths: usize) -> BigRational {
        BigRational::new(tenths.into(), 10.into()) * &self.unit
    }

    pub fn tenths(&self, tenths: usize) -> f64 {
        self.exactly(tenths).to_f64().unwrap()
    }

    /// A time of at most `most` tenths. One in eight is exponential.
    pub fn time(&mut self, most: usize) -> Value {
        let tenths = [1 + self.random.below(most), 1 + self.random.below(most), self.random.below(most)];
        let values = tenths.map(|own| self.exactly(own).to_string());
        match self.random.below(8) {
            0 => json!({"dist": "exponential", "mean": values[0]}),
            1..=4 => json!(values[0]),
            _ => json!({"dist": "discrete", "values": values}),
        }
    }

    fn rate(&mut self, most_tenths: usize) -> Value {
        let tenths = 1 + self.random.below(most_tenths);
        json!(self.exactly(tenths).recip().to_string())
    }

    fn station(&mut self, has_switchover: bool, has_retrials: bool) -> Value {
        let mut station = json!({"arrival_rate": self.rate(20), "service": self.time(10), "switchover": 0});
        if has_switchover {
            station["switchover"] = self.time(10);
        }
        match self.random.below(6) {
            0 | 1 => station["discipline"] = "exhaustive".into(),
            2 if has_switchover && has_retrials => {
                let glue = 3 + self.random.below(10);
                station["glue"] = self.exactly(glue).to_string().into();
                station["retrial_rate"] = self.rate(5);
            }
            3 => station["batch_size"] = 2.into(),
            _ => {}
        }
        station
    }

    /// One or two stations that can be solved, half the time without any switchover.
    pub fn model(&mut self, has_retrials: bool) -> Model {
        let (count, has_switchover) = (1 + self.random.below(2), self.random.below(2) == 0);
        let stations = Value::from_iter((0..count).map(|_| self.station(has_switchover, has_retrials)));
        model(&stations.to_string()).set("load", ["0.2", "0.5", "0.7"][self.random.below(3)]).unwrap()
    }

    /// Up to three stations with finite buffers, limits and other arrivals.
    pub fn restricted_model(&mut self) -> Model {
        let (count, has_switchover) = (1 + self.random.below(3), self.random.below(3) == 0);
        let station = |_| {
            let mut station = self.station(has_switchover, true);
            station["capacity"] = (2 + self.random.below(3)).into();
            if self.random.below(5) > 0 {
                station.as_object_mut().unwrap().remove("arrival_rate");
                station["interarrival"] = self.time(10 * count);
            }
            match self.random.below(4) {
                0 => station["limit"] = 1.into(),
                1 => station["time_limit"] = self.exactly(6).to_string().into(),
                _ => {}
            }
            station
        };
        model(&Value::from_iter((0..count).map(station)).to_string())
    }
}
