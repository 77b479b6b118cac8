//! The library's remedies, in the command's own words.

use gluepoll::Remedy;

/// A line for each remedy that `message` names, each starting with a line feed.
pub fn hints(message: &str) -> String {
    Remedy::named_in(message).filter_map(hint).map(|hint| format!("\nhint: {hint}")).collect()
}

fn hint(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Digits => "use --digits D in place of --exact",
        Remedy::FastMethod => "use --method fast",
        Remedy::AnyKernel => "leave out --kernel",
        Remedy::HigherLimits => "--max-memory and --max-work raise the limits",
        Remedy::Simulate => "use `gluepoll simulate`",
        Remedy::Approximate => "use `gluepoll approximate`",
        Remedy::MoreCycles => "raise --cycles",
        Remedy::FewerCycles => "lower --cycles",
        Remedy::NoOrder => "leave out --order",
        Remedy::SeparateMetrics => "give --metric once for each",
        _ => return None,
    })
}

/// Parses an option's value, with the hints for its error.
pub fn parse<T: std::str::FromStr<Err = gluepoll::Error>>(text: &str) -> Result<T, String> {
    let message = |error: gluepoll::Error| gluepoll::report::plain(&error.to_string()) + &hints(&error.to_string());
    text.parse().map_err(message)
}
