//! How good a design is.

use std::cell::{Cell, RefCell};

use super::ParameterOptions;
use super::question::{Bound, Free, Goal};
use crate::error::{Error, Result};
use crate::request::Reporter;
use crate::{Batch, Column, Model, Options, Selection, Solution, Warning, threads};

/// A design, by the values of its free parameters, with its figures or why it has none.
#[derive(Clone)]
pub(super) struct Trial {
    pub values: Vec<f64>,
    pub figures: Result<Figures>,
}

#[derive(Clone)]
pub(super) struct Figures {
    /// The goal, with the sign that makes less better.
    pub badness: f64,
    /// For each bound.
    pub margins: Vec<f64>,
    /// The length of the negative margins. It is 0 only if every bound holds.
    pub shortfall: f64,
}

/// Less is better, and the fields count in their order.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Rank {
    shortfall: f64,
    pub badness: f64,
}

impl Trial {
    /// A design that meets the bounds beats one that does not, and that beats one without figures.
    pub fn rank(&self) -> Rank {
        match &self.figures {
            Ok(figures) => Rank { shortfall: figures.shortfall, badness: figures.badness },
            Err(_) => Rank { shortfall: f64::INFINITY, badness: 0.0 },
        }
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.rank() < other.rank()
    }

    /// Whether it beats `other` by more than the share `gain`.
    pub fn clearly_beats(&self, other: &Self, gain: f64) -> bool {
        let Rank { shortfall, badness } = other.rank();
        match other.is_feasible() {
            true => self.is_feasible() && self.rank().badness < badness - gain * badness.abs(),
            false => self.rank().shortfall < shortfall * (1.0 - gain),
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.rank().shortfall == 0.0
    }
}

/// How closely a search looks. Moments are cheap and smooth, while tails are slow and have a few digits.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// The designs of a first look, for each parameter.
    pub scan: usize,
    /// The best of those, from which a search starts.
    pub starts: usize,
    /// The distance between places that ends a search.
    pub resolution: f64,
    /// The step of a difference in a place.
    pub step: f64,
    /// The least share of the goal that counts as a gain.
    pub gain: f64,
    /// The margin below which a bound is binding.
    pub binding: f64,
    /// The margin that a descent aims at, as it may arrive from outside the bounds.
    aim: f64,
    /// The fewest digits that are given of a parameter.
    pub digits: usize,
}

const FOR_MOMENTS: Care =
    Care { scan: 64, starts: 4, resolution: 1e-11, step: 1e-5, gain: 1e-8, binding: 1e-6, aim: 1e-10, digits: 7 };
const FOR_TAILS: Care =
    Care { scan: 8, starts: 1, resolution: 1e-4, step: 1e-2, gain: 3e-4, binding: 1e-2, aim: 1e-3, digits: 3 };
/// Those resolutions and steps suit a range of up to this logarithmic width, a factor 3000. In a wider one they shrink.
const USUAL_WIDTH: f64 = 8.0;
/// The designs whose models are in memory together.
const GROUP: usize = 64;

/// What the designs so far have shown of a bound.
#[derive(Clone, Copy, Default)]
struct Record {
    has_failed: bool,
    widest_margin: f64,
}

pub(super) struct Judge<'a> {
    model: &'a Model,
    pub free: Vec<Free>,
    pub goal: Goal,
    pub is_maximum: bool,
    pub bounds: Vec<Bound>,
    /// One for each bound.
    records: RefCell<Vec<Record>>,
    pub care: Care,
    batch: RefCell<Batch>,
    progress: Reporter,
    pub trials: Cell<usize>,
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model, free: Vec<Free>, goal: Goal, bounds: Vec<Bound>, question: &ParameterOptions) -> Self {
        let options: &Options = &question.solver;
        let guides = bounds.iter().filter_map(Bound::as_tail).map(|guide| guide.column);
        let columns: Vec<Column> = goal.columns().chain(bounds.iter().map(|own| own.column)).chain(guides).collect();
        let has_tails: bool = columns.iter().any(|column| column.metric.point().is_some());
        let care: Care = if has_tails { FOR_TAILS } else { FOR_MOMENTS };
        let stretch: f64 = free.iter().map(|own| own.log_width() / USUAL_WIDTH).fold(1.0, f64::max);
        Self {
            batch: RefCell::new(Batch::for_columns(&Selection::covering(&columns), options)),
            records: RefCell::new(vec![Record::default(); bounds.len()]),
            care: Care { resolution: care.resolution / stretch, step: care.step / stretch, ..care },
            progress: options.progress.clone(),
            trials: Cell::new(0),
            model,
            free,
            goal,
            is_maximum: question.is_maximum,
            bounds,
        }
    }

    /// The same question without its bounds on tails and quantiles, if only those keep the search rough and none of them held
    /// back its `best` design.
    pub fn without_idle_tails(&self, best: &Trial, question: &ParameterOptions) -> Option<Self> {
        let is_tail = |column: Column| column.metric.point().is_some();
        let (margins, records) = (&best.figures.as_ref().ok()?.margins, self.records.borrow());
        let of_tails: Vec<usize> = (0..self.bounds.len()).filter(|&own| is_tail(self.bounds[own].column)).collect();
        let is_idle = |&bound: &usize| !records[bound].has_failed || margins[bound] >= self.care.binding;
        if of_tails.is_empty() || self.goal.columns().any(is_tail) || !of_tails.iter().all(is_idle) {
            return None;
        }
        let others: Vec<Bound> = self.bounds.iter().filter(|bound| !is_tail(bound.column)).cloned().collect();
        Some(Self::new(self.model, self.free.clone(), self.goal.clone(), others, question))
    }

    /// How many bounds some design has failed.
    pub fn failed_bounds(&self) -> usize {
        self.records.borrow().iter().filter(|record| record.has_failed).count()
    }

    /// The margin to aim at for a `bound`, unless no design has failed it. One such as `loss<=0` has no margin to give.
    pub fn aim_at(&self, bound: usize) -> Option<f64> {
        let record: Record = self.records.borrow()[bound];
        record.has_failed.then(|| self.care.aim.min(record.widest_margin / 2.0))
    }

    /// The size of the goal at `trial`, or where that is 0 a size that it can have.
    pub fn size_of_goal(&self, trial: &Trial) -> f64 {
        match (trial.rank().badness.abs(), &self.goal) {
            (0.0, Goal::Parameter(index)) => self.free[*index].base(),
            (0.0, Goal::Sum(_)) => 1.0,
            (size, _) => size,
        }
    }

    pub fn has_stepped_goal(&self) -> bool {
        self.goal.columns().any(|column| column.metric.is_whole())
    }

    pub fn places_of(&self, trial: &Trial) -> Vec<f64> {
        self.free.iter().zip(&trial.values).map(|(free, &value)| free.place_of(value).clamp(0.0, 1.0)).collect()
    }

    pub fn try_place(&self, places: Vec<f64>) -> Trial {
        self.try_places(vec![places]).swap_remove(0)
    }

    pub fn try_places(&self, designs: Vec<Vec<f64>>) -> Vec<Trial> {
        let values =
            |places: Vec<f64>| self.free.iter().zip(places).map(|(free, place)| free.value_at(place)).collect();
        self.try_values(designs.into_iter().map(values).collect())
    }

    pub fn try_values(&self, designs: Vec<Vec<f64>>) -> Vec<Trial> {
        let mut trials: Vec<Trial> = Vec::new();
        for group in designs.chunks(GROUP) {
            // Nobody knows how many are to come, so the bar is kept short of its end.
            let done: usize = self.trials.replace(self.trials.get() + group.len());
            self.progress.report("designs", done, done + group.len() + self.care.scan * self.free.len());
            for (values, solved) in group.iter().zip(self.solve(group)) {
                let figures: Result<Figures> = solved.and_then(|(_, solution)| self.figures(values, &solution));
                trials.push(Trial { values: values.clone(), figures });
            }
        }
        trials
    }

    pub fn solve(&self, designs: &[Vec<f64>]) -> Vec<Result<(Model, Solution)>> {
        let (model, free): (&Model, &[Free]) = (self.model, &self.free);
        let model_of = |values: &Vec<f64>| {
            let settings = free.iter().zip(values).map(|(own, &value)| (own.path, value.into()));
            Ok((model.set_paths(settings.collect())?, crate::Epoch::Any))
        };
        self.batch.borrow_mut().solve_each(threads::map(designs, model_of))
    }

    /// The goal and its error.
    pub fn goal_of(&self, values: &[f64], solution: &Solution) -> Result<(f64, f64)> {
        match &self.goal {
            Goal::Parameter(index) => Ok((values[*index], 0.0)),
            Goal::Sum(terms) => terms.iter().try_fold((0.0, 0.0), |(sum, error), (column, weight)| {
                Ok((sum + weight * read(column, solution)?, error + weight * column.error(solution)))
            }),
        }
    }

    fn figures(&self, values: &[f64], solution: &Solution) -> Result<Figures> {
        let (goal, _) = self.goal_of(values, solution)?;
        if !goal.is_finite() {
            return Err(Error::Computation("the goal is beyond the range of f64".to_owned()));
        }
        let mut figures =
            Figures { badness: if self.is_maximum { -goal } else { goal }, margins: Vec::new(), shortfall: 0.0 };
        for (bound, record) in self.bounds.iter().zip(self.records.borrow_mut().iter_mut()) {
            let verdict = Verdict::on(bound, solution)?;
            let by_tail = |guide: Bound| Some(guide.margin(Verdict::on(&guide, solution).ok()?.value));
            let margin: f64 = bound.as_tail().and_then(by_tail).unwrap_or_else(|| bound.margin(verdict.value));
            figures.margins.push(margin);
            record.widest_margin = record.widest_margin.max(margin);
            if !verdict.holds {
                record.has_failed = true;
                figures.shortfall = figures.shortfall.hypot(margin.min(-f64::EPSILON));
            }
        }
        Ok(figures)
    }
}

/// Whether a design meets one bound, and by which figure.
pub(super) struct Verdict {
    pub holds: bool,
    pub value: f64,
    pub error: f64,
    /// Whether the figure has no reliable digit, and is only known to be from 0 to `value`.
    pub is_at_most: bool,
}

impl Verdict {
    pub fn on(bound: &Bound, solution: &Solution) -> Result<Self> {
        if let Some(Warning::LeftOut { at_most, .. }) = left_out(&bound.column, solution)
            && at_most.is_finite()
            && bound.holds_for(*at_most) == bound.holds_for(0.0)
        {
            return Ok(Self { holds: bound.holds_for(0.0), value: *at_most, error: *at_most, is_at_most: true });
        }
        let value: f64 = read(&bound.column, solution)?;
        // A figure below the range of `f64` still differs from a limit of 0.
        let has_underflowed = value == 0.0 && bound.column.value(solution).is_some_and(|own| own.log10().is_finite());
        let holds: bool = bound.holds_for(if has_underflowed { f64::MIN_POSITIVE.copysign(value) } else { value });
        Ok(Self { holds, value, error: bound.column.error(solution), is_at_most: false })
    }
}

fn left_out<'a>(column: &Column, solution: &'a Solution) -> Option<&'a Warning> {
    let is_about = |own: &&Warning| matches!(own, Warning::LeftOut { column: name, .. } if *name == column.to_string());
    solution.warnings.iter().find(is_about)
}

fn read(column: &Column, solution: &Solution) -> Result<f64> {
    let missing = || {
        let reason: Option<String> = left_out(column, solution).map(Warning::to_string);
        Error::Computation(reason.unwrap_or_else(|| format!("{column} is undefined, or beyond the range of f64")))
    };
    column.value(solution).map(crate::Number::to_f64).filter(|value| value.is_finite()).ok_or_else(missing)
}
