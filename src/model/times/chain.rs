//! From an initial vector and a generator, as fitting tools print them, to a checked chain.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::phase_type::{PhaseType, closure};
use super::repair::{Repairs, show_in_full};
use crate::arithmetic::{Arithmetic, Field, Masks, Parameter, Rationals};
use crate::error::{Error, Result};
use crate::limits::MAX_PHASES;
use crate::number::quantity::{BadValue, Quantity, show};

/// The chain scaled to mean 1, and the mean that it had.
pub(super) fn checked(
    initial: Vec<Quantity>,
    generator: Vec<Vec<Quantity>>,
    repairs: &mut Repairs,
) -> Result<(PhaseType, BigRational)> {
    let phases = initial.len();
    if phases > MAX_PHASES {
        return Err(Error::value("initial", format!("has {phases} phases, and the limit is {MAX_PHASES}")));
    }
    let initial: Vec<BigRational> = starting_chances(initial, repairs)?;
    if generator.len() != phases || generator.iter().any(|row| row.len() != phases) {
        return Err(Error::value(
            "generator",
            format!("must have {phases} rows of {phases} rates, as `initial` has {phases} entries"),
        ));
    }
    let rows = generator.into_iter().enumerate().map(|(phase, row)| rates_out_of(phase, row, repairs));
    let rows: Vec<Vec<BigRational>> = rows.collect::<Result<_>>()?;

    // A fit can leave phases that are never entered, and whose rates mean nothing.
    let entered: Vec<bool> =
        closure(initial.iter().map(Signed::is_positive).collect(), |from, to| rows[from][to].is_positive());
    let kept: Vec<usize> = (0..phases).filter(|&phase| entered[phase]).collect();
    let scaled = |factor: &BigRational| {
        let rate = |from: usize, to: usize| Parameter::new(Rationals.mul(&rows[from][to], factor));
        PhaseType {
            initial: kept.iter().map(|&phase| Parameter::new(initial[phase].clone())).collect(),
            instant: Parameter::new(Rationals.sub(&BigRational::one(), &Rationals.sum(&initial))),
            moves: kept.iter().flat_map(|&from| kept.iter().map(move |&to| rate(from, to))).collect(),
            exits: kept.iter().map(|&from| rate(from, phases)).collect(),
        }
    };
    let given: PhaseType = scaled(&BigRational::one());
    if let Some(trapped) = given.absorbs(|rate| rate.exact.is_positive()).iter().position(|ends| !ends) {
        let complaint =
            format!("never leaves phase {} for absorption, so the time would be infinite", kept[trapped] + 1);
        return Err(Error::value("generator", complaint));
    }
    let mut series: [BigRational; 2] = Default::default();
    given.moment_series(&Rationals, &mut series, &mut Vec::new());
    Ok((scaled(&series[1]), series[1].clone()))
}

fn starting_chances(initial: Vec<Quantity>, repairs: &mut Repairs) -> Result<Vec<BigRational>> {
    let (chances, sum) = repairs.chances(initial, "initial")?;
    if let Some(normalised) = repairs.normalised(&chances, &sum, "initial") {
        return Ok(normalised);
    }
    if sum.is_zero() || Rationals.above(&sum, &BigRational::one()) {
        return Err(Error::value("initial", format!("must sum to 1, but the sum is {}", show(&sum))));
    }
    repairs.record(format!("the sum of `initial` is {}, and the rest was taken as a time of 0", show(&sum)), false);
    Ok(chances)
}

/// The rates from `phase` to each phase, with 0 to itself, and last the rate of absorption.
fn rates_out_of(phase: usize, row: Vec<Quantity>, repairs: &mut Repairs) -> Result<Vec<BigRational>> {
    let at = |column: usize| move |bad: BadValue| Error::entry(bad, &[phase + 1, column + 1]);
    let rates = row.into_iter().enumerate().map(|(column, rate)| rate.finite("generator").map_err(at(column)));
    let mut rates: Vec<BigRational> = rates.collect::<Result<_>>()?;
    let leaving: BigRational = -std::mem::take(&mut rates[phase]);
    for (column, rate) in rates.iter_mut().enumerate() {
        let complaint = |_| BadValue { key: "generator", complaint: "is a negative rate off the diagonal".to_owned() };
        *rate = repairs
            .at_least(std::mem::take(rate), &BigRational::zero(), &leaving, "generator")
            .map_err(complaint)
            .map_err(at(column))?;
    }
    let excess: BigRational = Rationals.sub(&Rationals.sum(&rates), &leaving);
    let sums_to = || format!("row {} sums to {}", phase + 1, show_in_full(&excess));
    if excess.is_positive()
        && !repairs
            .allow(&excess, &leaving, || format!("`generator` {}, and its diagonal took up the excess", sums_to()))
    {
        let error = Error::value("generator", format!("{}; no row may sum to more than 0", sums_to()));
        return Err(error.amend(|error| error.entry = vec![phase + 1]));
    }
    rates.push(if excess.is_positive() { BigRational::zero() } else { -excess });
    Ok(rates)
}
