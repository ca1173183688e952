use super::*;
use crate::sampler::Update;

const CLEAN: &str = "seed = 7\n[sampling]\nupdate = \"heat-bath\" # Tröster\n\n[[shell]]\n\
                     size = 240\ncutoff = 24\ninner_cutoff = 3\nyoung_modulus = [6, 9.8]\n";

fn tasks(text: impl AsRef<[u8]>) -> Vec<Task> {
    Study::parse(text.as_ref()).unwrap().tasks
}

#[test]
fn expands_every_combination_once() {
    let all = tasks(
        "[sampling]\nwalkers = 2\n\
         [[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = [2, 3, 2]\n\
         young_modulus = { from = 0.1, to = 0.4, count = 4 }\n\
         [[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 2\nyoung_modulus = 0.3\n\
         tracers = { from = 1, to = 2 }\n\
         [[membrane]]\nsize = [20, 400]\ncutoff = [2, 40]\nyoung_modulus = 1\nwalkers = 1\nsweeps = 5",
    );
    assert_eq!(all.len(), 2 * (2 + 3) * 4 + 2);
    let (first, last) = (all[0], all[all.len() - 1]);
    assert_eq!((first.method.update, first.goal.sweeps), (Update::HeatBath, 5));
    assert_eq!((all[1].method.update, all[1].goal.sweeps), (Update::Metropolis, 10_000));
    assert_eq!(last.method.update, Update::Hmc);
}

#[test]
fn a_shape_adds_to_the_name_unless_it_is_the_default() {
    let study =
        |kind, line| format!("[[{kind}]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\n{line}\n");
    let text = [
        study("membrane", ""),
        study("membrane", "cutoff_shape = 'square'"),
        study("membrane", "cutoff_shape = 'Soft'"),
        study("shell", "inner_cutoff = 1\ntracer_shape = 'cross'"),
        study("shell", "inner_cutoff = 1\ntracer_shape = 'dumbbell'"),
    ];
    let names: Vec<String> = tasks(text.concat()).iter().map(|task| task.key.to_string()).collect();
    let expected = [
        "membrane_20_2_K5_s1_w0",
        "membrane_20_2_K5_soft_s1_w0",
        "shell_20_2_1_K5_j1_s1_w0",
        "shell_20_2_1_K5_j1_dumbbell_s1_w0",
    ];
    assert_eq!(names, expected);
}

#[test]
fn files_as_people_save_them_give_the_same_tasks() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{FEFF}{CLEAN}");
    let variants: [Vec<u8>; 12] = [
        marked.clone().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace("240", "240.0").into(),
        CLEAN.replace("240", "2.4e2").replace("9.8", "\"9.8\"").into(),
        CLEAN.to_uppercase().into(),
        CLEAN.replace(" = ", "\u{A0}= ").replace("\"heat-bath\"", "“Heat_Bath”").into(),
        CLEAN.replace("[6, 9.8]", "[9.8,6,6.0]").into(),
    ];
    for variant in variants {
        assert_eq!(tasks(variant), tasks(CLEAN));
    }
}

#[test]
fn bad_input_names_its_line_key_and_cause() {
    let shell = &CLEAN[CLEAN.find("[[shell]]").unwrap()..];
    let clash = format!("9.8]\n{shell}sweeps = 5");
    for (good, bad, message) in [
        (
            "cutoff = 24",
            "cutof = 24",
            "line 7: `cutof` is not a key of `shell`; did you mean `cutoff`?",
        ),
        ("[[shell]]", "[[shells]]", "did you mean `shell`?"),
        (
            "heat-bath",
            "heatbath",
            "line 3: `update` cannot be \"heatbath\"; did you mean `heat-bath`?",
        ),
        ("seed = 7", "sweeps = 7", "line 1: `sweeps` belongs under [sampling]"),
        ("seed = 7", "seed = -7", "line 1: `seed` must be a whole number"),
        ("[6, 9.8]", "9,8", "line 9: `young_modulus = 9,8`"),
        ("[6, 9.8]", "9,8", "decimal comma"),
        ("[6, 9.8]", "[6, 9,8]", "line 9: `young_modulus` may hold a decimal comma"),
        ("[6, 9.8]", "\"9,8\"", "no decimal comma"),
        ("[6, 9.8]", "nan", "`young_modulus` must be a positive number from 1e-12 to 1e6, not nan"),
        ("[6, 9.8]", "[6, 0]", "must be a positive number"),
        ("[6, 9.8]", "[]", "`young_modulus` is an empty list"),
        ("[6, 9.8]", "{ from = 1, to = 2 }", "lacks the key `count`"),
        ("[6, 9.8]", "{ from = 1, to = 2, count = 1e12 }", "`young_modulus.count` must be"),
        ("[6, 9.8]", "{ from = 1, to = 2, count = 1e5 }\nwalkers = 1e5", "the limit is 400000"),
        ("= 3", "= 24", "line 8: `inner_cutoff` is 24, but must be below the `cutoff` 24"),
        ("= 3", "= 3\ntracers = [4]", "line 9: `tracers` has 4, which is no slow mode"),
        ("= 3", "= 3\nSize = 100", "is also given on line"),
        ("= 3", "= 3\nsweeps = 10.000", "thousands separator"),
        ("= 3", "= 3\nmax_sweeps = 10", "below `sweeps`"),
        ("240", "47", "line 6: `size` is 47, but must be at least twice"),
        ("240", "240.5", "must be a whole number"),
        ("cutoff = 24", "cutoff = 99999", "`cutoff` must be a whole number from 1 to 1024"),
        ("= 3", "= 3\ncutoff_shape = 'soft'", "line 9: `cutoff_shape` is not a key of `shell`"),
        ("= 3", "= 3\ntracer_shape = 'dumbell'", "did you mean `dumbbell`?"),
        (
            shell,
            "[[membrane]]\nsize = 8\ncutoff = 1\nyoung_modulus = 1\ncutoff_shape = 'soft'",
            "`cutoff` is 1, but a soft cutoff keeps no mode",
        ),
        (
            shell,
            "[[membrane]]\nsize = 8\ncutoff = 2\nyoung_modulus = 1\ncutoff_shape = 'round'",
            "expected one of square, soft",
        ),
        ("size = 240\n", "", "line 5: `shell` lacks the key `size`"),
        ("9.8]", &clash, "repeats the task shell_240_24_3_K6_j1_s7_w0 of line 5"),
        (shell, "", "nothing to do"),
        (
            shell,
            "[[membrane]]\nsize = [8, 9]\ncutoff = 2\nyoung_modulus = 1",
            "one number for each",
        ),
    ] {
        let error = Study::parse(CLEAN.replace(good, bad).as_bytes()).unwrap_err();
        assert!(error.contains(message), "{bad}: {error}");
    }
}

#[test]
fn no_prefix_of_a_file_panics() {
    let accepted = (0..CLEAN.len()).filter(|&end| Study::parse(&CLEAN.as_bytes()[..end]).is_ok());
    assert_eq!(accepted.count(), 1, "only the file less its last newline is whole");
}
