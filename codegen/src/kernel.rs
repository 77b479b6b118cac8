//! The names and shapes of the kernels.

use crate::layout::{self, Busy, Carried, Families, Sizes};
use crate::size::Size;

/// The part of a series that one figure needs: powers of the visited station's variable v up to
/// `own`, and of the sum R of the other stations' variables up to `others`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    /// The highest power of v.
    pub own: usize,
    /// The highest power of R.
    pub others: usize,
}

#[doc(hidden)]
impl Window {
    /// The highest degree read: a time average needs one more than it gives.
    #[inline(always)]
    pub const fn depth(self) -> usize {
        self.own + self.others + 1
    }

    /// Position of v^own R^others.
    #[inline(always)]
    pub const fn at(self, own: usize, others: usize) -> usize {
        own * (self.others + 1) + others
    }

    /// Position of v^own R^others y^glued.
    #[inline(always)]
    pub const fn glued_at(self, own: usize, others: usize, glued: usize) -> usize {
        self.at(own, others) * (self.depth() + 1) + glued
    }

    /// Length of the series at the start of the glue period, where v runs to the full depth.
    pub const fn start_len(self) -> usize {
        self.at(self.depth() + 1, 0)
    }

    /// Length of a series without glued customers.
    pub const fn plain_len(self) -> usize {
        self.at(self.own + 1, 0)
    }

    /// Length of a series with glued customers.
    pub const fn glued_len(self) -> usize {
        self.plain_len() * (self.depth() + 1)
    }
}

/// One unit of generated code: a function from two arrays to a third. Generated code names these
/// so that the runtime can find them; a kernel never depends on a model's parameters.
///
/// Released generated files match every field of a variant, so a variant never gains a field: a new
/// kernel is a new variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Kernel {
    /// Δ, Γ, η and ζ up to `degree`, from the service and switchover moments.
    Coefficients { degree: usize },
    /// The glue period's weights of one `degree`. A `lone` station is the only one.
    GlueWeights { degree: usize, lone: bool },
    /// The weights of one `degree` for glue, visit and switchover together.
    StepWeights { degree: usize, lone: bool },
    /// What the lower degrees add to `degree` between two glue starts.
    Inflow { stations: usize, degree: usize },
    /// What `degree` keeps of itself between two glue starts.
    Transfer { stations: usize, degree: usize },
    /// From the start of a glue period to its end.
    Glue { window: Window, lone: bool },
    /// From the start of a visit to its end.
    Visit { window: Window },
    /// The integral over a glue period.
    GlueAverage { window: Window },
    /// The integral over a visit, counting the glued customers who still wait.
    VisitAverage { window: Window },
    /// The integral over a visit, counting the orbit alone.
    OrbitAverage { window: Window },
    /// The integral over a switchover.
    SwitchoverAverage { window: Window },
    /// The busy period of an exhaustive station up to `degree`, with its powers and the visit's factor.
    BusyPeriod { degree: usize },
    /// As [`Kernel::StepWeights`], for an exhaustive station.
    ExhaustiveWeights { degree: usize, lone: bool },
    /// As [`Kernel::Transfer`], for a station that its visit leaves empty.
    ExhaustiveTransfer { stations: usize, degree: usize },
    /// From the start of an exhaustive visit to its end.
    ExhaustiveVisit { window: Window },
    /// The integral over an exhaustive visit.
    ExhaustiveAverage { window: Window },
    /// The glue period's weights of one `degree`, when one more customer misses it.
    MissedWeights { degree: usize },
    /// The step's weights of one `degree` with θ^`age`, for a customer who ages from the visit's start.
    LateWeights { degree: usize, age: usize },
    /// The same for a customer who ages all through the step.
    AgedWeights { degree: usize, age: usize },
    /// The terms of `degree` at the next glue start that have gained θ^`age`.
    Aging { stations: usize, degree: usize, age: usize },
    /// From the orbit at a glue start to a customer's age and place at the visit's start.
    Sticking { order: usize },
    /// One station's step of the marginal route, on series up to `degree`. Its switchover may be `constant`.
    Walk { degree: usize, exhaustive: bool, constant: bool },
    /// One more factor of that route's product, such as a random set-up time's.
    WalkFactor { degree: usize },
    /// What a station's drops add to the crossings of its counts, up to `order`.
    Dropped { order: usize },
    /// From a series that counts batches to one that counts customers.
    Customers { order: usize },
    /// What is left of the batch in service, over a visit.
    BatchRest { window: Window },
    /// The sum over the starts of the services of an exhaustive visit.
    ExhaustiveStarts { window: Window },
}

#[doc(hidden)]
impl Kernel {
    /// What generated code matches on. Unlike a pattern of the variant, it holds whatever is added here.
    pub const fn key(self) -> (&'static str, usize, usize) {
        match self {
            Self::Coefficients { degree } => ("coefficients", degree, 0),
            Self::GlueWeights { degree, lone } => ("glue_weights", degree, lone as usize),
            Self::StepWeights { degree, lone } => ("step_weights", degree, lone as usize),
            Self::Inflow { stations, degree } => ("inflow", stations, degree),
            Self::Transfer { stations, degree } => ("transfer", stations, degree),
            Self::Glue { window, lone: false } => ("glue", window.own, window.others),
            Self::Glue { window, lone: true } => ("lone_glue", window.own, window.others),
            Self::Visit { window } => ("visit", window.own, window.others),
            Self::GlueAverage { window } => ("glue_average", window.own, window.others),
            Self::VisitAverage { window } => ("visit_average", window.own, window.others),
            Self::OrbitAverage { window } => ("orbit_average", window.own, window.others),
            Self::SwitchoverAverage { window } => ("switchover_average", window.own, window.others),
            Self::BusyPeriod { degree } => ("busy_period", degree, 0),
            Self::ExhaustiveWeights { degree, lone } => ("exhaustive_weights", degree, lone as usize),
            Self::ExhaustiveTransfer { stations, degree } => ("exhaustive_transfer", stations, degree),
            Self::ExhaustiveVisit { window } => ("exhaustive_visit", window.own, window.others),
            Self::ExhaustiveAverage { window } => ("exhaustive_average", window.own, window.others),
            Self::MissedWeights { degree } => ("missed_weights", degree, 0),
            Self::LateWeights { degree, age } => ("late_weights", degree, age),
            Self::AgedWeights { degree, age } => ("aged_weights", degree, age),
            Self::Aging { stations, degree, age } => ("aging", stations, layout::triangle(age, degree + age)),
            Self::Sticking { order } => ("sticking", order, 0),
            Self::Walk { degree, exhaustive, constant } => {
                ("walk", degree, 2 * exhaustive as usize + constant as usize)
            }
            Self::WalkFactor { degree } => ("walk_factor", degree, 0),
            Self::Dropped { order } => ("dropped", order, 0),
            Self::Customers { order } => ("customers", order, 0),
            Self::BatchRest { window } => ("batch_rest", window.own, window.others),
            Self::ExhaustiveStarts { window } => ("exhaustive_starts", window.own, window.others),
        }
    }

    /// The kernels that solve `size` with gated stations, and every lower order for as many stations.
    pub fn all_for(size: Size) -> Vec<Self> {
        let (stations, order): (usize, usize) = (size.stations(), size.order());
        let lone = stations == 1;
        let mut kernels: Vec<Self> = Vec::new();
        for degree in 0..=order + 1 {
            kernels.extend([Self::GlueWeights { degree, lone }, Self::StepWeights { degree, lone }]);
            if degree >= 1 {
                kernels.extend([Self::Inflow { stations, degree }, Self::Transfer { stations, degree }]);
            }
            if degree >= 2 {
                kernels.push(Self::Coefficients { degree });
            }
        }
        let mut windows: Vec<Window> = Vec::new();
        for power in 1..=order {
            let window = Window { own: power, others: 0 };
            kernels.push(Self::OrbitAverage { window });
            windows.push(window);
            windows.extend((!lone).then_some(Window { own: 0, others: power }));
        }
        windows.extend((!lone && order >= 2).then_some(Window { own: 1, others: 1 }));
        for window in windows {
            kernels.extend([
                Self::Glue { window, lone },
                Self::Visit { window },
                Self::GlueAverage { window },
                Self::VisitAverage { window },
                Self::SwitchoverAverage { window },
            ]);
        }
        kernels
    }

    /// The kernels of the marginal route up to the order of `size`, which serve any number of stations.
    pub fn walks_for(size: Size) -> Vec<Self> {
        let steps = |degree: usize| {
            (0..4).map(move |kind| Self::Walk { degree, exhaustive: kind / 2 == 1, constant: kind % 2 == 1 })
        };
        (1..=size.order() + 1).flat_map(|degree| steps(degree).chain([Self::WalkFactor { degree }])).collect()
    }

    /// The kernels of `size` for exhaustive stations.
    pub fn exhaustive_for(size: Size) -> Vec<Self> {
        let counterpart = |kernel: Self| match kernel {
            Self::Coefficients { degree } => Some(Self::BusyPeriod { degree }),
            Self::StepWeights { degree, lone } => Some(Self::ExhaustiveWeights { degree, lone }),
            Self::Transfer { stations, degree } => Some(Self::ExhaustiveTransfer { stations, degree }),
            Self::Visit { window } => Some(Self::ExhaustiveVisit { window }),
            Self::VisitAverage { window } => Some(Self::ExhaustiveAverage { window }),
            Self::GlueWeights { .. }
            | Self::Inflow { .. }
            | Self::Glue { .. }
            | Self::GlueAverage { .. }
            | Self::OrbitAverage { .. }
            | Self::SwitchoverAverage { .. }
            | Self::BusyPeriod { .. }
            | Self::ExhaustiveWeights { .. }
            | Self::ExhaustiveTransfer { .. }
            | Self::ExhaustiveVisit { .. }
            | Self::ExhaustiveAverage { .. }
            | Self::MissedWeights { .. }
            | Self::LateWeights { .. }
            | Self::AgedWeights { .. }
            | Self::Aging { .. }
            | Self::Sticking { .. }
            | Self::Walk { .. }
            | Self::WalkFactor { .. }
            | Self::Dropped { .. }
            | Self::Customers { .. }
            | Self::BatchRest { .. }
            | Self::ExhaustiveStarts { .. } => None,
        };
        Self::all_for(size).into_iter().filter_map(counterpart).collect()
    }

    /// The kernels of `size` for waiting times. With θ among the others, no station is lone.
    pub fn waits_for(size: Size) -> Vec<Self> {
        let (stations, order) = (size.stations(), size.order());
        let mut kernels: Vec<Self> = vec![Self::Transfer { stations, degree: 0 }, Self::Inflow { stations, degree: 0 }];
        for degree in 0..=order + 1 {
            kernels.extend([Self::GlueWeights { degree, lone: false }, Self::StepWeights { degree, lone: false }]);
            for age in 1..=degree {
                kernels.extend([
                    Self::LateWeights { degree, age },
                    Self::AgedWeights { degree, age },
                    Self::Aging { stations, degree: degree - age, age },
                ]);
            }
            if degree <= order {
                kernels.extend([Self::MissedWeights { degree }, Self::LateWeights { degree, age: 0 }]);
            }
            if (1..=order).contains(&degree) {
                kernels.extend([
                    Self::Sticking { order: degree },
                    Self::Glue { window: Window { own: degree, others: 0 }, lone: false },
                ]);
            }
        }
        kernels
    }

    /// The kernels of `size` for drops and batches.
    pub fn traffic_for(size: Size) -> Vec<Self> {
        let mut kernels: Vec<Self> = Vec::new();
        for order in 1..=size.order() {
            let window = Window { own: order, others: 0 };
            kernels.extend([Self::Dropped { order }, Self::Customers { order }, Self::BatchRest { window }]);
        }
        if size.stations() > 1 && size.order() >= 2 {
            let window = Window { own: 1, others: 1 };
            kernels.extend([Self::BatchRest { window }, Self::ExhaustiveStarts { window }]);
        }
        kernels
    }

    /// The least lengths of the two inputs and of the output.
    pub fn lengths(self) -> [usize; 3] {
        let block = |stations: usize, degree: usize| layout::monomial_count(stations, degree) as usize;
        match self {
            Self::Coefficients { degree } => [degree + 1, degree + 1, Families::up_to(degree).len],
            Self::GlueWeights { degree, lone } => {
                [layout::retrial_len(degree + 1), 0, layout::glue_len(lone, degree + 1)]
            }
            Self::StepWeights { degree, lone } => {
                [layout::glue_len(lone, degree + 1), layout::triangle_len(degree + 1), layout::step_len(degree + 1)]
            }
            Self::Inflow { stations, degree } => {
                let lower: usize = (0..degree).map(|lower| block(stations, lower)).sum();
                [layout::step_len(degree + 1), lower, block(stations, degree)]
            }
            Self::Transfer { stations, degree } | Self::ExhaustiveTransfer { stations, degree } => {
                [layout::step_len(degree + 1), block(stations, degree), block(stations, degree)]
            }
            Self::Glue { window, lone } => {
                [layout::glue_len(lone, window.depth() + 1), window.start_len(), window.glued_len()]
            }
            Self::Visit { window } | Self::VisitAverage { window } | Self::OrbitAverage { window } => {
                [layout::triangle_len(window.depth()), window.glued_len(), window.plain_len()]
            }
            Self::GlueAverage { window } => {
                [layout::retrial_len(window.depth() + 1), window.start_len(), window.plain_len()]
            }
            Self::SwitchoverAverage { window } => [window.depth(), window.plain_len(), window.plain_len()],
            Self::BusyPeriod { degree } => [degree + 1, degree + 1, Busy::len(degree + 1)],
            Self::ExhaustiveWeights { degree, lone } => {
                [layout::glue_len(lone, degree + 1), Busy::len(degree + 1), layout::step_len(degree + 1)]
            }
            Self::Dropped { order } => [layout::retrial_len(order + 2), order + 2, order + 1],
            Self::Customers { order } => [Sizes::len(order + 1), order + 1, order + 1],
            Self::BatchRest { window } => [Sizes::len(window.depth()), window.plain_len(), window.own + 1],
            Self::ExhaustiveVisit { window }
            | Self::ExhaustiveAverage { window }
            | Self::ExhaustiveStarts { window } => [Busy::len(window.depth()), window.glued_len(), window.plain_len()],
            Self::MissedWeights { degree } => [layout::retrial_len(degree + 2), 0, layout::glue_len(false, degree + 1)],
            Self::LateWeights { degree, .. } => Self::StepWeights { degree, lone: false }.lengths(),
            Self::AgedWeights { degree, .. } => [layout::step_len(degree + 1), 0, layout::step_len(degree + 1)],
            Self::Aging { stations, degree, age } => {
                // Of the top degree, only terms with v are read.
                let lower: usize = (0..degree + age).map(|lower| block(stations, lower)).sum();
                [layout::step_len(degree + age + 1), lower + block(stations, degree), block(stations, degree)]
            }
            Self::Walk { degree, .. } => [layout::stop::len(degree), Carried::len(degree), Carried::len(degree)],
            Self::WalkFactor { degree } => [degree, Carried::len(degree), Carried::len(degree)],
            Self::Sticking { order } => [
                layout::sticking_len(order + 1),
                layout::triangle_len(order + 2),
                Window { own: order, others: 0 }.glued_len(),
            ],
        }
    }
}
