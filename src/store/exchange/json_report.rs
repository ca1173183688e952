//! Reading back the band averages of `fmcrg analyze --json`, from which the joint fit is redone.

use crate::error::{Error, Result};
use crate::exponents::BandAverages;
use crate::input::to_text;
use serde::Deserialize;
use std::io::Read;
use std::path::Path;

#[derive(Deserialize)]
struct Report {
    #[serde(default)]
    exponents: Vec<Exponents>,
}

#[derive(Deserialize)]
struct Exponents {
    band_averages: Vec<BandAverages>,
}

/// Goes by the first brace, since a shell's `>` may have put a byte-order mark before it.
pub fn is_json_report(path: &Path) -> bool {
    let mut start = [0; 4];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start.contains(&b'{')
}

pub fn read_band_averages(path: &Path) -> Result<Vec<BandAverages>> {
    let bad = |cause: String| Error::bad_file(path, cause);
    let text =
        to_text(&std::fs::read(path).map_err(|cause| bad(cause.to_string()))?).map_err(bad)?;
    let report: Report = serde_json::from_str(&text)
        .map_err(|cause| bad(format!("not a report of fmcrg: {cause}")))?;
    let averages: Vec<BandAverages> =
        report.exponents.into_iter().flat_map(|fit| fit.band_averages).collect();
    if averages.is_empty() {
        return Err(bad(
            "has no `band_averages` in `exponents`, so there is no joint fit to redo".into()
        ));
    }
    match averages.iter().find(|averages| !averages.is_usable()) {
        Some(BandAverages { size, cutoff, young_modulus, .. }) => Err(bad(format!(
            "the `band_averages` of size {size}, cutoff {cutoff}, K = {young_modulus} are damaged: \
             they need two `values` for each band, and a positive definite `covariance`"
        ))),
        None => Ok(averages),
    }
}
