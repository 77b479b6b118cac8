//! Options checked against an order of visits, and resolved into what must be computed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cost::Cost;
use super::{Reporter, budget, cost};
use crate::arithmetic::DOUBLE_BITS;
use crate::error::{Error, Remedy, Result};
use crate::kernel::KernelSet;
use crate::limits::{MAX_DIGITS, MAX_ORDER};
use crate::model::{Itinerary, Size};
use crate::{Asymptote, Epoch, InstructionSet, KernelKind, Method, Model, Options, Precision, Route};

/// (station index, positive power) pairs, by rising station.
pub(crate) type Powers = Vec<(usize, usize)>;

/// The figures to compute beyond the raw moments of the totals and the mean waits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub orbit_and_waiting: bool,
    pub centred: bool,
    pub centred_waits: bool,
    pub covariance: bool,
    pub workload: bool,
    pub approximation: bool,
    pub throughput_and_loss: bool,
    /// The counts in batches, from which the tails of the counts in customers are found. No solution has them.
    pub batch_series: bool,
}

impl Wanted {
    pub const ALL: Self = Self {
        orbit_and_waiting: true,
        centred: true,
        centred_waits: true,
        covariance: true,
        workload: true,
        approximation: true,
        throughput_and_loss: true,
        batch_series: false,
    };
}

/// A joint raw moment, as a sum over binomial moments.
#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub powers: Vec<usize>,
    /// Indices into [`Task::targets`].
    pub targets: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub options: Options,
    pub itinerary: Arc<Itinerary>,
    pub stations: usize,
    /// The top degree at the embedded epochs: one more than the highest order of any figure.
    pub degree: usize,
    /// Those of the figures that were `asked` for which the options and the itinerary have.
    pub wanted: Wanted,
    pub asked: Wanted,
    /// The joint binomial moments to compute: first all pairs, if covariances are wanted.
    pub targets: Vec<Powers>,
    pub joints: Vec<Joint>,
    /// `None` for the table path.
    pub kernels: Option<&'static KernelSet>,
    /// The cost of the joint route, or why it cannot be taken.
    pub joint: Result<Cost>,
    /// Whether the marginal route gives all that is asked, if the model allows it.
    pub may_walk: bool,
    /// The kernels of that route.
    pub walk_kernels: Option<&'static KernelSet>,
    pub instruction_set: InstructionSet,
    /// Whether to keep the terms of the top degree that no figure needs.
    pub keeps_everything: bool,
    /// The order of the waiting times; 0 without them.
    pub wait_order: usize,
}

impl Task {
    /// Checks the options and the limits before anything large is allocated.
    pub fn new(itinerary: &Arc<Itinerary>, options: &Options, asked: Wanted) -> Result<Self> {
        let size: Size = itinerary.size();
        let stations: usize = size.stations;
        check_options(size, options)?;
        let highest: usize = options.highest_order();
        let wanted = Wanted {
            covariance: asked.covariance && options.order >= 2 && !options.marginals,
            workload: asked.workload && options.epoch == Epoch::Any && !itinerary.has_drops() && !itinerary.is_fluid(),
            approximation: asked.approximation && itinerary.has_closed_forms(),
            batch_series: asked.batch_series && itinerary.has_batches(),
            ..asked
        };
        let kernels: Result<Option<&KernelSet>> = choose_kernels(stations, highest, options);
        let joint: Result<Cost> = budget::check(size, highest, options).and_then(|cost| kernels.clone().map(|_| cost));
        let walk_kernels =
            kernel_sets(options).find(|set| set.walks(highest + 1) && options.kernel != Some(KernelKind::Table));
        let may_walk = match (walk_obstacle(options, wanted, walk_kernels.is_some()), options.route) {
            (Some(obstacle), Some(Route::Marginal)) => {
                return Err(Error::Request(format!("the marginal route {obstacle}; {}", Remedy::AnyRoute)));
            }
            (obstacle, route) => obstacle.is_none() && route != Some(Route::Joint),
        };
        if !may_walk {
            joint.clone()?;
        } else if joint.is_err() || options.route.is_some() {
            budget::check_walk(size, highest, options, cost::bits_of(options.precision), 1.0)?;
        }
        let mut task = Self {
            options: options.clone(),
            itinerary: itinerary.clone(),
            stations,
            degree: highest + 1,
            wanted,
            asked,
            targets: Vec::new(),
            joints: Vec::new(),
            kernels: kernels.unwrap_or(None),
            joint,
            may_walk,
            walk_kernels,
            instruction_set: choose_instruction_set(options)?,
            keeps_everything: itinerary.is_critical(),
            wait_order: if options.waits { options.order } else { 0 },
        };
        task.list_targets();
        Ok(task)
    }

    /// The same request for another itinerary.
    pub fn for_itinerary(&self, itinerary: &Arc<Itinerary>) -> Result<Self> {
        Self::new(itinerary, &self.options, self.asked)
    }

    /// The terms of degree 1 alone, at every glue start. Whoever needs them has counted their cost.
    pub fn of_means(itinerary: &Arc<Itinerary>, progress: &Reporter) -> Self {
        Self {
            options: Options { progress: progress.muted(), ..Options::new() },
            itinerary: itinerary.clone(),
            stations: itinerary.stations(),
            degree: 1,
            wanted: Wanted::default(),
            asked: Wanted::default(),
            targets: Vec::new(),
            joints: Vec::new(),
            kernels: None,
            joint: Ok(Cost { bytes: 0.0, work: 0.0 }),
            may_walk: false,
            walk_kernels: None,
            instruction_set: InstructionSet::Portable,
            keeps_everything: true,
            wait_order: 0,
        }
    }

    pub fn visits(&self) -> usize {
        self.itinerary.visits()
    }

    fn list_targets(&mut self) {
        for first in (0..self.stations).filter(|_| self.wanted.covariance) {
            self.targets.extend((first + 1..self.stations).map(|second| vec![(first, 1), (second, 1)]));
        }
        let mut known: BTreeMap<Powers, usize> = BTreeMap::new();
        for powers in &self.options.joint {
            let mut terms: Vec<Powers> = vec![Vec::new()];
            for (station, &power) in powers.iter().enumerate().filter(|entry| *entry.1 > 0) {
                terms = terms
                    .iter()
                    .flat_map(|term| (1..=power).map(move |k| [term.as_slice(), &[(station, k)]].concat()))
                    .collect();
            }
            let index_of = |term: Powers| {
                *known.entry(term).or_insert_with_key(|term| {
                    self.targets.push(term.clone());
                    self.targets.len() - 1
                })
            };
            self.joints.push(Joint { powers: powers.clone(), targets: terms.into_iter().map(index_of).collect() });
        }
    }

    pub fn float_cost(&self) -> cost::Cost {
        cost::of_floats(self.itinerary.size(), self.degree - 1, &self.options, DOUBLE_BITS)
    }

    /// Whether the tables can leave R out: there is one station, and no θ.
    pub fn is_lone(&self) -> bool {
        self.stations == 1 && self.wait_order == 0
    }

    pub fn order(&self) -> usize {
        self.options.order
    }

    /// The limit that is asked for, unless this task is for its fluid model already.
    pub fn limit_to_take(&self) -> Option<Asymptote> {
        self.options.asymptote.filter(|_| !self.itinerary.is_fluid())
    }

    /// Refuses what no change of rates or means would make solvable.
    pub fn check_shapes(&self, model: &Model) -> Result<()> {
        if model.station_count() != self.stations {
            let (prepared, given) = (self.stations, model.station_count());
            return Err(Error::Request(format!("this solver is for {prepared} stations, and the model has {given}")));
        }
        if let Some(asymptote) = self.limit_to_take() {
            self.options.epoch.check_lasts(model, asymptote)?;
            return model.check_has_limit(asymptote, self.degree - 1, self.options.precision);
        }
        model.check_solvable(self.degree - 1, self.options.precision)?;
        match self.joint.is_err() || self.options.route == Some(Route::Marginal) {
            true => self.route(model, 1.0, cost::bits_of(self.options.precision)).map(drop),
            false => Ok(()),
        }
    }

    pub fn check_model(&self, model: &Model) -> Result<()> {
        check_kind(model, &self.options)?;
        self.check_shapes(model)?;
        self.options.epoch.check_occurs(model)?;
        match self.options.precision {
            Precision::Exact => {
                budget::check_fractions(self.itinerary.size(), self.degree - 1, &self.options, model.parameter_bits())
                    .map(drop)
            }
            _ => Ok(()),
        }
    }
}

/// Refuses a model without formulas, or an unstable one. Of a limit it is the fluid model that must be stable.
pub(crate) fn check_kind(model: &Model, options: &Options) -> Result<()> {
    if options.asymptote.is_some() { model.check_has_formulas(Remedy::Simulate) } else { model.check_analytic() }
}

/// Refuses options that make no sense for a model of this size, whatever they cost.
pub(crate) fn check_options(size: Size, options: &Options) -> Result<()> {
    let Size { stations, visits, .. } = size;
    if options.highest_order() > MAX_ORDER {
        return Err(Error::Limit(format!("order {} is above the limit of {MAX_ORDER}", options.highest_order())));
    }
    let refuse = |message: String| Err(Error::Request(message));
    if stations == 0 {
        return refuse("a solver needs at least one station".to_owned());
    }
    if options.order == 0 {
        return refuse("the order must be at least 1".to_owned());
    }
    if options.epoch.visit().is_some_and(|number| !(1..=visits).contains(&number)) {
        let places: &str = if visits == stations { "stations" } else { "visits" };
        return refuse(format!("the epoch {} never occurs: the {places} are numbered 1 to {visits}", options.epoch));
    }
    if let Some(powers) =
        options.joint.iter().find(|powers| powers.len() != stations || powers.iter().all(|&power| power == 0))
    {
        return refuse(format!(
            "the joint moment {powers:?} needs one power for each of the {stations} stations, not all of them 0"
        ));
    }
    if [options.max_memory, options.max_work].iter().any(|limit| limit.is_nan() || *limit <= 0.0) {
        return refuse("the limits on memory and work must be positive".to_owned());
    }
    match options.precision {
        Precision::Digits(0) => refuse("the number of digits must be at least 1".to_owned()),
        Precision::Digits(digits) if digits > MAX_DIGITS => {
            Err(Error::Limit(format!("{digits} digits are above the limit of {MAX_DIGITS}")))
        }
        Precision::Digits(_) | Precision::Exact if options.method != Method::Fast => refuse(
            "the paper's methods run in f64 only; `verify` checks an exact solution against the paper's equations"
                .to_owned(),
        ),
        _ if options.method != Method::Fast && options.asymptote.is_some() => {
            refuse(format!("the paper's methods give no limit; {}", Remedy::FastMethod))
        }
        _ if options.method != Method::Fast && options.waits => {
            refuse(format!("the paper's methods give only the mean wait; {}", Remedy::FastMethod))
        }
        _ if options.method != Method::Fast && options.kernel.is_some() => {
            refuse(format!("the paper's methods use no kernel; {}", Remedy::AnyKernel))
        }
        _ => Ok(()),
    }
}

/// What is asked that the marginal route cannot give, whatever the model.
fn walk_obstacle(options: &Options, wanted: Wanted, has_kernels: bool) -> Option<&'static str> {
    Some(match options {
        _ if options.method != Method::Fast => "is part of the fast method",
        _ if options.precision == Precision::Exact => "is an infinite product, and gives no fractions",
        _ if options.asymptote == Some(Asymptote::HeavyTraffic) => "never ends in heavy traffic",
        _ if options.epoch != Epoch::Any => "observes at an arbitrary time only",
        _ if wanted.covariance || !options.joint.is_empty() => "gives no correlations or joint moments",
        _ if options.kernel == Some(KernelKind::Generated) && !has_kernels => "has no kernel compiled for this order",
        _ => return None,
    })
}

fn kernel_sets(options: &Options) -> impl Iterator<Item = &'static KernelSet> {
    options.kernels.into_iter().chain([KernelSet::built_in()])
}

fn choose_kernels(stations: usize, order: usize, options: &Options) -> Result<Option<&'static KernelSet>> {
    let compiled = kernel_sets(options).find(|set| set.covers(stations, order));
    match (options.kernel, compiled) {
        (Some(KernelKind::Table), _) => Ok(None),
        (Some(KernelKind::Generated), None) => Err(Error::Request(format!(
            "no kernel is compiled for {stations} stations to order {order}; \
             build with GLUEPOLL_KERNELS={stations}x{order}, or {}",
            Remedy::AnyKernel
        ))),
        _ => Ok(compiled),
    }
}

fn choose_instruction_set(options: &Options) -> Result<InstructionSet> {
    let available: Vec<InstructionSet> = InstructionSet::available();
    match options.instruction_set {
        Some(set) if !available.contains(&set) => Err(Error::Request(format!("this processor does not run {set:?}"))),
        chosen => Ok(chosen.unwrap_or(available[available.len() - 1])),
    }
}
