//! Models, which Python hands over as the text of a model file.

use std::sync::Arc;

use gluepoll::{Distribution, EXAMPLES, Error};
use pyo3::prelude::*;

use crate::errors::raised;

#[pyclass(frozen, module = "gluepoll._native")]
pub struct Model(pub Arc<gluepoll::Model>);

/// Text that Python wrote has no line that its user could look at.
fn without_location(mut error: Error) -> Error {
    if let Error::Model(fault) = &mut error {
        fault.location = None;
    }
    error
}

fn wrapped(model: Result<gluepoll::Model, Error>) -> PyResult<Model> {
    model.map(|model| Model(Arc::new(model))).map_err(raised)
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn from_file(py: Python<'_>, content: &[u8]) -> PyResult<Self> {
        wrapped(py.detach(|| gluepoll::Model::from_bytes(content)))
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: &str, times: Vec<PyRef<'_, Time>>) -> PyResult<Self> {
        let times: Vec<Distribution> = times.iter().map(|time| time.distribution().clone()).collect();
        wrapped(py.detach(|| gluepoll::Model::parse_with_times(text, &times).map_err(without_location)))
    }

    fn with_visits(&self, text: &str, times: Vec<PyRef<'_, Time>>) -> PyResult<Self> {
        let times: Vec<Distribution> = times.iter().map(|time| time.distribution().clone()).collect();
        wrapped(self.0.with_visits_in(text, &times))
    }

    fn encoding_warning(&self, content: &[u8]) -> Option<String> {
        self.0.encoding_warning(content).map(|warning| warning.to_string())
    }

    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        wrapped(gluepoll::example(name))
    }

    fn set(&self, path: &str, value: &str) -> PyResult<Self> {
        wrapped(self.0.set(path, value))
    }

    fn to_json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_json())
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn names(&self) -> Vec<String> {
        self.0.station_names()
    }

    fn load(&self) -> f64 {
        self.0.load()
    }

    fn equals(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

/// A time, as the service of a model that has nothing else.
#[pyclass(frozen, module = "gluepoll._native")]
pub struct Time(gluepoll::Model);

impl Time {
    fn distribution(&self) -> &Distribution {
        self.0.stations().next().expect("it has a station").service()
    }
}

#[pymethods]
impl Time {
    /// From its table in JSON.
    #[staticmethod]
    fn from_text(py: Python<'_>, text: &str) -> PyResult<Self> {
        let alone = format!(r#"[{{"arrival_rate": 0, "switchover": 1, "service": {text}}}]"#);
        py.detach(|| gluepoll::Model::parse_with_times(&alone, &[])).map(Self).map_err(apart)
    }

    fn mean(&self) -> f64 {
        self.distribution().mean()
    }

    fn equals(&self, other: &Self) -> bool {
        self.distribution() == other.distribution()
    }
}

/// An error in a distribution, without the station that was made up around it.
fn apart(mut error: Error) -> PyErr {
    if let Error::Model(fault) = &mut error {
        fault.remove_context();
    }
    raised(without_location(error))
}

/// Checks a batch's size, from its table in JSON.
#[pyfunction]
pub fn mean_batch_size(text: &str) -> PyResult<f64> {
    let alone = format!(r#"[{{"arrival_rate": 0, "switchover": 1, "service": 1, "batch_size": {text}}}]"#);
    let model = gluepoll::Model::parse(&alone).map_err(apart)?;
    Ok(model.stations().find_map(|station| station.batch_size()).map_or(1.0, gluepoll::BatchSize::mean))
}

#[pyfunction]
pub fn is_heading(heading: &str) -> bool {
    gluepoll::Model::is_heading(heading)
}

#[pyfunction]
pub fn examples() -> Vec<(&'static str, &'static str)> {
    EXAMPLES.iter().map(|example| (example.name, example.summary())).collect()
}
