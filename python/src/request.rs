//! Keyword arguments, which arrive as a dictionary.

use gluepoll::{Asymptote, Epoch, KernelKind, Method, Model, Options, Precision, Route, SimulationOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{InputError, raised};

#[derive(FromPyObject)]
pub struct Request<'py>(Bound<'py, PyDict>);

impl<'py> Request<'py> {
    /// The argument `key`, unless it is missing or `None`.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<T>> {
        let refuse = |value: &Bound<PyAny>, cause: PyErr| {
            InputError::new_err(format!("`{key}` cannot be {value:?}: {}", cause.value(value.py())))
        };
        let read = |value: Bound<'py, PyAny>| value.extract::<T>().map_err(|cause| refuse(&value, cause.into()));
        self.0.get_item(key)?.filter(|value| !value.is_none()).map(read).transpose()
    }

    pub fn or_default<T: FromPyObjectOwned<'py> + Default>(&self, key: &str) -> PyResult<T> {
        Ok(self.get(key)?.unwrap_or_default())
    }

    /// The choice that the argument `key` names. The first is the default.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> PyResult<T> {
        let Some(word) = self.get::<String>(key)? else { return Ok(choices[0].1) };
        let unknown = || {
            InputError::new_err(format!(
                "`{key}` must be one of {:?}, not {word:?}",
                Vec::from_iter(choices.iter().map(|choice| choice.0))
            ))
        };
        choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(&word)).map(|choice| choice.1).ok_or_else(unknown)
    }

    pub fn precision(&self) -> PyResult<Precision> {
        match (self.or_default("exact")?, self.get("digits")?) {
            (true, Some(_)) => Err(InputError::new_err("give `exact` or `digits`, not both")),
            (true, None) => Ok(Precision::Exact),
            (false, digits) => Ok(digits.map_or(Precision::Float, Precision::Digits)),
        }
    }

    /// The epoch, in which a station's name is looked up in `model`.
    pub fn epoch(&self, model: &Model) -> PyResult<Epoch> {
        self.get::<String>("at")?.map_or(Ok(Epoch::Any), |text| Epoch::parse_for(&text, model).map_err(raised))
    }

    /// The seed of a simulation, and how long it runs.
    pub fn run(&self) -> PyResult<SimulationOptions> {
        let mut run: SimulationOptions = SimulationOptions::new().seed(self.or_default("seed")?);
        if let Some(cycles) = self.get("cycles")? {
            run = run.cycles(cycles);
        }
        if let Some(share) = self.get("precision")? {
            run = run.precision(share);
        }
        Ok(run)
    }

    /// All options of a solve that were given, apart from the epoch.
    pub fn options(&self) -> PyResult<Options> {
        let mut options: Options = Options::new()
            .order(self.get("order")?.unwrap_or(2))
            .waits(self.or_default("waits")?)
            .marginals(self.or_default("marginals")?)
            .precision(self.precision()?)
            .method(
                self.choice("method", &[("fast", Method::Fast), ("paper", Method::Paper), ("direct", Method::Direct)])?,
            )
            .max_memory(self.get::<f64>("max_memory")?.map_or(Options::DEFAULT_MAX_MEMORY, |gigabytes| gigabytes * 1e9))
            .max_work(self.get("max_work")?.unwrap_or(Options::DEFAULT_MAX_WORK));
        if let Some(kind) = self.choice(
            "kernel",
            &[("auto", None), ("generated", Some(KernelKind::Generated)), ("table", Some(KernelKind::Table))],
        )? {
            options = options.kernel(kind);
        }
        if let Some(route) =
            self.choice("route", &[("auto", None), ("joint", Some(Route::Joint)), ("marginal", Some(Route::Marginal))])?
        {
            options = options.route(route);
        }
        if self.get::<String>("asymptote")?.is_some() {
            let choices = [("long-glue", Asymptote::LongGlue), ("heavy-traffic", Asymptote::HeavyTraffic)];
            options = options.asymptote(self.choice("asymptote", &choices)?);
        }
        Ok(self.or_default::<Vec<Vec<usize>>>("joint")?.into_iter().fold(options, Options::joint))
    }
}
