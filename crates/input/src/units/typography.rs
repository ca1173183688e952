//! One plain spelling for the many ways in which a unit is typeset.

/// Each text on the left is replaced by the one on its right, in this order.
const REPLACEMENTS: [(&str, &str); 19] = [
    // LaTeX's commands and spaces.
    ("\\mathrm", ""),
    ("\\text", ""),
    ("\\rm", ""),
    ("\\times", "×"),
    ("\\cdot", "·"),
    ("\\AA", "Å"),
    ("\\mu", "µ"),
    ("^\\circ", "°"),
    ("^{\\circ}", "°"),
    ("\\,", " "),
    ("\\;", " "),
    ("\\ ", " "),
    // An Å whose ring is a character of its own.
    ("A\u{30A}", "Å"),
    ("a\u{30A}", "å"),
    ("A˚", "Å"),
    ("˚A", "Å"),
    // A degree sign and its letter in one character.
    ("℃", "°C"),
    ("℉", "°F"),
    // The power of Python and Fortran.
    ("**", "^"),
];
/// LaTeX's delimiters and the spaces of no width mean nothing in a unit.
const IGNORED: [char; 5] = ['$', '{', '}', '\u{200B}', '\u{FEFF}'];

/// Undoes LaTeX, superscripts, spaces of no width, and the look-alikes of Å, µ, ° and the minus sign.
/// For example, `$7\,\mathrm{N}$ m⁻¹` becomes `7 N m^-1`.
pub fn plain(text: &str) -> String {
    let mut text = text.to_owned();
    for (old, new) in REPLACEMENTS {
        text = text.replace(old, new);
    }
    let mut plain = String::new();
    let mut is_in_exponent = false;
    for character in text.replace(IGNORED, "").chars() {
        let lowered = lowered(character);
        if lowered.is_some() && !is_in_exponent {
            plain.push('^');
        }
        is_in_exponent = lowered.is_some();
        plain.push(lowered.unwrap_or(usual_form(character)));
    }
    plain
}

/// The ordinary form of a superscript digit or sign.
fn lowered(character: char) -> Option<char> {
    let place = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().position(|raised| raised == character)?;
    "0123456789-+".chars().nth(place)
}

/// The character that a look-alike stands for. Any other character stays as it is.
fn usual_form(character: char) -> char {
    match character {
        // Unicode has an ångström sign and a kelvin sign, which differ from the letters.
        '\u{212B}' => 'Å',
        '\u{212A}' => 'K',
        // The Greek letter mu, small and capital, becomes the micro sign.
        '\u{3BC}' | '\u{39C}' => 'µ',
        'º' | '˚' | '◦' | '∘' => '°',
        '−' | '–' | '‐' | '‑' => '-',
        '∕' | '⁄' => '/',
        '~' => ' ',
        other => other,
    }
}
