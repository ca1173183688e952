//! Every key takes the forms that its siblings take, and a value from a range is the typed one.

use super::super::*;
use super::{sheet_of, tasks};
use crate::testing::for_all;
use proptest::prelude::*;
use sheet::testing::sheet_with;

/// A table of each model, with `@` for the value of a key that takes real numbers of either sign.
const SIGNED: [&str; 3] = [
    "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 2\nu = 1\nr = @",
    "[[hexatic]]\nsize = 4\ncutoff = 1\nhexatic_stiffness = 0\nbending_rigidity = 9\nmu = @",
    "[[sheet]]\nmaterial = 'graphene'\nsize = '0.5 nm'\ntemperature = '300 K'\nstrain = @",
];
/// The same for keys that take positive numbers.
const POSITIVE: [&str; 6] = [
    "[[membrane]]\nsize = 8\ncutoff = 2\nyoung_modulus = @",
    "[[membrane]]\nsize = 8\ncutoff = 2\nyoung_modulus = 1\ntension = @",
    "[[shell]]\nsize = 8\ncutoff = 2\ninner_cutoff = 1\nyoung_modulus = @",
    "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 2\nr = 0\nu = @",
    "[[hexatic]]\nsize = 8\ncutoff = 2\nhexatic_stiffness = @\nbending_rigidity = 9\nmu = 1",
    "[[hexatic]]\nsize = 8\ncutoff = 2\nhexatic_stiffness = 0\nbending_rigidity = @\nmu = 1",
];
/// The same for keys that take whole numbers.
const WHOLE: [&str; 8] = [
    "[[membrane]]\nsize = 40\ncutoff = @\nyoung_modulus = 1",
    "[[shell]]\nsize = 40\ncutoff = @\ninner_cutoff = 1\nyoung_modulus = 1",
    "[[shell]]\nsize = @\ncutoff = 2\ninner_cutoff = 1\nyoung_modulus = 1",
    "[[shell]]\nsize = 40\ncutoff = 20\ninner_cutoff = @\nyoung_modulus = 1",
    "[[membrane]]\nsize = 8\ncutoff = 2\nyoung_modulus = 1\ncomponents = @",
    "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = @\nr = 0\nu = 1",
    "[[hexatic]]\nsize = 40\ncutoff = @\nhexatic_stiffness = 0\nbending_rigidity = 9\nmu = 1",
    "[[hexatic]]\nsize = @\ncutoff = 2\nhexatic_stiffness = 0\nbending_rigidity = 9\nmu = 1",
];

fn names(text: &str) -> Vec<String> {
    tasks(text).iter().map(|task| task.key.to_string()).collect()
}

fn refusal(text: &str) -> String {
    Study::parse(text.as_bytes()).unwrap_err()
}

/// The list is written from whole numbers, so that it has no binary rounding.
#[test]
fn a_range_of_decimals_gives_the_tasks_of_the_list_that_one_would_type() {
    let ranges = (0..SIGNED.len(), -99..99i32, -40..40i32, 1..6i32, 3..8u32);
    for_all(400, ranges, |(table, first, step, steps, decimals)| {
        let typed = |index: i32| format!("{}e-{decimals}", first + index * step);
        let list = format!("[{}]", Vec::from_iter((0..=steps).map(typed)).join(", "));
        let range =
            format!("{{ from = {}, to = {}, count = {} }}", typed(0), typed(steps), steps + 1);
        let [listed, ranged] =
            [list, range].map(|value| names(&SIGNED[table].replace('@', &value)));
        assert_eq!(ranged, listed);
    });
    let through_zero = names(&SIGNED[0].replace('@', "{ from = -0.3, to = 0.1, count = 5 }"));
    assert_eq!(through_zero, names(&SIGNED[0].replace('@', "[-0.3, -0.2, -0.1, 0, 0.1]")));
}

#[test]
fn a_range_in_any_unit_gives_the_tasks_of_the_list_that_one_would_type() {
    let keys = vec![("size", "bohr"), ("temperature", "°F"), ("tension", "mHa/bohr^2")];
    let ranges = (prop::sample::select(keys), 10..20i32, 1..4i32, 2..4i32);
    for_all(40, ranges, |((key, unit), first, step, steps)| {
        let typed = |index: i32| format!("'{} {unit}'", first + index * step);
        let list = format!("[{}]", Vec::from_iter((0..=steps).map(typed)).join(", "));
        let range =
            format!("{{ from = {}, to = {}, count = {} }}", typed(0), typed(steps), steps + 1);
        let [listed, ranged] =
            [list, range].map(|value| names(&sheet_with(&format!("{key} = {value}"))));
        assert_eq!(ranged, listed);
    });
    let cold = |temperature: &str| names(&sheet_with(&format!("temperature = '{temperature}'")));
    assert_eq!(cold("-273.14 °C"), cold("10 mK"));
}

#[test]
fn lists_and_ranges_mix_and_may_fall_for_every_key() {
    for table in POSITIVE.into_iter().chain(WHOLE) {
        let expected = names(&table.replace('@', "[4, 6, 8, 12]"));
        for value in [
            "[{ from = 4, to = 8, count = 3 }, 12]",
            "[12, { from = 8, to = 4, count = 3 }]",
            "['4', 6.0, '0.8 × 10^1', { from = 12, to = 12, count = 1 }]",
        ] {
            assert_eq!(names(&table.replace('@', value)), expected, "{table}: {value}");
        }
    }
    for table in WHOLE {
        let falling = names(&table.replace('@', "{ from = 6, to = 4 }"));
        assert_eq!(falling, names(&table.replace('@', "[4, 5, 6]")), "{table}");
        let uneven = refusal(&table.replace('@', "{ from = 4, to = 9, count = 3 }"));
        assert!(uneven.contains("takes whole numbers, but has steps of 2.5"), "{uneven}");
    }
    let with_target =
        |error: &str| tasks(POSITIVE[0].replace('@', &format!("1\ntarget_error = {error}")));
    assert_eq!(with_target("'0.7 %'"), with_target("0.007"));
}

#[test]
fn one_axis_of_any_load_may_be_a_list_or_a_range() {
    let tables = [
        (sheet_with("tension = @"), " N/m"),
        (sheet_with("strain = @"), " %"),
        (POSITIVE[1].to_owned(), ""),
    ];
    for (table, unit) in tables {
        let with = |value: &str| names(&table.replace('@', &value.replace('U', unit)));
        let expected = with("[0, { x = '0.5U', y = 0 }, { x = '1U', y = 0 }]");
        assert_eq!(expected.len(), 3);
        assert_eq!(with("{ x = { from = 0, to = '1U', count = 3 }, y = 0 }"), expected);
        assert_eq!(with("{ x = [0, '0.5U', '1U'], y = 0 }"), expected);
    }
}

#[test]
fn a_small_a_is_refused_with_both_its_readings() {
    for line in [
        "size = '16 a'",
        "size = ['2 nm', '16a']",
        "size = { from = '2 nm', to = '16 a', count = 2 }",
        "patch = '16 a'",
    ] {
        let error = refusal(&sheet_with(line));
        assert!(error.contains("\"16 Å\"") && error.contains("\"3.936 nm\""), "{error}");
    }
    for line in ["lattice_constant = '2 a'", "tension = '0.1 eV/a^2'", "areal_density = '4 amu/a²'"]
    {
        let error = refusal(&sheet_with(line));
        assert!(error.contains("ångström") && error.contains("the lattice constant"), "{error}");
    }
    assert_eq!(names(&sheet_with("size = '16 A'")), names(&sheet_with("size = '1.6 nm'")));
}

#[test]
fn a_list_that_reads_better_with_decimal_commas_is_refused_for_every_key() {
    for table in POSITIVE {
        for list in ["[2,5,4,5]", "[9,8]", "[\n2,5,\n3,7,\n]"] {
            let error = refusal(&table.replace('@', list));
            assert!(error.contains("may hold a decimal comma"), "{error}");
        }
        assert_eq!(names(&table.replace('@', "[9, 8]")), names(&table.replace('@', "[8,9]")));
    }
    assert!(refusal(&SIGNED[0].replace('@', "[-0,3]")).contains("may be -0.3 or the two numbers"));
    assert_eq!(names(&SIGNED[0].replace('@', "[1,-1]")).len(), 2);
}

#[test]
fn a_bare_number_beyond_the_range_is_told_the_limit() {
    for (line, message) in [
        ("temperature = [0, '150 K']", "the lowest is 0.001 K"),
        ("temperature = { from = 0, to = '150 K', count = 4 }", "the lowest is 0.001 K"),
        ("size = 0", "the lowest is 0.001 nm"),
        ("tension = -0.1", "a negative `strain`"),
    ] {
        let error = refusal(&sheet_with(line));
        assert!(error.contains(message), "{error}");
    }
}

/// The first table has a fault that shows only once its tasks are listed. So the refusal for their
/// number proves that no table was expanded before all were counted.
#[test]
fn too_many_tasks_are_refused_before_any_is_listed() {
    let faulty = sheet_with("size = '0.3 nm'");
    assert!(refusal(&faulty).contains("lattice constants"));
    let sheets = sheet_with("tension = { from = 0, to = '1 N/m', count = 2000 }");
    let many = "{ from = 0.1, to = 0.9, count = 1e5 }";
    for tables in [
        format!("{sheets}\n").repeat(201),
        format!("{}\n", SIGNED[0].replace('@', many)).repeat(5),
        format!("{}\n", SIGNED[1].replace('@', many)).repeat(5),
        format!(
            "[[landau]]\ndimension = 1\nsigma = {many}\ncutoff = {{ from = 2, to = 9999 }}\ntarget.nu = 1"
        ),
        format!(
            "[[hexatic]]\nhexatic_stiffness = {{ from = 9, to = 99, count = 999 }}\nbending_rigidity = {many}\nmu = 'auto'"
        ),
    ] {
        let error = refusal(&format!("{faulty}\n{tables}"));
        assert!(error.contains("the limit is 400000"), "{error}");
    }
    let billions = format!("[{}]", format!("{many}, ").repeat(20_000));
    assert!(refusal(&POSITIVE[0].replace('@', &billions)).contains("has 2000000000 values"));
}

#[test]
fn a_name_keeps_every_character() {
    for_all(200, "[a-z][a-z’‘“”„−\u{A0}\u{200B} #=7]{0,12}[a-z”]", |name| {
        let sheet = sheet_of(&tasks(sheet_with(&format!("name = \"{name}\"")))[0]);
        assert_eq!(sheet.material.name.unwrap().as_str(), name);
    });
}

/// An equal tension σ strains a flat sheet by σ(1 − ν)/Y.
#[test]
fn the_strain_that_a_warning_quotes_follows_from_hookes_law() {
    let text = sheet_with("tension = '100 N/m'\nyoung_modulus = '1 mN/m'\npoisson_ratio = 0.999");
    let warnings = Study::parse(text.as_bytes()).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("about 10000 %")), "{warnings:?}");
}

#[test]
fn a_logarithmic_range_gives_the_tasks_of_its_list_for_every_key() {
    let range = |from: &str, to: &str, count| {
        format!("{{ from = {from}, to = {to}, count = {count}, spacing = 'log' }}")
    };
    let assert_same = |table: &str, range: &str, list: &str| {
        assert_eq!(names(&table.replace('@', range)), names(&table.replace('@', list)), "{table}");
    };
    for table in SIGNED {
        assert_same(table, &range("-1e-2", "-1e-5", 4), "[-1e-2, -1e-3, -1e-4, -1e-5]");
    }
    for table in POSITIVE {
        assert_same(table, &range("0.3", "2.7", 3), "[0.3, 0.9, 2.7]");
    }
    for table in WHOLE {
        assert_same(table, &range("4", "16", 4), "[4, 6, 10, 16]");
    }
    for (key, unit, more) in [
        ("size", "nm", ""),
        ("temperature", "K", ""),
        ("tension", "N/m", ""),
        ("substrate_stiffness", "eV/nm^4", ""),
        ("curvature_disorder", "/µm", "realisations = 2"),
        ("defect_density", "µm^-2", "defect_area = '1 nm^2'\nrealisations = 2"),
    ] {
        let [one, two, four] = [1, 2, 4].map(|number| format!("'{number} {unit}'"));
        let table = sheet_with(&format!("{key} = @\n{more}"));
        assert_same(&table, &range(&four, &one, 3), &format!("[{one}, {two}, {four}]"));
    }
    for (table, range, cause) in [
        (SIGNED[0], range("0", "1", 3), "list it beside the range"),
        (SIGNED[0], range("-1", "1", 3), "the same sign"),
        (SIGNED[0], range("1", "2", 3).replace("log", "lg"), "one of linear, log"),
        (WHOLE[0], range("1", "4", 5), "has one twice"),
    ] {
        let error = refusal(&table.replace('@', &range));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_logarithmic_range_has_its_ends_and_equal_factors() {
    for_all(200, (1..999u32, 1..999u32, -3..3i32, 2..9usize), |(first, last, decade, count)| {
        let (from, to) = (format!("{first}e{decade}"), format!("{last}.5"));
        let range = format!("{{ from = {from}, to = {to}, count = {count}, spacing = 'log' }}");
        let document = format!("values = {range}");
        let parsed = input::parse(&document).unwrap();
        let values = input::Value::root(&parsed, &document).entries().unwrap()[0]
            .numbers(0.0..=1e9)
            .unwrap();
        assert_eq!(
            (values.len(), values[0], values[count - 1]),
            (count, from.parse().unwrap(), to.parse().unwrap())
        );
        let factor = values[1] / values[0];
        assert!(values.windows(2).all(|pair| (pair[1] / pair[0] / factor - 1.0).abs() < 1e-10));
    });
}
