//! Reading models.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use gluepoll::limits::MAX_FILE_BYTES;
use gluepoll::{Error, Model};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, Settings};

pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::Input(format!("cannot read {}: {error}", name_of(path)))
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if path == "-" {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| unreadable(path, &error))?))
}

pub fn read_model(path: &Path, settings: &Settings) -> Result<Model, Failure> {
    let mut bytes: Vec<u8> = Vec::new();
    open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    let model: Model = Model::from_bytes(&bytes).map_err(|error| Failure::File(name_of(path), error))?;
    model.encoding_warning(&bytes).iter().for_each(warn);
    settings.apply(model).map_err(|error| Failure::File("--set".to_owned(), error))
}

impl Settings {
    pub fn apply(&self, model: Model) -> Result<Model, Error> {
        self.changes.iter().try_fold(model, |model, (path, value)| model.set(path, value.as_str()))
    }
}

impl ModelArguments {
    pub fn read(&self) -> Result<Model, Failure> {
        read_model(&self.model, &self.settings)
    }
}
