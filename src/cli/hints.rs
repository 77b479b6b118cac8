//! The library's remedies, in the command's own words.

use gluepoll::Remedy;

/// A line for each of `remedies`, each starting with a line feed.
pub fn hints(remedies: impl IntoIterator<Item = Remedy>) -> String {
    remedies.into_iter().map(|remedy| format!("\nhint: {}", hint(remedy))).collect()
}

fn hint(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Digits => "use --digits D, without --exact",
        Remedy::FastMethod => "use --method fast",
        Remedy::AnyKernel => "leave out --kernel",
        Remedy::AnyRoute => "leave out --route",
        Remedy::Marginals => "use --marginals",
        Remedy::HigherLimits => "--max-memory and --max-work raise the limits",
        Remedy::Simulate => "use `gluepoll simulate`",
        Remedy::Approximate => "use `gluepoll approximate`",
        Remedy::MoreCycles => "raise --cycles; with --precision, raise --max-work",
        Remedy::FewerCycles => "lower --cycles",
        Remedy::NoOrder => "leave out --order",
        Remedy::SeparateMetrics => "give --metric once for each",
        Remedy::SimulateEachPoint => "add --simulate; for one point, use `gluepoll simulate`",
        Remedy::Batch => "`gluepoll batch` takes a file with one model on each line",
    }
}
