//! From the text of a unit to its words and their powers.

const LONGEST_TEXT: usize = 80;
/// Besides spaces. A hyphen before a digit is a minus sign.
const TIMES: [char; 8] = ['*', '·', '⋅', '∙', '•', '×', '.', '-'];

/// A run of letters, such as the `nm` of `eV/nm^2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub letters: String,
    pub exponent: i32,
    /// −1 in a denominator, times the exponents of any brackets around it.
    pub outer_power: i32,
}

impl Word {
    pub fn power(&self) -> i32 {
        self.exponent * self.outer_power
    }

    /// The two as one word, if nothing but a gap parts them.
    pub fn joined(&self, next: &Self) -> Option<Self> {
        (self.exponent == 1 && self.outer_power == next.outer_power)
            .then(|| Self { letters: format!("{}{}", self.letters, next.letters), ..*next })
    }
}

/// Undoes LaTeX, superscripts, spaces of no width, and the look-alikes of Å, µ, ° and the minus sign.
pub fn plain(text: &str) -> String {
    const REPLACED: [(&str, &str); 19] = [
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
        ("A\u{30A}", "Å"),
        ("a\u{30A}", "å"),
        ("A˚", "Å"),
        ("˚A", "Å"),
        ("℃", "°C"),
        ("℉", "°F"),
        ("**", "^"),
    ];
    let text = REPLACED.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
    let (mut plain, mut is_raised) = (String::new(), false);
    for character in text.chars().filter(|c| !"${}\u{200B}\u{FEFF}".contains(*c)) {
        let place = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().position(|c| c == character);
        let lowered = place.and_then(|place| "0123456789-+".chars().nth(place));
        plain.extend((lowered.is_some() && !is_raised).then_some('^'));
        is_raised = lowered.is_some();
        plain.push(lowered.unwrap_or(match character {
            '\u{212B}' => 'Å',
            '\u{212A}' => 'K',
            'μ' | 'Μ' => 'µ',
            'º' | '˚' | '◦' | '∘' => '°',
            '−' | '–' | '‐' | '‑' => '-',
            '∕' | '⁄' => '/',
            '~' => ' ',
            other => other,
        }));
    }
    plain
}

/// All that follows a `/` or a `per` within the same brackets is in the denominator.
pub fn words(text: &str) -> Option<Vec<Word>> {
    let text = plain(text).replace('_', "");
    let mut rest = Some(text.as_str()).filter(|text| text.len() <= LONGEST_TEXT)?;
    product(&mut rest).filter(|_| rest.is_empty())
}

/// Reads up to a closing bracket or the end.
fn product(rest: &mut &str) -> Option<Vec<Word>> {
    let (mut words, mut sign, mut is_open) = (Vec::new(), 1, true);
    loop {
        *rest = rest.trim_start();
        let letters = take(rest, |c| c.is_alphabetic() || c == '°');
        if letters.eq_ignore_ascii_case("per") || letters.is_empty() && skip(rest, &['/']) {
            (sign, is_open) = (-1, true);
        } else if !letters.is_empty() {
            let (letters, exponent) = (with_degree_sign(letters), exponent(rest)?);
            words.push(Word { letters, exponent, outer_power: sign });
            is_open = false;
        } else if skip(rest, &['(', '[']) {
            let inner = product(rest).filter(|_| skip(rest, &[')', ']']))?;
            let power = sign * exponent(rest)?;
            for word in inner {
                let outer_power =
                    Some(power * word.outer_power).filter(|total| total.abs() < 10)?;
                words.push(Word { outer_power, ..word });
            }
            is_open = false;
        } else if !skip(rest, &TIMES) {
            return (!is_open).then_some(words);
        }
    }
}

/// `deg`, `degree` and `degrees` become `°`.
fn with_degree_sign(letters: &str) -> String {
    let after = |name: &str| {
        let (start, rest) = letters.split_at_checked(name.len())?;
        start.eq_ignore_ascii_case(name).then(|| format!("°{rest}"))
    };
    ["degrees", "degree", "deg"].into_iter().find_map(after).unwrap_or_else(|| letters.into())
}

/// Reads `^-2`, `^(-2)`, `-2` or `2`. With none of these it is 1.
fn exponent(rest: &mut &str) -> Option<i32> {
    let mut after = *rest;
    let has_caret = skip(&mut after, &['^']);
    // `m*2` is rather a slip for `m**2` than twice the unit.
    if !has_caret && after.strip_prefix('*').is_some_and(|tail| tail.starts_with(['2', '-'])) {
        after = &after[1..];
    }
    let has_bracket = has_caret && skip(&mut after, &['(']);
    let sign = if skip(&mut after, &['-']) { -1 } else { 1 };
    after = after.trim_start();
    let digits = take(&mut after, |c| c.is_ascii_digit());
    if digits.is_empty() && !has_caret {
        return Some(1);
    }
    let size = digits.parse::<i32>().ok().filter(|size| (1..10).contains(size))?;
    *rest = after;
    (!has_bracket || skip(rest, &[')'])).then_some(sign * size)
}

fn take<'a>(rest: &mut &'a str, is_wanted: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|c| !is_wanted(c)).unwrap_or(rest.len()));
    taken
}

/// Passes over spaces and one of `marks`, if that comes next.
fn skip(rest: &mut &str, marks: &[char]) -> bool {
    rest.trim_start().strip_prefix(marks).inspect(|after| *rest = after).is_some()
}
