//! Models, which Python hands over as the text of a model file.

use std::sync::Arc;

use gluepoll::{EXAMPLES, Error};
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
    fn from_text(py: Python<'_>, text: &str) -> PyResult<Self> {
        wrapped(py.detach(|| gluepoll::Model::parse(text).map_err(without_location)))
    }

    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        wrapped(gluepoll::example(name))
    }

    fn set(&self, path: &str, value: &str) -> PyResult<Self> {
        wrapped(self.0.set(path, value))
    }

    fn to_json(&self) -> String {
        self.0.to_json()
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

/// The mean of the time that `text` describes in JSON, and a text that equal times share.
#[pyfunction]
pub fn check_time(text: &str) -> PyResult<(f64, String)> {
    let alone = gluepoll::Model::parse(&format!(r#"[{{"arrival_rate": 0, "switchover": 1, "service": {text}}}]"#));
    let of_the_time = |mut error: Error| {
        if let Error::Model(fault) = &mut error {
            fault.station = None;
            fault.message = fault.message.trim_start_matches("service: ").to_owned();
        }
        raised(without_location(error))
    };
    let alone: gluepoll::Model = alone.map_err(of_the_time)?;
    Ok((alone.stations().map(|station| station.service().mean()).sum(), alone.to_json()))
}

#[pyfunction]
pub fn examples() -> Vec<(&'static str, &'static str)> {
    EXAMPLES.iter().map(|example| (example.name, example.summary())).collect()
}
