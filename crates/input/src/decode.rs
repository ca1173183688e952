//! Bytes as editors save them, turned into plain text.

use super::Checked;
use super::spelling::is_fence;

/// UTF-8 from the encodings that editors save.
pub fn to_text(bytes: &[u8]) -> Checked<String> {
    let text = match bytes {
        [0x89, b'H', b'D', b'F', ..] => return Err("this is an HDF5 file, not a TOML input".into()),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => {
            let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
            // A wrong guess of the code page garbles a comment, or a unit, which is then refused.
            String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| bytes.iter().map(latin1).collect())
        }
    };
    if text.contains('\0') {
        return Err("this is not a text file in UTF-8, UTF-16 or Latin-1".into());
    }
    let text = text.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n");
    let lines = text.trim_start_matches('\u{FEFF}').split_inclusive('\n');
    Ok(without_fence(lines.map(mended).collect()))
}

/// A line that is TOML as it stands stays as it is, so that a name keeps its curly quotes.
fn mended(line: &str) -> String {
    if line.is_ascii() || toml::de::DeTable::parse(line).is_ok() {
        return line.into();
    }
    line.chars().filter_map(plain).collect()
}

/// Blanks a Markdown fence around the whole text, which keeps the line numbers.
fn without_fence(text: String) -> String {
    let mut filled = text.lines().filter(|line| !line.trim().is_empty());
    if !(filled.next().is_some_and(is_fence) && filled.filter(|line| is_fence(line)).count() <= 1) {
        return text;
    }
    text.lines().flat_map(|line| [if is_fence(line) { "" } else { line }, "\n"]).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Checked<String> {
    let (pairs, rest) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let text = String::from_utf16(&units).ok().filter(|_| rest.is_empty());
    text.ok_or_else(|| "the file starts as UTF-16 but is damaged or not text".into())
}

/// Latin-1, with the curly quotes and the dash that Windows adds to it.
fn latin1(&byte: &u8) -> char {
    match byte {
        0x91 | 0x92 => '\'',
        0x93 | 0x94 => '"',
        0x96 => '–',
        _ => byte.into(),
    }
}

/// Undoes what word processors and web pages do to pasted text.
fn plain(character: char) -> Option<char> {
    Some(match character {
        '\u{FEFF}' | '\u{200B}' => return None,
        '\u{A0}' | '\u{2009}' | '\u{202F}' | '\u{3000}' => ' ',
        '“' | '”' | '„' => '"',
        '‘' | '’' => '\'',
        '−' => '-',
        other => other,
    })
}
