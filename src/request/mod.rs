//! What is asked of a model: the options as given, and as checked, priced and resolved.

pub(crate) mod cost;
mod epoch;
mod options;
mod progress;
mod task;

pub use epoch::Epoch;
pub use options::{KernelKind, Method, Options};
pub use progress::Progress;
pub(crate) use progress::Reporter;
pub(crate) use task::{Powers, Task, Wanted, check_options};
