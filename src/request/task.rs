//! Options checked against an order of visits, and resolved into what must be computed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cost::Cost;
use super::takes::{closed_forms, joint, marginal, paper};
use super::{Reporter, Wanted, budget, cost};
use crate::arithmetic::DOUBLE_BITS;
use crate::error::{Error, Remedy, Result};
use crate::kernel::KernelSet;
use crate::limits::{MAX_DIGITS, MAX_ORDER};
use crate::model::{Itinerary, Size};
use crate::{Asymptote, Epoch, InstructionSet, KernelKind, Method, Model, Options, Precision, Route};

/// (station index, positive power) pairs, by rising station.
pub(crate) type Powers = Vec<(usize, usize)>;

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
            approximation: asked.approximation && closed_forms::obstacle(itinerary, options.asymptote).is_none(),
            batch_series: asked.batch_series && itinerary.has_batches(),
            ..asked
        };
        let kernels: Result<Option<&KernelSet>> = choose_kernels(stations, highest, options);
        let joint: Result<Cost> = budget::check(size, highest, options).and_then(|cost| kernels.clone().map(|_| cost));
        let may_walk: bool = match (marginal::obstacle(None, options, wanted), options.route) {
            (Some(obstacle), Some(Route::Marginal)) => return Err(obstacle.error()),
            (Some(_), _) | (None, Some(Route::Joint)) => false,
            (None, Some(Route::Marginal) | None) => true,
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
            walk_kernels: marginal::kernels(options),
            instruction_set: choose_instruction_set(options)?,
            keeps_everything: itinerary.is_heavy_traffic(),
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
        joint::obstacle(model, &self.options).map_or(Ok(()), Err)?;
        let must_walk: bool = self.joint.is_err() || self.options.route == Some(Route::Marginal);
        // A limit takes the route of its fluid model.
        if must_walk && self.limit_to_take().is_none() {
            self.route(model, 1.0, cost::bits_of(self.options.precision))?;
        }
        Ok(())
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
            Precision::Float | Precision::Digits(_) => Ok(()),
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
        Precision::Float | Precision::Digits(_) | Precision::Exact => match options.method {
            Method::Fast => Ok(()),
            Method::Paper | Method::Direct => paper::check(None, options),
        },
    }
}

fn choose_kernels(stations: usize, order: usize, options: &Options) -> Result<Option<&'static KernelSet>> {
    let compiled = options.kernel_sets().find(|set| set.covers(stations, order));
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
