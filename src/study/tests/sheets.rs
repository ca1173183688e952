use super::super::*;
use super::parameters;
use crate::models::crystalline::Tension;
use crate::testing::{damage, for_all};
use proptest::prelude::*;

const CLEAN: &str = "[[sheet]]\nmaterial = \"graphene\"\nsize = \"50 nm\"\ntemperature = \"300 K\"\ntension = \"0.1 N/m\"\n";
const MEMBRANE: &str = "[[membrane]]\nsize = 40\ncutoff = 4\nyoung_modulus = 5\n";

fn read(text: &str) -> Study {
    Study::parse(text.as_bytes()).unwrap()
}

#[test]
fn units_as_people_write_them_give_the_same_task() {
    let sizes = [
        "50nm",
        "500 Å",
        "500\u{212B}",
        "500 A",
        "0.05 µm",
        "0.05\u{3BC}m",
        "5e-2 um",
        "5e-8 m",
        " 50\u{202F}NM ",
    ];
    let temperatures = ["300K", "26.85 °C", "26.85°c", "26.85 degC", "300 \u{212A}"];
    let tensions = ["0.1N/m", "100 mN/m", "0.1 J/m²", "0.1 N / m", "1e-1 N m^-1"];
    let groups: [(_, &[_]); 3] =
        [("50 nm", &sizes), ("300 K", &temperatures), ("0.1 N/m", &tensions)];
    for (usual, others) in groups {
        for other in others {
            assert_eq!(read(&CLEAN.replace(usual, other)).tasks, read(CLEAN).tasks, "{other}");
        }
    }
    let constants =
        "bending_rigidity = '1100 meV'\nlattice_constant = '2.46 A'\nyoung_modulus = '340 N/m'";
    assert_eq!(read(&format!("{CLEAN}{constants}")).tasks, read(&CLEAN.to_uppercase()).tasks);
    let other = read(
        &format!("{CLEAN}bending_rigidity = '1.602176634e-19 J'\nyoung_modulus = '1eV/Å^2'")
            .replace("300 K", "−73.15 °C"),
    );
    let sheet = parameters(&other.tasks[0]).sheet.unwrap().sheet;
    assert_eq!(
        (sheet.material.bending_rigidity, sheet.material.young_modulus, sheet.temperature),
        (1.0, 16.02176634, 200.0)
    );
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
fn bad_input_says_what_would_be_right() {
    let with = |line: &str| format!("N/m\"\n{line}");
    let membrane = |line: &str| format!("{MEMBRANE}{line}");
    for (good, bad, message) in [
        (
            "\"50 nm\"",
            "50",
            "line 3: `size` must be a length with its unit, such as \"50 nm\" or \"50 Å\" or \"50 µm\", not 50",
        ),
        ("50 nm", "5e-8", "such as \"5e-8 m\", not"),
        ("50 nm", "50 eV", "not \"50 eV\"; eV is an energy; convert it, for example to nm, Å"),
        ("50 nm", "nan nm", "must be a length"),
        ("50 nm", "5,5 nm", "no decimal comma"),
        ("50 nm", "-50 nm", "must be from 1e-3 to 1e9 nm"),
        ("50 nm", "4 Å", "must be 2 to 1000000 lattice constants"),
        ("50 nm", "5 µm", "the limit is 1024, which holds about 1500 nm"),
        ("\"50 nm\"", "50 nm", "write \"50 nm\""),
        ("\"50 nm\"", "[5nm, 9nm]", "write [\"5nm\", \"9nm\"]"),
        ("\"300 K\"", "300K", "write \"300K\""),
        ("\"300 K\"", "300", "a temperature with its unit, such as \"300 K\""),
        ("300 K", "80 °R", "for example to K, °C"),
        ("300 K", "-300 °C", "`temperature` must be from"),
        ("temperature = \"300 K\"", "", "lacks the key `temperature`"),
        ("temperature", "T", "did you mean `temperature`?"),
        ("\"0.1 N/m\"", "0.1", "a force per length with its unit, such as \"0.1 N/m\""),
        ("0.1 N/m", "-0.1 N/m", "compression buckles a sheet"),
        ("\"0.1 N/m\"", "{ x = 0, y = '-1 N/m' }", "`tension.y` must be 0 or positive"),
        ("\"0.1 N/m\"", "{ x = 0 }", "lacks the key `y`"),
        ("\"0.1 N/m\"", "{ x = 0, z = 0 }", "`z` is not a key of `tension`"),
        ("\"0.1 N/m\"", "{ from = 0, to = '1 N/m', count = 9999 }", "the limit is 2000"),
        ("graphene", "graphine", "did you mean `graphene`?"),
        ("graphene", "MoS2", "leave this key out and give its constants"),
        ("material = \"graphene\"", "", "lacks the key `bending_rigidity`"),
        ("N/m\"", &with("young_modulus = 340"), "such as \"340 N/m\""),
        ("N/m\"", &with("young_modulus = '1 TPa'"), "multiplied by the thickness"),
        ("N/m\"", &with("bending_rigidity = '1 MeV'"), "M is mega"),
        ("N/m\"", &with("poisson_ratio = 1.7"), "from -0.999 to 0.999"),
        ("N/m\"", &with("components = 2"), "belongs in a [[membrane]] or [[exponents]]"),
        (CLEAN, &membrane("tension = -0.1"), "compression"),
        (CLEAN, &membrane("tension = nan"), "must be 0, or from"),
        (CLEAN, &membrane("tension = '0.1 N/m'"), "only a [[sheet]] is in physical units"),
        (CLEAN, &membrane("tension = { x = [1, 2], y = 0 }"), "a list of pairs"),
        (CLEAN, &membrane("components = 0"), "from 1 to 64"),
        (CLEAN, &membrane("temperature = 300"), "belongs in a [[sheet]]"),
    ] {
        let error = Study::parse(CLEAN.replace(good, bad).as_bytes()).unwrap_err();
        assert!(error.contains(message), "{bad}: {error}");
    }
}

#[test]
fn what_is_allowed_but_doubtful_draws_a_warning() {
    for (text, message) in [
        (MEMBRANE.replace("= 5", "= 340"), "use a [[sheet]] with young_modulus = \"340 N/m\""),
        (CLEAN.replace("300 K", "9000 K"), "assumes small slopes"),
        (CLEAN.replace("0.1 N/m", "30 N/m"), "Hooke's law"),
        (CLEAN.replace("50 nm", "100 a"), "not as the lattice constant"),
        (format!("{CLEAN}cutoff = 20"), "below the usual 48"),
    ] {
        let warnings = read(&text).warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(message), "{warnings:?}");
    }
}

#[test]
fn a_damaged_or_extreme_sheet_never_panics() {
    for_all(1500, prop::collection::vec(damage(), 1..3), |blows| {
        crate::fuzzing::input(&blows.iter().fold(CLEAN.into(), |bytes, blow| blow.apply(bytes)));
    });
    for_all(600, prop::array::uniform5(-9..9), |[size, t, kappa, y, a]| {
        let text = format!(
            "[[sheet]]\nsize = '1e{size} nm'\ntemperature = '1e{t} K'\ntension = '1 N/m'\nbending_rigidity = '1e{kappa} eV'\n\
             young_modulus = '1e{y} N/m'\nlattice_constant = '1e{a} nm'\npoisson_ratio = 0"
        );
        crate::fuzzing::input(text.as_bytes());
    });
}
