//! The error that the convention q = π/a leaves, against sheets with other lattice constants.

use super::*;
use crate::testing::clamped_graphene;
use engine::mc::Update;

fn with_lattice_cutoff(sheet: Sheet, cutoff: u32) -> SheetResult {
    let lattice_constant = sheet.size / f64::from(2 * cutoff + 1);
    let sheet = Sheet { material: Material { lattice_constant, ..sheet.material }, ..sheet };
    result(sheet_task(sheet, cutoff, Update::Hmc, 3000))
}

/// The squares of modes have the half sides 8.5 and 12.5, whose ratio is 4 % above √2. That is 11 %
/// of its logarithm, and 16 % of what zero-point motion gains. The shifts come from a mean field,
/// which we ask to be right to a third with those included.
#[test]
#[ignore = "slow"]
fn the_shift_of_each_result_is_that_of_a_sheet_with_shorter_waves() {
    let quantum = |sheet| Sheet { statistics: Statistics::Quantum, ..sheet };
    let sheets = [
        graphene(6.0, 300.0, Tension::ZERO),
        clamped_graphene(6.0, 300.0, [0.0; 2]),
        clamped_graphene(6.0, 300.0, [-0.008, 0.0]),
        quantum(clamped_graphene(6.0, 4.0, [0.0; 2])),
        quantum(graphene(6.0, 30.0, Tension::equal(0.1))),
    ];
    for sheet in sheets {
        let [usual, finer] = [8, 12].map(|cutoff| with_lattice_cutoff(sheet, cutoff));
        let results = |found: &SheetResult| {
            let [x, y] = found.stresses();
            let far = found.correlation.last().unwrap().square_difference_nm2;
            let mut all = vec![found.rms_height_nm, found.hidden_area, found.strain_x, x, y, far];
            all.extend(found.moduli.effective_bulk_modulus_n_per_m.filter(|_| !usual.buckled));
            all
        };
        for (usual, finer) in results(&usual).into_iter().zip(results(&finer)) {
            let noise = usual.statistical_error.hypot(finer.statistical_error);
            let miss = finer.value - usual.value - usual.shifts.finer;
            let allowed = usual.shifts.finer.abs() / 3.0 + 4.0 * noise;
            assert!(miss.abs() <= allowed, "{sheet}: {usual:?} and {finer:?}");
            assert!(usual.shifts.finer.abs() <= usual.cutoff_error);
            assert!(
                usual.cutoff_error <= usual.systematic_error
                    && usual.systematic_error <= usual.error
            );
        }
    }
}

#[test]
fn the_shift_cancels_along_a_series_and_drops_no_sheet() {
    let sheet = |tension| Sheet {
        statistics: Statistics::Quantum,
        ..graphene(4.0, 1.0, Tension::equal(tension))
    };
    let (report, _) = report([0.0, 0.1].map(|t| sheet_task(sheet(t), 8, Update::HeatBath, 500)));
    let area = report.sheets[0].hidden_area;
    // Zero-point motion hides an area that grows as the square of the cutoff.
    assert!((area.cutoff_error / area.value - 1.0).abs() < 0.02 && !report.sheets[0].distrusted);
    let stretch = report.stress_strain[0].points[1].anomalous_strain;
    assert!(stretch.error < 0.2 * stretch.value && stretch.error < 0.01 * area.error);
}

#[test]
fn a_sheet_beyond_the_model_is_distrusted_and_the_report_says_why() {
    let sheets = [
        (graphene(2.0, 300.0, Tension::equal(100.0)), "beyond-hooke"),
        (clamped_graphene(2.0, 300.0, [0.0, 0.06]), "beyond-hooke"),
        (clamped_graphene(4.0, 300.0, [-0.04, 0.0]), "steep-slopes"),
    ];
    for (sheet, code) in sheets {
        let (report, warnings) = report([sheet_task(sheet, 4, Update::Hmc, 1000)]);
        assert!(report.sheets[0].distrusted);
        assert!(warnings.iter().any(|warning| warning.code == code), "{sheet}");
    }
}
