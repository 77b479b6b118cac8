//! The simulator.

use crate::Model;
use crate::error::Error;

pub(crate) fn obstacle(model: &Model) -> Option<Error> {
    let (index, key, _) = model.drawn_times().find(|(.., time)| time.shape.is_listed_moments())?;
    let reason = format!("the {} is given by its moments alone, which cannot be sampled", key.name());
    Some(Error::Unsupported { station: model.label(index), reason })
}
