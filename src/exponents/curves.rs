//! What a fit of one's own needs to know about the report's tables: how their rows are correlated.

use super::Report;
use crate::stats::Noise;
use std::collections::BTreeMap;

/// The noise of the columns whose rows are correlated, by paths such as `green/q4_green`.
pub type Noises = BTreeMap<&'static str, Noise>;

fn columns<'a, Owner>(
    list: &str,
    owners: &'a [Owner],
    noises: fn(&Owner) -> &Noises,
) -> Vec<(String, &'a Noise)> {
    let of_one = |(index, owner)| {
        noises(owner).iter().map(move |(column, noise)| (format!("{list}/{index}/{column}"), noise))
    };
    let all = owners.iter().enumerate().flat_map(of_one);
    all.filter(|(_, noise)| noise.points() * noise.columns() > 0).collect()
}

fn tables<Owner>(list: &str, owners: &[Owner], names: &[&str]) -> Vec<String> {
    let of_one = |index| names.iter().map(move |name| format!("{list}/{index}/{name}"));
    (0..owners.len()).flat_map(of_one).collect()
}

impl Report {
    /// Each column whose rows are correlated, by its path in the report.
    pub fn correlated_columns(&self) -> Vec<(String, &Noise)> {
        [
            columns("exponents", &self.exponents, |row| &row.noises),
            columns("shell_matching", &self.shell_matching, |row| &row.noises),
            columns("shells", &self.shells, |row| &row.noises),
            columns("membranes", &self.membranes, |row| &row.noises),
            columns("scaling", &self.scaling, |row| &row.noises),
            columns("sheets", &self.sheets, |row| &row.noises),
            columns("stress_strain", &self.stress_strain, |row| &row.noises),
            columns("thermal_expansion", &self.thermal_expansion, |row| &row.noises),
        ]
        .concat()
    }

    /// Each column that has a whole curve in each row, with the noise of each.
    pub fn columns_of_curves(&self) -> Vec<(String, Vec<&Noise>)> {
        let shells = self.shells.iter().enumerate().filter(|(_, shell)| !shell.tracers.is_empty());
        shells
            .map(|(index, shell)| {
                let noises = shell.tracers.iter().map(|tracer| &tracer.free_energy_noise);
                (format!("shells/{index}/tracers/free_energy_curve"), noises.collect())
            })
            .collect()
    }

    /// The tables whose rows come from different tasks. Some may be empty.
    pub fn independent_tables(&self) -> Vec<String> {
        [
            tables("shells", &self.shells, &["tracers", "paper/couplings", "surface_tension"]),
            tables("thick_limits", &self.thick_limits, &["shells"]),
            tables("scaling", &self.scaling, &["sizes"]),
            tables("thermal_expansion", &self.thermal_expansion, &["points"]),
        ]
        .concat()
    }
}
