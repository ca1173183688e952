//! Warnings about results and runs, each with a code that scripts can rely on.

use crate::counted;
use schemars::JsonSchema;
use serde::Serialize;
use std::fmt::Display;

/// A warning about many tasks names at most this many of them.
const MOST_NAMED_TASKS: usize = 3;

/// Something that the user should know about a result or a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    /// One of the codes in `docs/warnings.md`. The text may be reworded, but a code never changes.
    pub code: &'static str,
    pub text: String,
    /// Whether it only explains a gap in the full tables, and casts doubt on nothing.
    pub is_minor: bool,
}

/// Makes a [`Warning`] from a code, and a text that is written as for `format!`.
#[macro_export]
macro_rules! warning {
    ($code:expr, $($text:tt)*) => { $crate::Warning::new($code, format!($($text)*)) };
}

impl Warning {
    pub fn new(code: &'static str, text: impl Into<String>) -> Self {
        Self { code, text: text.into(), is_minor: false }
    }

    /// Makes one warning for all tasks that have the same `trouble`, if there are any. Its text reads
    /// "trouble (5 tasks: a, b, c, …)".
    pub fn of_tasks(code: &'static str, trouble: &str, names: &[String]) -> Option<Self> {
        if names.is_empty() {
            return None;
        }
        let tasks = counted(names.len(), "task");
        let named = names[..names.len().min(MOST_NAMED_TASKS)].join(", ");
        let rest = if names.len() > MOST_NAMED_TASKS { ", …" } else { "" };
        Some(Self::new(code, format!("{trouble} ({tasks}: {named}{rest})")))
    }

    /// Marks the warning as one that casts doubt on nothing.
    pub fn minor(self) -> Self {
        Self { is_minor: true, ..self }
    }

    /// Puts a `prefix` before its text, such as the name of the system that it is about.
    pub fn prefixed(&self, prefix: impl Display) -> Self {
        Self { text: format!("{prefix}{}", self.text), ..*self }
    }

    /// Whether it has this `code`, and its text contains these `words`.
    pub fn is(&self, code: &str, words: &str) -> bool {
        self.code == code && self.text.contains(words)
    }

    /// Shows it to the user through the log.
    pub fn log(&self) {
        log::warn!("{}", self.text);
    }
}

/// Some warnings as JSON has them, in two lists of the same order.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct WarningLists {
    #[serde(rename = "warnings")]
    pub texts: Vec<String>,
    pub warning_codes: Vec<&'static str>,
}

impl FromIterator<Warning> for WarningLists {
    fn from_iter<I: IntoIterator<Item = Warning>>(warnings: I) -> Self {
        let mut lists = Self::default();
        for Warning { code, text, .. } in warnings {
            lists.texts.push(text);
            lists.warning_codes.push(code);
        }
        lists
    }
}
