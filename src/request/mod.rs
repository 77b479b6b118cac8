//! What is asked of a model: the options as given, and as checked, priced and resolved.

pub(crate) mod budget;
pub(crate) mod cost;
mod epoch;
mod observable;
mod options;
mod progress;
mod routing;
mod task;

pub use epoch::Epoch;
pub use observable::Observable;
pub(crate) use observable::check_points;
pub use options::{KernelKind, Method, Options, Route};
pub use progress::Progress;
pub(crate) use progress::{Meter, Reporter};
pub(crate) use routing::station_in_the_way;
pub(crate) use task::{Powers, Task, Wanted, check_kind, check_options};
