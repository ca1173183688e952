//! Reading back the averages of `fmcrg analyze --json`, from which the joint fit is redone.

use super::Averages;
use engine::error::{Error, Result};
use engine::input::decode;
use engine::report::Origin;
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
struct Report {
    #[serde(default)]
    exponents: Vec<Averages>,
    #[serde(flatten)]
    origin: Origin,
}

/// Those of several reports are pooled, which takes different seeds.
pub fn read_averages(paths: &[PathBuf]) -> Result<(Averages, Origin)> {
    let (mut all, mut merged) = (Averages::default(), Origin::default());
    for path in paths {
        let Report { exponents, origin } = read(path)?;
        if origin.seeds.is_empty() && paths.len() > 1 {
            let cause = "names no `seeds`, so it cannot be merged; write it anew with `fmcrg analyze --json`";
            return Err(Error::bad_file(path, cause));
        }
        if let Some(seed) = origin.seeds.intersection(&merged.seeds).next() {
            let cause = format!(
                "has the seed {seed}, as an earlier report does, so they cannot be merged; give each run its own `seed`"
            );
            return Err(Error::bad_file(path, cause));
        }
        exponents.into_iter().for_each(|averages| all.add(averages));
        merged.seeds.extend(origin.seeds);
        merged.commits.extend(origin.commits.is_empty().then(|| "unknown".into()));
        merged.commits.extend(origin.commits);
    }
    Ok((all, merged))
}

fn read(path: &Path) -> Result<Report> {
    let bad = |cause: String| Error::bad_file(path, cause);
    let bytes = std::fs::read(path).map_err(|cause| bad(cause.to_string()))?;
    let report: Report = serde_json::from_str(&decode(&bytes))
        .map_err(|cause| bad(format!("not a report of fmcrg: {cause}")))?;
    if report.exponents.iter().all(|averages| averages.components().is_empty()) {
        let cause = "has no `band_averages` or `derivative_averages` in `exponents`, so there is no joint fit to redo";
        return Err(bad(cause.into()));
    }
    report.exponents.iter().find_map(Averages::damage).map_or(Ok(report), |cause| Err(bad(cause)))
}
