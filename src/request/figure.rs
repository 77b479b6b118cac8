//! The single numbers that a solution and a simulation have for each station.

use strum::VariantArray;

/// It is shared with the Python package, which takes the names of its columns from here.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum StationFigure {
    Load,
    MeanWait,
    MeanSojourn,
    ApproximateWait,
    ApproximationError,
    Throughput,
    Loss,
}

/// What a figure measures. The report of a simulation has them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FigureKind {
    Work,
    /// Tables leave these out where they are the arrival rates and 0.
    Flow,
    Time,
    /// Only [some models](super::takes::closed_forms) have these.
    ClosedForm,
}

impl StationFigure {
    /// In the order of a solution's report.
    pub const ALL: &[Self] = Self::VARIANTS;

    const fn definition(self) -> (&'static str, FigureKind) {
        match self {
            Self::Load => ("load", FigureKind::Work),
            Self::MeanWait => ("mean_wait", FigureKind::Time),
            Self::MeanSojourn => ("mean_sojourn", FigureKind::Time),
            Self::ApproximateWait => ("approximate_wait", FigureKind::ClosedForm),
            Self::ApproximationError => ("approximation_error", FigureKind::ClosedForm),
            Self::Throughput => ("throughput", FigureKind::Flow),
            Self::Loss => ("loss", FigureKind::Flow),
        }
    }

    pub const fn name(self) -> &'static str {
        self.definition().0
    }

    pub(crate) fn kind(self) -> FigureKind {
        self.definition().1
    }

    pub fn is_simulated(self) -> bool {
        self.kind() != FigureKind::ClosedForm
    }
}
