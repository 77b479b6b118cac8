//! Keeping users' text as text, wherever it is printed.

/// Control characters, and those that reorder the text around them or that XML forbids.
fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn escape_where(text: &str, must_escape: impl Fn(char) -> bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if must_escape(character) { escaped.extend(character.escape_default()) } else { escaped.push(character) }
    }
    escaped
}

/// `text` for a terminal or a plot: one line, with nothing that acts.
pub fn plain(text: &str) -> String {
    escape_where(text, is_active)
}

/// For a CSV field. A leading apostrophe stops a spreadsheet from reading a formula.
pub fn spreadsheet(text: &str) -> String {
    let guard: &str = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    guard.to_owned() + &escape_where(text, |character| is_active(character) && character != '\n')
}

pub fn latex(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in plain(text).chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            // After `\\`, a bare bracket or star would be read as its argument.
            '[' | ']' | '*' => escaped.extend(['{', character, '}']),
            '\\' => escaped.push_str("\\textbackslash{}"),
            '^' => escaped.push_str("\\textasciicircum{}"),
            '~' => escaped.push_str("\\textasciitilde{}"),
            '<' => escaped.push_str("\\textless{}"),
            '>' => escaped.push_str("\\textgreater{}"),
            '|' => escaped.push_str("\\textbar{}"),
            '≈' => escaped.push_str("$\\approx$"),
            '−' => escaped.push_str("$-$"),
            'ν' => escaped.push_str("$\\nu$"),
            other => escaped.push(other),
        }
    }
    escaped
}

pub fn comma_separated(numbers: &[usize]) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<String>>().join(",")
}

/// Text for an HTML element. A notebook would take a `$` outside an element of its own for mathematics.
pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('$', "<span>$</span>")
}
