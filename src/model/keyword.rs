//! Matching the words that users type.

use crate::number::quantity::quote;

/// `word` without regard to case, surrounding spaces, or hyphens and spaces for underscores.
pub(crate) fn normalise(word: &str) -> String {
    word.trim().to_lowercase().replace(['-', ' '], "_")
}

/// A word's usual spelling, followed by its aliases.
pub(crate) type Spellings = &'static [&'static str];

fn spellings(choices: &[Spellings]) -> impl Iterator<Item = (String, &'static str)> {
    choices.iter().flat_map(|spellings| spellings.iter().map(|spelling| (spelling.replace('-', "_"), spellings[0])))
}

/// The usual spelling of `word`, if it is one of `choices`.
pub(crate) fn find(word: &str, choices: &[Spellings]) -> Option<&'static str> {
    let wanted: String = normalise(word);
    let is_same =
        |spelling: &&str| spelling.bytes().map(|byte| if byte == b'-' { b'_' } else { byte }).eq(wanted.bytes());
    choices.iter().find(|spellings| spellings.iter().any(is_same)).map(|spellings| spellings[0])
}

/// The usual spelling of `word`, or a message that lists the `choices`. `kind` says what is being chosen.
pub(crate) fn recognise(word: &str, choices: &[Spellings], kind: &str) -> Result<&'static str, String> {
    find(word, choices).ok_or_else(|| unknown(word, choices, kind))
}

/// The message for a `word` that is none of `choices`.
pub(crate) fn unknown(word: &str, choices: &[Spellings], kind: &str) -> String {
    let typed: String = normalise(word);
    let meant = spellings(choices)
        .filter(|choice| is_slip(&typed, &choice.0))
        .min_by_key(|choice| strsim::osa_distance(&typed, &choice.0));
    let hint: String = match meant {
        Some((_, usual)) => format!("; did you mean `{usual}`?"),
        None => ".".to_owned(),
    };
    let all: Vec<&str> = choices.iter().map(|spellings| spellings[0]).collect();
    format!("unknown {kind} {}{hint} The choices are {}", quote(word.trim()), all.join(", "))
}

/// The one of `choices` that `word` spells, or a message that lists them.
pub(crate) fn choose<T: Copy>(
    word: &str,
    choices: &[T],
    spellings: fn(T) -> Spellings,
    kind: &str,
) -> Result<T, String> {
    match choices.iter().find(|&&choice| find(word, &[spellings(choice)]).is_some()) {
        Some(&choice) => Ok(choice),
        None => Err(unknown(word, &Vec::from_iter(choices.iter().copied().map(spellings)), kind)),
    }
}

/// Words that are a slip away from one of ours, and mean something else.
const NEAR_NAMESAKES: &[&str] = &["hypoexponential", "hypo_exponential", "covariance"];

/// Whether `typed` can only be `spelling` mistyped. A word that merely starts or ends like it, as
/// `service_rate` does like `service`, names something else, and following it would change the model.
fn is_slip(typed: &str, spelling: &str) -> bool {
    // Short words are one letter from their opposites: `mu` and `nu`, `cv` and `scv`.
    let is_near = |(typed, part): (&str, &str)| {
        typed.len() <= part.len() + 2 && strsim::osa_distance(typed, part) <= (part.len() / 4).min(2)
    };
    let (typed_parts, parts) = (typed.split('_'), spelling.split('_'));
    let is_part_by_part = typed_parts.clone().count() == parts.clone().count() && typed_parts.zip(parts).all(is_near);
    !NEAR_NAMESAKES.contains(&typed) && (is_part_by_part || typed.replace('_', "") == spelling.replace('_', ""))
}

pub(crate) const ARRIVAL_RATE: Spellings = &["arrival_rate", "lambda", "λ"];
pub(crate) const RETRIAL_RATE: Spellings = &["retrial_rate", "nu", "ν"];
pub(crate) const SWITCHOVER: Spellings = &["switchover", "switch_over"];
pub(crate) const DISCIPLINE: Spellings = &["discipline", "service_discipline"];
pub(crate) const DROP_PROBABILITY: Spellings = &["drop_probability"];
pub(crate) const BATCH_SIZE: Spellings = &["batch_size"];
pub(crate) const INTERARRIVAL: Spellings = &["interarrival", "inter_arrival"];
pub(crate) const STATION: Spellings = &["station", "stations"];
pub(crate) const VISITS: Spellings = &["visits"];
pub(crate) const TOP_KEYS: &[Spellings] = &[STATION, VISITS, &["defaults", "default"], &["version"]];
