use super::DisorderScaling;
use crate::Crystalline;
use engine::testing::{analyzed, simulate, spelt_out};
use stats::Estimate;
use stats::testing::assert_agree;

fn series_of(lines: &str) -> Vec<DisorderScaling> {
    let input = format!(
        "[[membrane]]\nsize = [40, 80]\ncutoff = [4, 8]\ncutoff_shape = 'soft'\nrealisations = 64\n\
         sweeps = 60\nwarmup = 40\n{lines}"
    );
    let tasks = spelt_out::<Crystalline>(&input);
    let records = Vec::from_iter(tasks.into_iter().map(|task| simulate(task).record().unwrap()));
    analyzed::<Crystalline>(&records).0.disorder_scaling
}

#[test]
fn a_harmonic_membrane_keeps_its_disorder_at_every_size() {
    let all = series_of("young_modulus = 1e-6\ndisorder = [0.5, 3]");
    assert_eq!(Vec::from_iter(all.iter().map(|series| series.disorder)), [0.5, 3.0]);
    for series in all {
        for point in &series.sizes {
            assert_agree(point.effective_disorder, Estimate::new(series.disorder, 0.0));
        }
        let exponent = series.steps[0].disorder_exponent.unwrap();
        assert_agree(exponent, Estimate::new(0.0, 0.0));
        assert!(exponent.error < 0.15);
    }
}

/// At first order in f, the frozen part is f G² |m|⁴. That holds mode by mode, and the modes of the
/// band scale alike to well within these errors.
#[test]
fn a_weak_frozen_part_fades_twice_as_fast_as_the_thermal_one() {
    let step = series_of("young_modulus = 6\ndisorder = 0.1")[0].steps[0];
    let (thermal, frozen) = (step.thermal_eta.unwrap(), step.frozen_eta.unwrap());
    assert_agree(frozen, thermal.scaled(2.0));
    assert!(frozen.error < 0.2 && thermal.value > 0.5, "{step:?}");
}
