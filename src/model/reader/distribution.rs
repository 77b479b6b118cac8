//! The ways in which a file may write a distribution.

use num_rational::BigRational;

use super::fields::{Fields, number};
use super::tree::{Fault, Node, Value};
use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::Error;
use crate::model::keyword::{Spellings, recognise};
use crate::model::suggestion;
use crate::model::times::Distribution;
use crate::model::times::repair::entries;
use crate::number::quantity::Quantity;

pub(super) const DIST: Spellings = &["dist", "distribution"];
const MEAN: Spellings = &["mean"];
const SHAPE: Spellings = &["shape"];
const PROBABILITIES: Spellings = &["probabilities", "probs"];
const WEIGHTS: Spellings = &["weights"];
/// Every family takes this key beside its own.
const SHIFT: Spellings = &["shift"];

/// Each family's names, and its keys.
const FAMILIES: &[(Spellings, &[Spellings])] = &[
    (&["deterministic", "det", "constant"], &[DIST, &["mean", "value"]]),
    (&["exponential", "exp"], &[DIST, MEAN, &["rate"]]),
    (&["erlang"], &[DIST, SHAPE, MEAN, &["rate"], &["scale"]]),
    (&["gamma"], &[DIST, SHAPE, &["scv"], &["scale"], &["rate"], MEAN]),
    (
        &["hyperexponential", "hyper_exponential", "hyperexp"],
        &[DIST, PROBABILITIES, WEIGHTS, &["means"], &["rates"], MEAN, &["scv"]],
    ),
    (&["phase-type", "phasetype", "ph"], &[DIST, &["initial"], &["generator"]]),
    (&["uniform"], &[DIST, &["min"], &["max"]]),
    (&["discrete"], &[DIST, &["values"], PROBABILITIES, WEIGHTS]),
    (&["lognormal", "log_normal"], &[DIST, MEAN, &["scv"], &["log_mean", "mu"], &["log_sd", "sigma"]]),
    (&["weibull"], &[DIST, SHAPE, &["scale"], MEAN]),
    (&["pareto"], &[DIST, SHAPE, &["min"], MEAN]),
    (&["moments"], &[DIST, &["raw"]]),
];

type FromShapeAndSize = fn(BigRational, BigRational) -> Result<Distribution, Error>;

/// Reads the time called `key`: a table with a `dist`, or a bare number for a deterministic time.
pub(super) fn read(node: &Node, key: &'static str) -> Result<Distribution, Fault> {
    if let Value::Time(time) = &node.value {
        return Ok(Distribution::clone(time));
    }
    if matches!(node.value, Value::List(_)) {
        return Err(node.fault(format!(
            "expected a number or a distribution in `{key}`, not a list; for measured times write \
             `{{ dist = \"discrete\", values = [...] }}`"
        )));
    }
    if !matches!(node.value, Value::Table(_)) {
        let value = number(node, key)?.nonnegative(key).map_err(Error::from).and_then(Distribution::deterministic);
        return value.map_err(|error| Fault { error, span: node.span.clone() });
    }
    let read_table = || {
        let Some(dist) = node.lookup(DIST) else {
            let mut all_keys: Vec<Spellings> =
                FAMILIES.iter().flat_map(|family| family.1).copied().chain([SHIFT]).collect();
            all_keys.sort_by_key(|spellings| (spellings[0], std::cmp::Reverse(spellings.len())));
            all_keys.dedup_by_key(|spellings| spellings[0]);
            return Err(Fields::of(node, &all_keys, "key")?.missing("dist"));
        };
        let names: Vec<Spellings> = FAMILIES.iter().map(|family| family.0).collect();
        let family: &str = recognise(dist.text().unwrap_or_default(), &names, "distribution")
            .map_err(|message| dist.fault(message))?;
        let keys: &[Spellings] = FAMILIES.iter().find(|entry| entry.0[0] == family).map_or(&[], |entry| entry.1);
        check_for_other_spread(node, family)?;
        let fields = Fields::of(node, &[keys, &[SHIFT]].concat(), &format!("{family} parameter"))?;
        let time: Distribution = build(family, &fields)?;
        match fields.optional_number("shift")? {
            Some(shift) => time.with_shift(shift).map_err(|error| fields.blame(error)),
            None => Ok(time),
        }
    };
    read_table().map_err(|fault| fault.within(key))
}

/// Refuses a spread that is given as `sd` or `cv`, with the `scv` that means the same.
fn check_for_other_spread(node: &Node, family: &str) -> Result<(), Fault> {
    let Value::Table(entries) = &node.value else { return Ok(()) };
    let mean: Option<&str> = node.lookup(MEAN).and_then(Node::text);
    for entry in entries {
        if let Some(message) = suggestion::for_spread(&entry.key, entry.node.text(), family, mean) {
            return Err(Fault::new(message, entry.key_span.clone()));
        }
    }
    Ok(())
}

fn build(family: &str, fields: &Fields) -> Result<Distribution, Fault> {
    let blame = |error: Error| fields.blame(error);
    let positive = |key: &'static str| -> Result<BigRational, Fault> {
        fields.number(key)?.positive(key).map_err(|error| fields.blame(error))
    };
    // The mean of a gamma time of this shape, by whichever of its three forms is given.
    let gamma_mean = |shape: &BigRational, keys: &[&'static str]| -> Result<BigRational, Fault> {
        Ok(match fields.one_of(keys)? {
            "rate" => Rationals.div(shape, &positive("rate")?),
            "scale" => Rationals.mul(shape, &positive("scale")?),
            _ => positive("mean")?,
        })
    };
    let distribution: Result<Distribution, Error> = match family {
        "deterministic" => Distribution::deterministic(fields.number("mean")?),
        "exponential" => Distribution::exponential(gamma_mean(&Rationals.one(), &["mean", "rate"])?),
        "erlang" => {
            let shape: BigRational = positive("shape")?;
            Distribution::erlang(
                shape.clone(),
                gamma_mean(&shape.round().max(Rationals.one()), &["mean", "rate", "scale"])?,
            )
        }
        "gamma" => match (fields.one_of(&["shape", "scv"])?, fields.one_of(&["mean", "scale", "rate"])?) {
            ("scv", "mean") => Distribution::gamma_with_scv(positive("mean")?, fields.number("scv")?),
            (spread, size) => {
                let shape: BigRational = if spread == "scv" { positive("scv")?.recip() } else { positive("shape")? };
                Distribution::gamma(shape.clone(), gamma_mean(&shape, &[size])?)
            }
        },
        "hyperexponential" => return hyperexponential(fields),
        "phase-type" => Distribution::phase_type(fields.numbers("initial")?, fields.matrix("generator")?),
        "uniform" => Distribution::uniform(fields.number("min")?, fields.number("max")?),
        "discrete" if fields.get("probabilities").or(fields.get("weights")).is_none() => {
            Distribution::samples(fields.numbers("values")?)
        }
        "discrete" => match fields.one_of(&["probabilities", "weights"])? {
            "weights" => Distribution::histogram(fields.numbers("values")?, fields.numbers("weights")?),
            _ => Distribution::discrete(fields.numbers("values")?, fields.numbers("probabilities")?),
        },
        "lognormal" => match (fields.one_of(&["mean", "log_mean"])?, fields.one_of(&["scv", "log_sd"])?) {
            ("mean", "scv") => Distribution::lognormal(fields.number("mean")?, fields.number("scv")?),
            ("log_mean", "log_sd") => {
                Distribution::lognormal_from_logs(fields.number("log_mean")?, fields.number("log_sd")?)
            }
            // A `sigma` beside `mean` could as well be the deviation of the time itself.
            ("mean", _) if !fields.is_spelt("sigma") => Distribution::lognormal_from_logs(0, fields.number("log_sd")?)
                .map_err(blame)?
                .with_mean(positive("mean")?),
            _ => {
                return Err(fields
                    .table
                    .fault("give `mean` and `scv` of the time, or `log_mean` and `log_sd` of its logarithm"));
            }
        },
        "weibull" | "pareto" => {
            let (size, make): (&'static str, FromShapeAndSize) = match family {
                "weibull" => ("scale", Distribution::weibull),
                _ => ("min", Distribution::pareto),
            };
            if fields.one_of(&[size, "mean"])? == size {
                make(positive("shape")?, positive(size)?)
            } else {
                make(positive("shape")?, Rationals.one()).map_err(blame)?.with_mean(positive("mean")?)
            }
        }
        _ => Distribution::moments(fields.numbers("raw")?),
    };
    distribution.map_err(blame)
}

fn hyperexponential(fields: &Fields) -> Result<Distribution, Fault> {
    let blame = |error: Error| fields.blame(error);
    let (chances, sizes) =
        (fields.one_of(&["probabilities", "weights", "scv"])?, fields.one_of(&["means", "rates", "mean"])?);
    let means: Vec<Quantity> = match (chances, sizes) {
        ("scv", "mean") => {
            return Distribution::balanced_hyperexponential(fields.number("mean")?, fields.number("scv")?)
                .map_err(blame);
        }
        ("scv", _) | (_, "mean") => {
            return Err(fields
                .table
                .fault("give `mean` and `scv` of the whole time, or `probabilities` and `means` of its phases"));
        }
        (_, "means") => fields.numbers("means")?,
        _ => {
            let rates: Vec<BigRational> =
                entries(fields.numbers("rates")?, "rates", |rate| rate.positive("rates")).map_err(blame)?;
            rates.iter().map(|rate| rate.recip().into()).collect()
        }
    };
    let given: Vec<Quantity> = fields.numbers(chances)?;
    match chances {
        "weights" => Distribution::weighted_hyperexponential(given, means),
        _ => Distribution::hyperexponential(given, means),
    }
    .map_err(blame)
}
