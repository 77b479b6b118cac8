//! What no route to a distribution takes.

use crate::error::{Error, Remedy};
use crate::{Epoch, Method, Model, Observable, Options, Precision};

pub(crate) fn in_model(model: &Model) -> Option<Error> {
    model.check_has_formulas(Remedy::Simulate).and_then(|()| model.check_glues(Precision::Float)).err()
}

/// An option of a study that the distribution `of` a column could only ignore.
pub(crate) fn in_request(options: &Options, of: Observable) -> Option<Error> {
    let complaint: &str = if options.precision != Precision::Float {
        "are floats with an estimated error, and never exact or to a number of digits"
    } else if options.asymptote.is_some() {
        "are not computed for a limit"
    } else if options.method != Method::Fast {
        "are not among the paper's methods"
    } else if of.is_count() && options.epoch != Epoch::Any {
        "of a count are those at an arbitrary time"
    } else {
        return None;
    };
    Some(Error::Request(format!("tails and quantiles {complaint}")))
}
