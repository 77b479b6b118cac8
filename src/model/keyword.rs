//! Matching the words that users type.

use crate::number::quantity::quote;

/// `word` without regard to case, surrounding spaces, or hyphens and spaces for underscores.
pub(crate) fn normalise(word: &str) -> String {
    word.trim().to_lowercase().replace(['-', ' '], "_")
}

/// A word's usual spelling, followed by its aliases.
pub(crate) type Spellings = &'static [&'static str];

/// The usual spelling of `word`, or a message that names the nearest of `choices`.
/// `kind` says what is being chosen.
pub(crate) fn recognise(word: &str, choices: &[Spellings], kind: &str) -> Result<&'static str, String> {
    let wanted: String = normalise(word);
    let spellings = || choices.iter().flat_map(|spellings| spellings.iter().map(|spelling| (*spelling, spellings[0])));
    if let Some((_, usual)) =
        spellings().find(|(spelling, _)| *spelling == wanted || spelling.replace('-', "_") == wanted)
    {
        return Ok(usual);
    }
    let start: String = wanted.chars().take(40).collect();
    let nearest = spellings()
        .map(|(spelling, usual)| (strsim::jaro_winkler(&start, spelling), usual))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let hint: String =
        nearest.filter(|near| near.0 > 0.7).map_or(".".to_owned(), |(_, usual)| format!("; did you mean `{usual}`?"));
    let all: Vec<&str> = choices.iter().map(|spellings| spellings[0]).collect();
    Err(format!("unknown {kind} {}{hint} The choices are {}", quote(word.trim()), all.join(", ")))
}

pub(crate) const ARRIVAL_RATE: Spellings = &["arrival_rate", "lambda", "λ"];
pub(crate) const RETRIAL_RATE: Spellings = &["retrial_rate", "nu", "ν"];
pub(crate) const SWITCHOVER: Spellings = &["switchover", "switch_over"];
pub(crate) const STATION: Spellings = &["station", "stations"];
