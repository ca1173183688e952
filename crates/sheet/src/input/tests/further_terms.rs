//! Rectangles, anisotropy, substrates and disorder, as people write them.

use super::{assert_refused, read, try_read};
use crate::testing::sheet_with;

const VACANCIES: &str = "defect_density = '0.08 nm^-2'\ndefect_area = '-0.027 nm^2'";

fn names(lines: &str) -> Vec<String> {
    read(&sheet_with(lines)).tasks.iter().map(|task| task.key.to_string()).collect()
}

#[test]
fn every_spelling_gives_the_same_tasks() {
    let groups: [(&str, &[&str]); 5] = [
        (
            "substrate_stiffness = '#'",
            &["720 eV/nm^4", "720 eV/nm⁴", "0.072 eV Å^-4", "720000 meV/nm4"],
        ),
        (
            "curvature_disorder = '#'",
            &["0.8 nm^-1", "0.8 /nm", "0.8/nm", "0.8 1/nm", "0.08 Å⁻¹", "8e8 m-1"],
        ),
        (
            "defect_area = '0.02 nm^2'\ndefect_density = '#'",
            &["0.08 nm^-2", "8e12 cm^-2", "8×10¹² /cm²", "8e4 µm-2"],
        ),
        (
            "defect_density = '0.08 nm^-2'\ndefect_area = '#'",
            &["-0.027 nm^2", "−2.7 Å²", "-2.7e-20 m2"],
        ),
        (
            "size = #",
            &[
                "{ x = '6 nm', y = '3 nm' }",
                "{ y = '30 Å', x = '6nm' }",
                "[{ x = '6 nm', y = '3 nm' }]",
            ],
        ),
    ];
    for (line, spellings) in groups {
        for spelling in spellings {
            assert_eq!(
                names(&line.replace('#', spelling)),
                names(&line.replace('#', spellings[0]))
            );
        }
        assert_ne!(names(&line.replace('#', spellings[0])), names(""));
    }
}

#[test]
fn a_term_that_vanishes_leaves_the_task_of_the_plain_sheet() {
    for lines in [
        "size = { x = '2 nm', y = '2 nm' }",
        "bending_rigidity = { x = '1.1 eV', y = '1.1 eV', xy = '1.1 eV' }",
        "lattice_constant = { x = '0.246 nm', y = '2.46 Å' }",
        "substrate_stiffness = 0\ncurvature_disorder = '-0 nm^-1'",
    ] {
        assert_eq!(names(lines), names(""), "{lines}");
    }
    assert_eq!(
        names(
            "elastic_constants = { c11 = '100 N/m', c22 = '100 N/m', c12 = '20 N/m', c66 = '40 N/m' }"
        ),
        names("young_modulus = '96 N/m'\npoisson_ratio = 0.2")
    );
}

#[test]
fn each_disordered_sheet_of_a_sweep_has_two_chains_for_each_realisation() {
    assert_eq!(names(VACANCIES).len(), 2 * 32);
    let few = names("curvature_disorder = [0, '0.4 nm^-1', '0.8 nm^-1']\nrealisations = 3");
    assert_eq!(few.len(), 1 + 2 * 3 * 2);
    let more = names("curvature_disorder = '0.8 nm^-1'\nrealisations = 5");
    assert_eq!(more.iter().filter(|name| few.contains(name)).count(), 3 * 2);
}

#[test]
fn what_is_unstable_negative_or_contradictory_is_refused_by_name() {
    let constants = |c12: &str, c66: &str| {
        format!(
            "elastic_constants = {{ c11 = '90 N/m', c22 = '10 N/m', c12 = '{c12}', c66 = '{c66}' }}"
        )
    };
    for (lines, key, cause) in [
        (&*constants("31 N/m", "9 N/m"), "elastic_constants.c12", "the lattice is unstable"),
        (&constants("-30 N/m", "9 N/m"), "elastic_constants.c12", "the lattice is unstable"),
        (&constants("9 N/m", "0 N/m"), "elastic_constants.c66", "the lattice is unstable"),
        (&(constants("9 N/m", "9 N/m") + "\npoisson_ratio = 0.2"), "poisson_ratio", "contradicts"),
        ("elastic_constants = { c11 = '9 N/m' }", "c22", "lacks the key"),
        ("material = 'phosphorene'\nyoung_modulus = '9 N/m'", "young_modulus", "contradicts"),
        ("young_modulus = { x = '1 N/m', y = '2 N/m' }", "young_modulus", "give elastic_constants"),
        (
            "bending_rigidity = { x = '1 eV', y = '4 eV', xy = '-2 eV' }",
            "bending_rigidity.xy",
            "unstable",
        ),
        (
            "bending_rigidity = { x = '-1 eV', y = '4 eV', xy = 0 }",
            "bending_rigidity.x",
            "unstable",
        ),
        ("bending_rigidity = { x = '1 eV', y = '4 eV' }", "xy", "a common assumption"),
        ("substrate_stiffness = '-1 eV/nm^4'", "substrate_stiffness", "0 or positive"),
        ("substrate_stiffness = 720", "substrate_stiffness", "with its unit"),
        ("curvature_disorder = '-1 nm^-1'", "curvature_disorder", "0 or positive"),
        (&VACANCIES.replace("0.08", "-0.08"), "defect_density", "0 or positive"),
        ("defect_density = '0.08 nm^-2'", "defect_density", "needs a `defect_area`"),
        ("defect_area = '0.02 nm^2'", "defect_area", "needs a `defect_density`"),
        ("realisations = 8", "realisations", "give `walkers`"),
        (&format!("{VACANCIES}\nrealisations = 1"), "realisations", "2 or more"),
        ("size = '5 nm x 9 nm'", "size", "a rectangle is written"),
        ("size = '5 × 9 nm'", "size", "a rectangle is written"),
        ("size = { width = '5 nm' }", "width", "expected one of x, y"),
        ("size = { x = '5 nm', y = '0.3 nm' }", "size", "0.3 nm along y"),
    ] {
        let error = try_read(&sheet_with(lines)).err().unwrap();
        assert!(error.contains(&format!("`{key}`")) && error.contains(cause), "{error}");
    }
}

/// Returns the side in nm that a refusal names as the largest.
fn largest_side_in(error: &str) -> &str {
    error.split_once("holds about ").unwrap().1.split_once(" nm").unwrap().0
}

#[test]
fn a_sheet_that_no_route_reaches_is_refused_with_the_cause_and_a_size_that_works() {
    for (lines, cause) in [
        ("curvature_disorder = '0.8 nm^-1'", "do not hold for frozen ripples"),
        ("material = 'phosphorene'", "take an isotropic material"),
        ("defect_density = '3 nm^-2'\ndefect_area = '0.3 nm^2'", "its defects are too strong"),
        ("substrate_stiffness = '1e-13 eV/nm^4'", "the substrate just flattens"),
    ] {
        let error = try_read(&sheet_with(&format!("{lines}\nsize = '1 mm'"))).err().unwrap();
        assert!(error.contains(cause), "{error}");
        read(&sheet_with(&format!("{lines}\nsize = '{} nm'", largest_side_in(&error))));
        assert_refused(&sheet_with(&format!("{lines}\nsize = '1 mm'\npatch = '20 nm'")), cause);
    }
    assert_refused(&sheet_with("size = { x = '1 mm', y = '10 nm' }"), "do not hold along a strip");
}

#[test]
fn a_large_sheet_takes_a_patch_if_a_substrate_or_a_tension_flattens_it() {
    for (lines, is_scaled) in [
        ("substrate_stiffness = '720 eV/nm^4'", false),
        ("curvature_disorder = '0.8 nm^-1'\ntension = '1 N/m'", false),
        ("material = 'phosphorene'\ntension = '0.1 N/m'", false),
        (VACANCIES, true),
    ] {
        let key = read(&sheet_with(&format!("{lines}\nsize = '100 µm'"))).tasks[0].key;
        assert!(key.patch.unwrap().is_scaled() == is_scaled && key.system.cutoff <= 96, "{lines}");
    }
}
