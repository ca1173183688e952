//! Sheets beside the tables of other models, and random inputs. The crate `sheet` tests the rest.

use super::super::*;
use super::parameters;
use crate::testing::{damage, for_all};
use membrane::energy::Tension;
use proptest::prelude::*;

const CLEAN: &str = "[[sheet]]\nmaterial = \"graphene\"\nsize = \"50 nm\"\ntemperature = \"300 K\"\ntension = \"0.1 N/m\"\n";
const MEMBRANE: &str = "[[membrane]]\nsize = 40\ncutoff = 4\nyoung_modulus = 5\n";

fn read(text: &str) -> Study {
    Study::parse(text.as_bytes()).unwrap()
}

#[test]
fn lists_and_ranges_multiply_and_every_task_has_its_own_name() {
    let lists = CLEAN
        .replace("\"50 nm\"", "['5 nm', '10 nm']")
        .replace("\"300 K\"", "{ from = '100 K', to = '300 K', count = 3 }")
        .replace("\"0.1 N/m\"", "[0, '1 N/m', { x = '1 N/m', y = 0 }]");
    let study = read(&format!(
        "{lists}{lists}poisson_ratio = -0.2\n{MEMBRANE}components = [1, 16]\ntension = [0, 0.1, {{ x = 0.1, y = 0 }}]"
    ));
    let names =
        std::collections::BTreeSet::from_iter(study.tasks.iter().map(|task| task.key.to_string()));
    assert_eq!((names.len(), study.tasks.len(), study.warnings.len()), (42, 42, 0));
    assert!(
        names.contains("membrane_40_4_K5_s1_w0")
            && names.contains("membrane_40_4_K5_d16_tension0.1x0_s1_w0")
    );
    let range = read(&format!("{MEMBRANE}tension = {{ from = -0.0, to = 0.2, count = 3 }}"));
    assert!(
        range
            .tasks
            .iter()
            .map(|task| parameters(task).system.tension)
            .eq([0.0, 0.1, 0.2].map(Tension::equal))
    );
    assert!(range.tasks.iter().all(|task| task.with(parameters(task)).is_possible()));
}

#[test]
fn the_keys_of_a_sheet_and_of_a_membrane_are_told_apart() {
    for (table, line, message) in [
        (CLEAN, "components = 2", "belongs in a [[membrane]] or [[exponents]]"),
        (MEMBRANE, "tension = -0.1", "compression"),
        (MEMBRANE, "tension = nan", "must be 0, or from"),
        (MEMBRANE, "tension = '0.1 N/m'", "only a [[sheet]] is in physical units"),
        (MEMBRANE, "tension = { x = [1, 2], y = [3, 4] }", "a list of pairs"),
        (MEMBRANE, "components = 0", "from 1 to 64"),
        (MEMBRANE, "temperature = 300", "belongs in a [[sheet]]"),
        (MEMBRANE, "cutof_shape = 'soft'", "did you mean `cutoff_shape`?"),
    ] {
        let error = Study::parse(format!("{table}{line}").as_bytes()).unwrap_err();
        assert!(error.contains(message), "{line}: {error}");
    }
    let warnings = read(&MEMBRANE.replace("= 5", "= 340")).warnings;
    let advice = "use a [[sheet]] with young_modulus = \"340 N/m\"";
    assert!(warnings.len() == 1 && warnings[0].contains(advice), "{warnings:?}");
}

#[test]
fn a_damaged_or_extreme_sheet_never_panics() {
    for_all(1500, prop::collection::vec(damage(), 1..3), |blows| {
        crate::fuzzing::input(&blows.iter().fold(CLEAN.into(), |bytes, blow| blow.apply(bytes)));
    });
    for_all(600, prop::array::uniform6(-9..9_i32), |[size, t, kappa, y, a, load]| {
        let load =
            ["tension = '1 N/m'", "strain = -0.01", "strain = 0"][load.rem_euclid(3) as usize];
        let text = format!(
            "[[sheet]]\nsize = '1e{size} nm'\ntemperature = '1e{t} K'\n{load}\nbending_rigidity = '1e{kappa} eV'\n\
             young_modulus = '1e{y} N/m'\nlattice_constant = '1e{a} nm'\npoisson_ratio = 0"
        );
        crate::fuzzing::input(text.as_bytes());
    });
}

#[test]
fn extreme_further_terms_are_refused_or_give_possible_tasks() {
    let powers = (prop::array::uniform4(-2..3_i32), prop::array::uniform5(-9..9_i32));
    for_all(400, powers, |([x, y, kappa, c], [gamma, n, beta, t, load])| {
        let load = ["tension = '1 N/m'", "strain = -0.01", ""][load.rem_euclid(3) as usize];
        let text = format!(
            "[[sheet]]\nsize = {{ x = '30e{x} nm', y = '30e{y} nm' }}\ntemperature = '3e{} K'\n{load}\n\
             material = 'phosphorene'\nbending_rigidity = {{ x = '1e{kappa} eV', y = '1 eV', xy = 0 }}\n\
             elastic_constants = {{ c11 = '99e{c} N/m', c22 = '99 N/m', c12 = 0, c66 = '9 N/m' }}\n\
             substrate_stiffness = '1e{gamma} eV/nm^4'\ndefect_density = '1e{n} nm^-2'\n\
             defect_area = '1e-4 nm^2'\ncurvature_disorder = '1e{} nm^-1'\nrealisations = 2",
            t / 3,
            beta / 2 - 2,
        );
        crate::fuzzing::input(text.as_bytes());
    });
}
