//! Warnings about results and runs, each with a code that scripts can rely on.

use schemars::JsonSchema;
use serde::Serialize;
use std::fmt::Display;

#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    /// One of those in `docs/output.md`. The text may be reworded, but a code never changes.
    pub code: &'static str,
    pub text: String,
    /// Whether it only explains a gap in the full tables, and casts doubt on nothing.
    pub is_minor: bool,
}

/// `warning!(code, …)` formats the text of a [`Warning`].
#[macro_export]
macro_rules! warning {
    ($code:expr, $($text:tt)*) => { $crate::Warning::new($code, format!($($text)*)) };
}

/// The JSON form of a list of warnings.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct WarningLists {
    #[serde(rename = "warnings")]
    pub texts: Vec<String>,
    pub warning_codes: Vec<&'static str>,
}

impl Warning {
    pub fn new(code: &'static str, text: impl Into<String>) -> Self {
        Self { code, text: text.into(), is_minor: false }
    }

    /// "trouble (5 tasks: a, b, c, …)", or nothing for no tasks.
    pub fn of_tasks(code: &'static str, trouble: &str, names: &[String]) -> Option<Self> {
        const SHOWN: usize = 3;
        let shown = names[..names.len().min(SHOWN)].join(", ");
        let rest = if names.len() > SHOWN { ", …" } else { "" };
        let tasks = crate::counted(names.len(), "task");
        (!names.is_empty()).then(|| Self::new(code, format!("{trouble} ({tasks}: {shown}{rest})")))
    }

    pub fn minor(self) -> Self {
        Self { is_minor: true, ..self }
    }

    /// With these words before its text.
    pub fn prefixed(&self, prefix: impl Display) -> Self {
        Self { text: format!("{prefix}{}", self.text), ..*self }
    }

    pub fn is(&self, code: &str, words: &str) -> bool {
        self.code == code && self.text.contains(words)
    }

    pub fn log(&self) {
        log::warn!("{}", self.text);
    }
}

impl FromIterator<Warning> for WarningLists {
    fn from_iter<I: IntoIterator<Item = Warning>>(warnings: I) -> Self {
        let (texts, warning_codes) = warnings.into_iter().map(|w| (w.text, w.code)).unzip();
        Self { texts, warning_codes }
    }
}
