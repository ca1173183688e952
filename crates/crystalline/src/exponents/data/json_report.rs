//! Reading back the averages of `fmcrg analyze --json`, from which the joint fit is redone.

use super::{Averages, SoftMembrane};
use engine::error::{Error, Result};
use engine::input::decode;
use engine::report::Origin;
use serde::Deserialize;
use std::path::{Path, PathBuf};

/// The parts of a JSON report that the joint fit needs.
#[derive(Deserialize)]
struct StoredReport {
    #[serde(default)]
    exponents: Vec<Averages>,
    #[serde(flatten)]
    origin: Origin,
}

/// Reads the reports at these `paths`, and pools their averages.
///
/// Runs with the same seed share their random numbers, and pooling them would understate the
/// errors. So several reports must all name their seeds, and have none in common.
pub fn read_averages(paths: &[PathBuf]) -> Result<(Averages, Origin)> {
    let mut all = Averages::default();
    let mut merged = Origin::default();
    for path in paths {
        let StoredReport { exponents, origin } = read(path)?;
        if origin.seeds.is_empty() && paths.len() > 1 {
            let cause = "names no `seeds`, so it cannot be merged; \
                         write it anew with `fmcrg analyze --json`";
            return Err(Error::bad_file(path, cause));
        }
        if let Some(seed) = origin.seeds.intersection(&merged.seeds).next() {
            let cause = format!(
                "has the seed {seed}, as an earlier report does, so they cannot be merged; \
                 give each run its own `seed`"
            );
            return Err(Error::bad_file(path, cause));
        }
        for averages in exponents {
            all.add(averages);
        }
        merged.seeds.extend(origin.seeds);
        if origin.commits.is_empty() {
            merged.commits.insert("unknown".into());
        }
        merged.commits.extend(origin.commits);
    }
    Ok((all, merged))
}

/// Reads one report, and makes sure that it has averages, and that a fit can use them all.
fn read(path: &Path) -> Result<StoredReport> {
    let bad = |cause: String| Error::bad_file(path, cause);
    let bytes = std::fs::read(path).map_err(|cause| bad(cause.to_string()))?;
    let report: StoredReport = serde_json::from_str(&decode(&bytes))
        .map_err(|cause| bad(format!("not a report of fmcrg: {cause}")))?;

    if report.exponents.iter().all(|averages| averages.components().is_empty()) {
        let cause = "has no `band_averages` or `derivative_averages` in `exponents`, \
                     so there is no joint fit to redo";
        return Err(bad(cause.into()));
    }
    match report.exponents.iter().find_map(first_damage) {
        Some(cause) => Err(bad(cause)),
        None => Ok(report),
    }
}

/// Describes the first of the `averages` that a fit cannot use, if there is one.
fn first_damage(averages: &Averages) -> Option<String> {
    let describe = |field: &str, values_per_band: &str, membrane: SoftMembrane| {
        let SoftMembrane { size, cutoff, young_modulus, .. } = membrane;
        format!(
            "the `{field}` of size {size}, cutoff {cutoff}, K = {young_modulus} are damaged: they \
             need {values_per_band} `values` for each band, and a positive definite `covariance`"
        )
    };
    if let Some(damaged) = averages.band_averages.iter().find(|one| !one.is_usable()) {
        return Some(describe("band_averages", "two", damaged.membrane));
    }
    let damaged = averages.derivative_averages.iter().find(|one| !one.is_usable())?;
    Some(describe("derivative_averages", "four", damaged.membrane))
}
