//! From the bytes of a file, as an editor has saved them, to the text that is parsed and stored.

use super::Checked;
use super::hints::line_number;
use std::borrow::Cow;
use toml::de::DeTable;
use toml_parser::lexer::TokenKind;

/// Decodes UTF-8, or UTF-16 if the `bytes` begin with its byte-order mark. Bytes that are no text
/// become the replacement character, U+FFFD.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// The text of an input file. Its lines end in `\n`, and keep the numbers that they have in the file.
pub fn to_text(bytes: &[u8]) -> Checked<String> {
    let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err("this is not a TOML input, since it is not text in UTF-8".into());
    }
    let text = without_fence(text.split_inclusive('\n').map(with_plain_marks).collect());
    refuse_lost_characters(&text)?;
    Ok(text)
}

/// Undoes what word processors and web pages do to a pasted line.
///
/// A line that is TOML as it stands stays as it is, so that a name keeps its curly quotes.
fn with_plain_marks(line: &str) -> String {
    if line.is_ascii() || DeTable::parse(line).is_ok() {
        return line.into();
    }
    let mut plain = String::new();
    for character in line.chars() {
        match character {
            // These two are spaces of no width.
            '\u{FEFF}' | '\u{200B}' => {}
            // These are the no-break, thin, narrow and ideographic spaces.
            '\u{A0}' | '\u{2009}' | '\u{202F}' | '\u{3000}' => plain.push(' '),
            '“' | '”' | '„' => plain.push('"'),
            '‘' | '’' => plain.push('\''),
            '−' => plain.push('-'),
            other => plain.push(other),
        }
    }
    plain
}

/// Whether a line opens or closes a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("```") || line.starts_with("~~~")
}

/// If the text begins with a Markdown fence, this blanks that line and the one that closes it.
fn without_fence(text: String) -> String {
    let first_line = text.lines().find(|line| !line.trim().is_empty());
    let fence_count = text.lines().filter(|line| is_fence(line)).count();
    if !first_line.is_some_and(is_fence) || fence_count > 2 {
        return text;
    }
    let mut unfenced = String::new();
    for line in text.lines() {
        if !is_fence(line) {
            unfenced.push_str(line);
        }
        unfenced.push('\n');
    }
    unfenced
}

/// Refuses a key or a value in which a character could not be decoded, so that no name or unit is
/// ever silently garbled. In a comment, such a character does no harm.
fn refuse_lost_characters(text: &str) -> Checked<()> {
    for token in toml_parser::Source::new(text).lex() {
        let start = token.span().start();
        let lost = text[start..token.span().end()].find(char::REPLACEMENT_CHARACTER);
        if let Some(offset) = lost
            && token.kind() != TokenKind::Comment
        {
            let line = line_number(text, start + offset);
            return Err(format!(
                "line {line}: a character is not in UTF-8; save the file as UTF-8"
            ));
        }
    }
    Ok(())
}
