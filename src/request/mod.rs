//! What is asked of a model: the options as given, and as checked, priced and resolved.

pub(crate) mod budget;
pub(crate) mod cost;
mod epoch;
mod figure;
mod observable;
mod options;
mod progress;
mod routing;
pub(crate) mod takes;
mod task;
mod wanted;

pub use epoch::Epoch;
pub(crate) use figure::FigureKind;
pub use figure::StationFigure;
pub use observable::Observable;
pub(crate) use observable::check_points;
pub use options::{KernelKind, Method, Options, Route};
pub use progress::Progress;
pub(crate) use progress::{Meter, Reporter};
pub(crate) use task::{Powers, Task, check_kind, check_options};
pub(crate) use wanted::Wanted;
