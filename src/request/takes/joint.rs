//! The joint route. The marginal route, the paper's methods and the moment route take no more than it does.

use crate::error::{Error, Remedy};
use crate::{Model, Options};

/// The error is itself the data: it has the station, the time and the highest order that works.
pub(crate) fn obstacle(model: &Model, options: &Options) -> Option<Error> {
    let order: usize = options.highest_order();
    // A fluid model is the limit already.
    let check_times = || match options.asymptote.filter(|_| !model.itinerary.is_fluid()) {
        Some(asymptote) => {
            options.epoch.check_lasts(model, asymptote)?;
            model.check_has_limit(asymptote, order, options.precision)
        }
        None => model.check_solvable(order, options.precision),
    };
    model.check_has_formulas(Remedy::Simulate).and_then(|()| check_times()).err()
}
