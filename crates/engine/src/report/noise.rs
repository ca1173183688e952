//! What a fit of one's own needs to know about the report's tables: how their rows are correlated.

use crate::mc::PooledTracer;
use stats::Noise;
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
    /// Adds the free energies of the `tracers` in each row of one of the report's lists.
    pub fn add_tracers(
        &mut self,
        list: &str,
        rows: impl Iterator<Item = impl Iterator<Item = &'a PooledTracer>>,
    ) {
        for (index, tracers) in rows.enumerate() {
            let noises = Vec::from_iter(tracers.map(|tracer| &tracer.free_energy_noise));
            if !noises.is_empty() {
                self.curves.push((format!("{list}/{index}/tracers/free_energy_curve"), noises));
            }
        }
    }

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
