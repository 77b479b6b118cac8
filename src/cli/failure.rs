//! How the command ends when it does not succeed.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use gluepoll::report::plain;
use gluepoll::{Error, Location, ModelError, Remedy};

use crate::cli::hints::hints;
use crate::cli::progress;

pub enum Failure {
    /// Bad input, in the command's own words.
    Input(String),
    /// What the library refused or failed at.
    Library(Error),
    /// The same in a file or an option, with its name.
    File(String, Error),
    /// A check or a write failed.
    Failed(String),
    /// The reader of the output has gone, which is no error.
    ClosedPipe,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Failed(format!("cannot write the results: {error}"))
        }
    }
}

impl Failure {
    /// Explains the failure on standard error, and returns the exit status.
    pub fn exit(self) -> u8 {
        let error = |message: &str| format!("error: {}", plain(message));
        let (status, message): (u8, String) = match &self {
            Self::ClosedPipe => return 0,
            Self::Input(message) => (2, error(message)),
            Self::Failed(message) => (1, error(message)),
            Self::Library(cause) => (
                if matches!(cause, Error::Computation(_)) { 1 } else { 2 },
                error(&cause.to_string()) + &hints(cause.remedies()),
            ),
            Self::File(name, cause @ Error::Model(fault)) if let Some(location) = &fault.location => {
                (2, excerpt(name, fault, location) + &hints(cause.remedies()))
            }
            Self::File(name, cause) => (2, error(&format!("{name}: {cause}")) + &hints(cause.remedies())),
        };
        say(&message);
        status
    }
}

pub fn warn(message: impl std::fmt::Display) {
    let message: String = message.to_string();
    progress::without_bar(|| say(&format!("warning: {}{}", plain(&message), hints(Remedy::named_in(&message)))));
}

/// If standard error is closed there is nobody left to tell.
fn say(message: &str) {
    let _unheard = writeln!(io::stderr(), "{message}");
}

fn excerpt(name: &str, error: &ModelError, Location { line, text, span, .. }: &Location) -> String {
    let station: String = error.station.as_ref().map_or(String::new(), |station| format!("{station}: "));
    let title: String = plain(&format!("{station}{}", error.message));
    let [before, at_fault, after] =
        [&text[..span.start], &text[span.clone()], &text[span.end..]].map(|part| plain(&part.replace('\t', " ")));
    let (source, name) = ([before.as_str(), &at_fault, &after].concat(), plain(name));
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + at_fault.len());
    let report = [Level::ERROR
        .primary_title(&title)
        .element(Snippet::source(&source).line_start(*line).path(&name).annotation(mark))];
    let has_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if has_colour { Renderer::styled() } else { Renderer::plain() }.render(&report)
}
