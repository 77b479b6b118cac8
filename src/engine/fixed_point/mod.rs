//! The solution of x = Tx + r: by refinement in floats, and by lifting in integers.

mod ages;
mod aging;
mod bicgstab;
mod corrector;
mod dixon;
mod exact;
mod float;
mod gmres;
mod heavy_traffic;
mod long;
mod reconstruction;
mod refinement;
mod residual;
mod staying;
mod system;

pub(crate) use exact::exact_state;
pub(super) use float::FloatState;
pub(crate) use long::long_state;
