//! What a fit of one's own needs to know about the report's tables: how their rows are correlated.

use crate::mc::PooledTracer;
use stats::Noise;
use std::collections::BTreeMap;

/// The noise of the columns whose rows are correlated, by paths such as `green/q4_green`.
pub type Noises = BTreeMap<&'static str, Noise>;

/// How the rows of the tables of a report are correlated. A column or a table is named by its path in
/// the report, such as `membranes/0/green/q4_green`.
#[derive(Default)]
pub struct Correlations<'a> {
    /// The columns whose rows are correlated, each with its noise.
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
            for (column, noise) in noises(row).into_iter().flatten() {
                if noise.points() > 0 && noise.columns() > 0 {
                    self.columns.push((format!("{list}/{index}/{column}"), noise));
                }
            }
            for table in independent {
                self.independent_tables.push(format!("{list}/{index}/{table}"));
            }
        }
    }
}
