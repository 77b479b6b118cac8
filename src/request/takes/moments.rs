//! The moment route to a distribution.

use super::joint;
use crate::error::Error;
use crate::{Model, Options};

/// It needs the means at least.
pub(crate) fn obstacle(model: &Model) -> Option<Error> {
    joint::obstacle(model, &Options::new().order(1))
}
