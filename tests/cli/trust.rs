//! Numbers that should not be trusted do not look fine.

use crate::support::{RUN, analysed, assert_agree, assert_says, warns};

fn shell(size: u32, cutoff: u32, inner_cutoff: &str, ks: &str, sweeps: u32) -> String {
    format!(
        "[[shell]]\nsize = {size}\ncutoff = {cutoff}\ninner_cutoff = {inner_cutoff}\nyoung_modulus = {ks}\nupdate = 'auto'\nwarmup = 50\nsweeps = {sweeps}\n"
    )
}

#[test]
fn hmc_finds_equilibrium_at_the_strongest_coupling_after_the_shortest_warm_up() {
    let study = "[[membrane]]\nsize = 1000000\ncutoff = 8\nyoung_modulus = 1e6\nsweeps = 500\n";
    let height = |setting: &str| {
        analysed(&format!("{study}{setting}")).1["membranes"][0]["mean_square_height"].clone()
    };
    let by_heat_bath = height("update = 'heat-bath'");
    assert_agree(&height("update = 'hmc'"), &by_heat_bath);
    assert_agree(&height("update = 'hmc'\nwarmup = 10"), &by_heat_bath);
}

#[test]
fn both_fits_come_with_their_warnings_and_every_null_with_its_reason() {
    // K* is 75 by `paper`, and 58 by `extrapolate`.
    let (scratch, report) = analysed(&shell(32, 8, "4", "{ from = 68, to = 130, count = 6 }", 400));
    let other = scratch.json("analyze out --dispersion extrapolate");
    for report in [&report, &other] {
        assert!(report["shells"][0]["extrapolate"]["fixed_point"].is_null());
        assert!(
            warns(
                report,
                "no-fixed-point",
                "by `extrapolate`, no fixed point: K* is not bracketed"
            ),
            "{}",
            report["warnings"]
        );
        assert!(report["shells"][0]["paper"]["bootstrap_over_k"].is_null());
        assert!(warns(
            report,
            "no-coupling-bootstrap",
            "no errors from the paper's bootstrap over K"
        ));
    }
}

#[test]
fn a_flow_too_flat_for_omega_is_not_blamed_on_the_range_of_k() {
    let (scratch, report) = analysed(
        "[[shell]]\nsize = 80\ncutoff = 8\ninner_cutoff = 2\nyoung_modulus = { from = 4, to = 22, count = 6 }\nsweeps = 1000",
    );
    assert_says(&scratch.text("analyze out"), ")  warning\n");
    assert!(
        ["failed-resamples", "no-fixed-point"].iter().any(|code| warns(
            &report,
            code,
            "is lost in the noise"
        )),
        "{}",
        report["warnings"]
    );
    assert!(!report["warnings"].to_string().contains("widen"), "{}", report["warnings"]);
}

#[test]
fn the_surface_tension_is_zero_within_its_error_or_absent() {
    let (_, report) =
        analysed(&(shell(60, 6, "3", "[4, 16]", 300) + &shell(60, 6, "5", "[4, 16]", 4000)));
    assert_eq!(report["shells"][0]["surface_tension"], serde_json::json!([]));
    assert!(warns(&report, "no-surface-tension", "(60, 6, 3): no surface tension"));
    let tensions = report["shells"][1]["surface_tension"].as_array().unwrap();
    assert_eq!(tensions.len(), 2);
    tensions.iter().for_each(|at_k| {
        assert_agree(&at_k["sigma"], &serde_json::json!({"value": 0, "error": 0}))
    });
}

#[test]
fn distant_k_do_not_spoil_the_fit_and_a_range_leaves_them_out_altogether() {
    let narrow = shell(60, 6, "3", "[6, 8, 10.5, 12, 14, 16, 20]", 400);
    let (scratch, alone) = analysed(&narrow);
    scratch.set_study(&(narrow + &shell(60, 6, "3", "[0.1, 1, 100, 1000, 10000]", 400)));
    scratch.expect(0, 0, RUN);
    let with_distant_k = scratch.json("analyze out");
    assert!(warns(&with_distant_k, "couplings-left-out", "too far from K*"));
    for name in ["young_modulus", "eta", "omega"] {
        let [first, second] = [&alone, &with_distant_k]
            .map(|report| &report["shells"][0]["paper"]["fixed_point"][name]);
        assert_agree(first, second);
    }
    let chosen = scratch.json("analyze out --k-range 5:30");
    assert_eq!(chosen["shells"][0]["paper"], alone["shells"][0]["paper"]);
}

#[test]
#[ignore = "takes long runs to resolve the bend; a unit test has the same with made-up data"]
fn a_line_that_the_data_reject_is_no_limit() {
    let study = shell(60, 6, "[2, 3, 4, 5]", "[5, 8, 11, 14, 18, 24]", 1500);
    let (scratch, _) = analysed(&study);
    let words = "analyze out --inverse-b-range 0:1";
    let report = scratch.json(words);
    let line = &report["thick_limits"][0]["limits"]["eta"];
    assert!(line["q"].as_f64().unwrap() < 1e-4, "{line}");
    assert!(line["limit"].is_null(), "{line}");
    assert!(warns(&report, "no-thick-limit", "by `paper`: no limit 1/b → 0 of η"));
    assert!(!scratch.text(words).contains("1/b → 0, (60, 6), paper"));
}
