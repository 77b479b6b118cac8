//! What a user should know of a model before trusting its results.

use num_rational::BigRational;
use num_traits::Signed;

use super::Model;
use super::times::repair::{FLOAT_NOISE, PRINTED_ROUNDING};
use crate::arithmetic::{Rationals, Scalar};
use crate::{Number, Precision, StationLabel, Warning};

/// Results to more digits than this show a repair of [`FLOAT_NOISE`].
const NOISE_DIGITS: usize = 12;

impl Model {
    /// What was repaired in this model or may surprise in it, as far as results in `precision` can show.
    /// The results of every analysis carry these warnings too.
    ///
    /// ```
    /// use gluepoll::{Distribution, Model, Precision, Station};
    ///
    /// let service = Distribution::discrete([1, 2], [0.7, 1.0 - 0.7])?;
    /// let model = Model::builder().station(Station::new(0.1, service, Distribution::deterministic(1)?)).build()?;
    /// assert_eq!([Precision::Float, Precision::Exact].map(|precision| model.warnings(precision).len()), [0, 1]);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn warnings(&self, precision: Precision) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = self.parameter_warnings(precision);
        warnings.extend(self.load_warning());
        warnings
    }

    /// Those that no change of rates or means takes away.
    pub(crate) fn parameter_warnings(&self, precision: Precision) -> Vec<Warning> {
        let shows_noise = precision == Precision::Exact || precision.digits() > Some(NOISE_DIGITS);
        let mut groups: Vec<(&'static str, &str, Vec<StationLabel>)> = Vec::new();
        let of_times = self.drawn_times().map(|(index, key, time)| (index, key.name(), &time.repairs));
        let of_batches = (0..)
            .zip(&self.stations)
            .filter_map(|(index, station)| Some((index, "batch_size", &station.batch.as_ref()?.repairs)));
        for (index, key, repairs) in of_times.chain(of_batches) {
            for repair in repairs.iter().filter(|repair| shows_noise || !repair.is_noise) {
                match groups.iter_mut().find(|group| group.0 == key && group.1 == repair.description) {
                    Some(group) if group.2.last().is_some_and(|last| last.number == index + 1) => {}
                    Some(group) => group.2.push(self.label(index)),
                    None => groups.push((key, &repair.description, vec![self.label(index)])),
                }
            }
        }
        let repairs = groups.into_iter().map(|(time, repair, stations)| Warning::Repaired {
            stations,
            time,
            repair: repair.to_owned(),
        });
        let mut warnings: Vec<Warning> = repairs.chain(self.history.notes.iter().cloned()).collect();
        warnings.sort_by_key(|warning| matches!(warning, Warning::MadeConstant { .. }));
        warnings
    }

    /// A load is 1 but for rounding if it is within float noise of that, or within the last typed
    /// digits of the rates and means, as for three rates of 0.333333. A load that was set was meant.
    pub(crate) fn load_warning(&self) -> Option<Warning> {
        if 1.0 - self.load() > PRINTED_ROUNDING || self.can_lose() || self.check_stable().is_err() {
            return None;
        }
        let doubts = self.stations.iter().zip(&self.rates).map(|(station, rates)| {
            let doubt: f64 =
                [&station.arrival_rate.exact].into_iter().chain(station.service.exact_mean()).map(rounding_of).sum();
            rates.arrival_rate * rates.mean_service * station.mean_batch() * doubt
        });
        let (slack, doubt) = (self.slack(), if self.history.has_set_load { 0.0 } else { doubts.sum() });
        (Rationals.approximate(&slack) <= FLOAT_NOISE.max(doubt))
            .then(|| Warning::LoadIsNearlyOne { slack: Number::Exact(Box::new(slack)) })
    }
}

/// Half a unit of the last digit, relative to a decimal of three to twelve digits or to the reciprocal
/// of one. Shorter decimals and other fractions are taken as meant.
fn rounding_of(value: &BigRational) -> f64 {
    let relative = |value: &BigRational| {
        let exact = Number::Exact(Box::new(value.clone()));
        let digits = (1..=NOISE_DIGITS).find(|&digits| Number::from(exact.to_digits(digits)) == exact)?;
        let size: f64 = Rationals.approximate(value).log10();
        Some(if digits < 3 { 0.0 } else { 0.5 * 10_f64.powf(size.floor() + 1.0 - digits as f64 - size) })
    };
    if !value.is_positive() { 0.0 } else { relative(value).or_else(|| relative(&value.recip())).unwrap_or(0.0) }
}
