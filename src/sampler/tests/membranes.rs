use super::*;
use crate::membrane::Mode;
use crate::testing::{assert_agree, membrane_task, soft_task};

fn heights(record: &Record) -> &HeightRecord {
    let Measurements::Heights(heights) = &record.measurements else { panic!("not a membrane") };
    heights
}

#[test]
fn every_update_matches_the_reference_membranes() {
    for row in rows(include_str!("../../../tests/data/membranes.json")) {
        for update in Update::ALL {
            let shape = (integer(&row, "size"), integer(&row, "cutoff"));
            let record =
                run(membrane_task(shape, row["young_modulus"].as_f64().unwrap(), update, 10_000));
            let height = heights(&record).mean_square_height(record.tau_int).unwrap();
            assert_agree(height, estimate(&row["mean_square_height"]));
            assert!(height.relative_error() < 0.005);
        }
    }
}

#[test]
fn without_stretching_every_mode_has_the_harmonic_variance() {
    for update in Update::ALL {
        let record = run(membrane_task((50, 5), 1e-9, update, 10_000));
        for green in &heights(&record).q4_green {
            // The coupling itself shifts G by about g = 2e-9.
            assert_agree(*green, Estimate::new(1.0, 1e-8));
            assert!(green.error < 0.015);
        }
        let exact: f64 = Mode::shell(0, 5).map(|m| 2.0 / m.bending()).sum();
        let height = heights(&record).mean_square_height(record.tau_int).unwrap();
        assert_agree(
            height,
            Estimate::new(1.0, 1e-8).scaled(exact * record.task.key.system.area_unit()),
        );
    }
}

#[test]
fn without_stretching_the_soft_cutoff_gives_its_bare_stiffness() {
    for update in Update::ALL {
        let record = run(soft_task((50, 5), 1e-9, update, 10_000));
        let classes = record.task.key.system.model().classes();
        for (m, green) in classes.zip(&heights(&record).q4_green) {
            let exact = (1.0 - m.bending() / 625.0).powi(2);
            assert_agree(*green, Estimate::new(exact, 1e-8));
            assert!(green.relative_error() < 0.015);
        }
    }
}

#[test]
fn virials_leave_the_reference_long_waves_as_they_are_and_cut_their_noise() {
    let row = &rows(include_str!("../../../tests/data/free.json"))[1];
    assert_eq!((&row["cutoff_shape"], integer(row, "cutoff")), (&"soft".into(), 8));
    for update in Update::ALL {
        let record = run(soft_task((80, 8), 6.0, update, 30_000));
        let waves = heights(&record).long_waves.as_ref().unwrap();
        let classes = long_classes(record.task.key.system.model());
        for (table, list, name) in
            [(&waves.q4_green, "green", "q4_green"), (&waves.screening, "screening", "ratio")]
        {
            let means = table.coarsened(record.tau_int).means().unwrap();
            for point in row[list].as_array().unwrap() {
                let on_axis = Mode::new(integer(point, "m") as i32, 0);
                let found = means[classes.iter().position(|&m| m == on_axis).unwrap()];
                assert_agree(found, estimate(&point[name]));
                assert!(found.relative_error() < 0.005);
            }
        }
        // The gain is near 2.5 in the error, and each error is known to 13 %.
        let plain = heights(&record).elasticity.as_ref().unwrap().screening[0];
        assert!(1.5 * waves.screening.means().unwrap()[0].error < plain.error);
    }
}
