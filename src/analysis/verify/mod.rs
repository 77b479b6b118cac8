//! Independent checks of a solution.

mod definition;
mod flow;
mod identities;
mod rounding;
#[cfg(test)]
mod tests;

use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::Result;
use crate::request::takes::{closed_forms, paper};
use crate::request::{Task, Wanted};
use crate::solve::figures::Publish;
use crate::solve::{Outcome, PreciseState, solve_at_least, solve_long};
use crate::{KernelKind, Method, Model, Options, Precision, Route, Solution, Warning};

/// The digits to which a model that is not rational is checked, unless more are asked for.
const DEFAULT_DIGITS: usize = 50;

/// How a check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The solution satisfies it.
    Passed,
    /// The solution violates it.
    Failed,
    /// It says nothing about this model.
    NotApplicable,
}

/// One named check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// `fixed-point`, `paper-recurrence`, `paper-first-moments`, `conservation-law`, `kernels-agree`,
    /// `float-bound`, `marginals`, `glue-weights`, `waits` or `routes-agree`, and with drops or batches `flow-balance`.
    pub name: &'static str,
    /// False if it only runs the solver's own steps again, and so shows that they are consistent rather than right.
    pub is_independent: bool,
    /// How it came out.
    pub verdict: Verdict,
    /// What was found, or why it does not apply.
    pub detail: String,
}

/// The checks that use the solver's own steps on both sides.
const SELF_CONSISTENCY: [&str; 3] = ["fixed-point", "kernels-agree", "float-bound"];

impl Check {
    fn new(name: &'static str, verdict: Verdict, detail: String) -> Self {
        Self { name, is_independent: !SELF_CONSISTENCY.contains(&name), verdict, detail }
    }
}

/// The results of [`verify`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The highest order of moment that was checked.
    pub order: usize,
    /// [`Precision::Exact`], or the digits to which identities had to hold.
    pub precision: Precision,
    /// The checks.
    pub checks: Vec<Check>,
    /// The significant digits that are right in every raw moment and wait of the floating-point answer.
    pub right_digits: usize,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

impl Verification {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(|check| check.verdict != Verdict::Failed)
    }
}

/// Solves `model` exactly if it is rational and that is within the limits, or else to 50 digits,
/// and checks the solution against
/// identities that the solver did not use. [`Precision::Digits`] in `options` forces long floats.
///
/// ```
/// let verification = gluepoll::verify(&gluepoll::example("table2")?, &Default::default())?;
/// assert!(verification.passed() && verification.right_digits >= 9);
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn verify(model: &Model, options: &Options) -> Result<Verification> {
    model.check_analytic()?;
    let (order, options) = (options.order, options.clone().method(Method::Fast).route(Route::Joint));
    let precision: Precision = match options.precision {
        Precision::Float if task_for(model, &options.clone().precision(Precision::Exact)).is_ok() => Precision::Exact,
        Precision::Exact => Precision::Exact,
        Precision::Float => Precision::Digits(DEFAULT_DIGITS),
        Precision::Digits(digits) => Precision::Digits(digits.max(DEFAULT_DIGITS)),
    };
    let task = |options: &Options| task_for(model, options);

    let precise: Task = task(&options.clone().precision(precision))?;
    let by_tables: Option<Task> =
        precise.kernels.map(|_| task(&precise.options.clone().kernel(KernelKind::Table))).transpose()?;
    let float: Solution = float_answer(model, &options.precision(Precision::Float))?;
    let (checks, right_digits) = if let Precision::Digits(digits) = precision {
        let (reference, solved) = solve_long(model, &precise)?;
        let twin = by_tables.map(|task| solve_long(model, &task)).transpose()?.map(|twin| twin.1);
        let ar = solved.runner.ar;
        let tolerance = ar.div(&ar.one(), &ar.power(&ar.count(10), digits));
        Evidence { model, task: precise, solved, twin, tolerance, reference, float }.check()?
    } else {
        let mut solved = PreciseState::exactly(model, &precise)?;
        let twin = by_tables.map(|task| PreciseState::exactly(model, &task)).transpose()?;
        let reference: Solution = solved.figures(&precise).0;
        Evidence { model, task: precise, solved, twin, tolerance: Rationals.zero(), reference, float }.check()?
    };
    Ok(Verification { order, precision, checks, right_digits, warnings: model.warnings(precision) })
}

/// The waits go to order 1 at least, where they can be checked.
fn task_for(model: &Model, options: &Options) -> Result<Task> {
    let task = Task::new(&model.itinerary, options, Wanted::ALL)?;
    task.check_model(model).map(|()| Task { keeps_everything: true, wait_order: task.wait_order.max(1), ..task })
}

/// The answer of `f64` itself wherever that has a bound, even one too wide for [`solve`](crate::solve()).
fn float_answer(model: &Model, options: &Options) -> Result<Solution> {
    let task = Task::new(&model.itinerary, options, Wanted::ALL)?;
    task.check_model(model)?;
    solve_at_least(model, &task, Outcome::Bounded)
}

/// Everything that the checks look at.
struct Evidence<'a, A: Publish> {
    model: &'a Model,
    task: Task,
    solved: PreciseState<A>,
    /// The same by the table path, if `solved` is by generated kernels.
    twin: Option<PreciseState<A>>,
    /// The relative gap that an identity may have.
    tolerance: A::Value,
    /// The figures of `solved`.
    reference: Solution,
    float: Solution,
}

impl<A: Publish> Evidence<'_, A> {
    fn check(&mut self) -> Result<(Vec<Check>, usize)> {
        let (ar, tolerance) = (self.solved.runner.ar.clone(), self.tolerance.clone());
        let judge = |name: &'static str, what: &str, gaps: identities::Gaps<A>| {
            let failed: bool = ar.above(&gaps.worst, &tolerance);
            let finding: String = match ar.is_zero(&gaps.worst) && ar.bits().is_none() {
                true => "exactly".to_owned(),
                false => format!(
                    "{} a relative {}",
                    if failed { "only to" } else { "to" },
                    ar.publish(&gaps.worst, None).rounded(2)
                ),
            };
            let detail = format!("{what}: {} of them, satisfied {finding}", gaps.count);
            Check::new(name, if failed { Verdict::Failed } else { Verdict::Passed }, detail)
        };
        let skip = |name: &'static str, detail: String| Check::new(name, Verdict::NotApplicable, detail);

        let mut checks: Vec<Check> =
            vec![judge("fixed-point", "the equations between glue starts", identities::fixed_point(&self.solved))];
        let paper_needs: Option<String> = match paper::obstacle(Some(self.model), &Options::new()) {
            Some(paper::Obstacle::Model(obstacle)) => Some(format!("the paper holds for {obstacle}")),
            Some(paper::Obstacle::Station(station, _)) => {
                Some(format!("the paper needs exponential glue, retrials and arrivals, unlike {station}"))
            }
            Some(paper::Obstacle::Request(..)) | None => None,
        };
        match paper_needs {
            Some(reason) => {
                checks.extend(["paper-recurrence", "paper-first-moments"].map(|name| skip(name, reason.clone())));
            }
            None => {
                let [recurrence, first_moments] = identities::paper_equations(self.model, &self.solved)?;
                checks.push(judge("paper-recurrence", "the paper's recurrence equations", recurrence));
                checks.push(judge("paper-first-moments", "the paper's first-moment formulas", first_moments));
            }
        }
        let observed = self.solved.observe(&self.task);
        checks.push(match self.reference.load.log10().is_finite() {
            true if self.model.can_lose() => skip("conservation-law", "drops do not conserve work".to_owned()),
            true if closed_forms::obstacle(&self.model.itinerary, None).is_some() => judge(
                "conservation-law",
                "decompositions of the mean work into an M/G/1 part and an idle part",
                identities::work_decomposition(&mut self.solved, &self.task),
            ),
            true => judge(
                "conservation-law",
                "pseudo conservation laws",
                identities::conservation_law(&self.solved, &observed),
            ),
            false => skip("conservation-law", "with a load of 0 the law says nothing".to_owned()),
        });
        checks.push(match &self.twin {
            Some(twin) => judge(
                "kernels-agree",
                "equalities of generated and table terms",
                identities::same_series(&self.solved, twin),
            ),
            None => skip("kernels-agree", "no generated kernel is in use for this size".to_owned()),
        });
        let (check, right_digits) = rounding::float_bound(&self.float, &self.reference);
        checks.push(check);
        checks.push(judge(
            "marginals",
            "counts by level crossings and by time integrals",
            identities::marginals(&mut self.solved, &self.task),
        ));
        let has_retrials: bool = self.model.stations.iter().any(|station| station.retrial_rate().is_some());
        let reason: &str = if has_retrials { "these glues have no closed form" } else { "no station has retrials" };
        for (name, what, gaps) in [
            (
                "glue-weights",
                "glue weights and their definitions",
                identities::glue_weights(self.model, &self.solved, self.task.wait_order)?,
            ),
            ("waits", "constant terms and means of the waits", identities::waits(&ar, self.model, &observed)),
        ] {
            checks.push(if gaps.count > 0 { judge(name, what, gaps) } else { skip(name, reason.to_owned()) });
        }
        if self.model.itinerary.has_drops() || self.model.itinerary.has_batches() {
            checks.push(judge(
                "flow-balance",
                "balances of the customers who arrive, are dropped and are served",
                flow::balance(self.model, &mut self.solved, &self.task)?,
            ));
        }
        checks.push(rounding::routes_agree(self.model, &self.task.options, &self.reference)?);
        Ok((checks, right_digits))
    }
}
