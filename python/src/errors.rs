//! The library's errors and remedies, in Python's terms.

use std::cmp::Reverse;

use gluepoll::report::plain;
use gluepoll::{Error, Remedy};
use pyo3::prelude::*;

pyo3::import_exception!(gluepoll.errors, ComputationError);
pyo3::import_exception!(gluepoll.errors, InputError);
pyo3::import_exception!(gluepoll.errors, LimitError);
pyo3::import_exception!(gluepoll.errors, ModelError);
pyo3::import_exception!(gluepoll.errors, UnstableError);

pub fn raised(error: Error) -> PyErr {
    let message: String = with_hints(&error);
    match error {
        Error::Model(_) => ModelError::new_err(message),
        Error::Unstable { .. } => UnstableError::new_err(message),
        Error::Limit(_) => LimitError::new_err(message),
        Error::Computation(_) => ComputationError::new_err(message),
        _ => InputError::new_err(message),
    }
}

/// A message, with the keyword or function for each remedy that it names.
pub fn with_hints(message: impl ToString) -> String {
    let mut message: String = message.to_string();
    let mut places: Vec<(Remedy, usize)> = Remedy::places_in(&message);
    // From the end, so that the other places stay right.
    places.sort_by_key(|&(_, end)| Reverse(end));
    for (remedy, end) in places {
        if let Some(hint) = hint(remedy) {
            message.insert_str(end, &format!(" ({hint})"));
        }
    }
    plain(&message)
}

fn hint(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Digits => "digits=50, without exact=True",
        Remedy::FastMethod => "method='fast'",
        Remedy::AnyKernel => "kernel='auto'",
        Remedy::AnyRoute => "route='auto'",
        Remedy::Marginals => "marginals=True",
        Remedy::HigherLimits => "max_memory= and max_work=",
        Remedy::Simulate => "gluepoll.simulate",
        Remedy::Approximate => "gluepoll.approximate",
        Remedy::MoreCycles | Remedy::FewerCycles => "cycles=",
        Remedy::NoOrder => "order=None",
        Remedy::SeparateMetrics => "as the items of a list",
        Remedy::SimulateEachPoint => "simulate=True",
        Remedy::Batch => "gluepoll.batch",
        _ => return None,
    })
}
