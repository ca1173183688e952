//! Disordered sheets whose chains are slow to mix.

use super::*;

const PINNED_RIDGE: &str = "size = '4 nm'\nstrain = { x = -0.014, y = 0 }\ncurvature_disorder = '0.5 nm^-1'\nrealisations = 8";

#[test]
fn by_default_a_pinned_ridge_runs_until_it_mixes_and_a_flat_sheet_stays_short() {
    let (short, warnings) = report_of(&format!("{PINNED_RIDGE}\nsweeps = 200"));
    assert!(short.sheets[0].distrusted);
    assert!(warnings.iter().any(|warning| warning.is("not-in-equilibrium", "different shapes")));

    let found = result_of(PINNED_RIDGE);
    assert!(!found.distrusted && found.equilibrium.unwrap().unmixed_share.value < 0.1);
    assert_eq!(result_of(&PINNED_RIDGE.replace("-0.014", "0")).sweeps, 8 * 2 * 400);
}

#[test]
fn cold_defects_trap_the_chains_in_their_own_buckles_and_the_report_says_so() {
    let lines = "size = '5 nm'\ndefect_density = '0.2 nm^-2'\ndefect_area = '0.027 nm^2'\nrealisations = 16\nsweeps = 100";
    let (cold, warnings) = report_of(&format!("{lines}\ntemperature = '4 K'"));
    assert!(warnings.iter().any(|warning| warning.code == "not-in-equilibrium"));
    assert!(cold.sheets.iter().all(|sheet| sheet.distrusted) && !result_of(lines).distrusted);
}
