//! What a fit of one's own needs to know about the report's tables: how their rows are correlated.

use crate::stats::Noise;
use std::collections::BTreeMap;

/// The noise of the columns whose rows are correlated, by paths such as `green/q4_green`.
pub type Noises = BTreeMap<&'static str, Noise>;

/// Each is named by its path in the report.
#[derive(Default)]
pub struct Correlations<'a> {
    /// Those whose rows are correlated.
    pub columns: Vec<(String, &'a Noise)>,
    /// The columns that have a whole curve in each row, with the noise of each.
    pub curves: Vec<(String, Vec<&'a Noise>)>,
    /// The tables whose rows come from different tasks. Some may be empty.
    pub independent_tables: Vec<String>,
}

impl<'a> Correlations<'a> {
    /// Adds one of the report's lists, whose `rows` each have `noises` and the `independent` tables.
    pub fn add<Row>(
        &mut self,
        list: &str,
        rows: &'a [Row],
        noises: fn(&Row) -> Option<&Noises>,
        independent: &[&str],
    ) {
        for (index, row) in rows.iter().enumerate() {
            let path = |name: &&str| format!("{list}/{index}/{name}");
            let noises = noises(row)
                .into_iter()
                .flatten()
                .filter(|(_, noise)| noise.points() * noise.columns() > 0);
            self.columns.extend(noises.map(|(column, noise)| (path(column), noise)));
            self.independent_tables.extend(independent.iter().map(path));
        }
    }
}
