//! One module for each command: its arguments, its work and its report.

pub mod approximate;
pub mod batch;
pub mod coefficients;
pub mod optimize;
pub mod simulate;
pub mod solve;
mod study;
pub mod sweep;
pub mod tools;
pub mod verify;

fn comma_separated(numbers: &[usize]) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<String>>().join(",")
}
