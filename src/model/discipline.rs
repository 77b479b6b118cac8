//! Whom a visit serves.

use std::fmt;
use std::str::FromStr;

use strum::VariantArray;

use super::keyword::{Spellings, choose};
use crate::error::{Error, Result};

/// Whom a visit serves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
pub enum Discipline {
    /// Those who are there, or glued, when it starts.
    #[default]
    Gated,
    /// Everybody, until the station is empty. A station with retrials cannot be exhaustive.
    Exhaustive,
}

impl Discipline {
    fn spellings(self) -> Spellings {
        match self {
            Self::Gated => &["gated"],
            Self::Exhaustive => &["exhaustive"],
        }
    }

    /// Why a station with retrials cannot have it, in words that follow `discipline`.
    pub(super) fn refusal_of_retrials(self) -> Option<&'static str> {
        match self {
            Self::Gated => None,
            Self::Exhaustive => Some(
                "is exhaustive, which a station with retrials cannot be: a visit serves only those who stuck before it, and \
                 cannot call the orbit. Write `glue = \"none\"` and no `retrial_rate` beside it, or keep the glue as a set-up \
                 time with `retrial_rate = inf`",
            ),
        }
    }

    /// Whether a visit also serves those who arrive during it, and so lasts a busy period and leaves the station empty.
    pub(crate) fn serves_arrivals(self) -> bool {
        match self {
            Self::Gated => false,
            Self::Exhaustive => true,
        }
    }
}

impl FromStr for Discipline {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, Self::VARIANTS, Self::spellings, "discipline")
            .map_err(|message| Error::model(message).amend(|error| error.key = Some("discipline")))
    }
}

impl fmt::Display for Discipline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.spellings()[0])
    }
}
