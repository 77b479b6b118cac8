//! What users rely on, through the public interface and the binary. One crate keeps the build short.

mod accuracy;
mod architecture;
mod coefficients;
mod command_line;
mod common;
mod distributions;
mod docs;
mod extreme_models;
mod generated;
mod model_files;
mod naive;
mod optimization;
mod outputs;
mod paper_tables;
mod properties;
mod random;
mod reference;
mod released;
mod reports;
mod robustness;
mod simulation;
mod studies;
