//! Inputs as people write them, and what they come to.

mod advice;
mod forms;
mod sheets;
mod units;

use super::*;
use crate::models::{Holds, Request, Task};
use crate::testing::{damage, for_all};
use engine::mc::Update;
use proptest::prelude::*;

const CLEAN: &str = "seed = 7\n[sampling]\nupdate = \"heat-bath\" # Tröster\n\n[[shell]]\n\
                     size = 240\ncutoff = 24\ninner_cutoff = 3\nyoung_modulus = [6, 9.8]\n";

fn parameters(task: &Task) -> crystalline::Parameters {
    *task.key.parameters.get().unwrap()
}

fn sheet_of(task: &Task) -> sheet::Sheet {
    task.key.of_own_model::<sheet::Parameters>().sheet
}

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
        format!("\n```toml\n{CLEAN}```\n").into(),
        marked.clone().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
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
fn bytes_that_are_no_text_are_refused_unless_they_are_in_a_comment() {
    let in_latin_1 = |lines: &str| {
        let bytes: Vec<u8> = sheet::testing::sheet_with(lines).chars().map(|c| c as u8).collect();
        Study::parse(&bytes)
    };
    for line in ["name = 'Tröster'", "name = '# ö'", "size = '0.002 µm'", "größe = 2"] {
        let error = in_latin_1(&format!("# Tröster\n{line}")).unwrap_err();
        assert_eq!(error, "line 3: a character is not in UTF-8; save the file as UTF-8");
    }
    let stored = in_latin_1("name = 'a' # Tröster").unwrap().text;
    assert!(stored.contains("name = 'a' # Tr\u{FFFD}ster\n"), "{stored}");
    assert_eq!(Study::parse(stored.as_bytes()).unwrap().text, stored);

    let unmarked_utf_16: Vec<u8> = CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(Study::parse(&unmarked_utf_16).unwrap_err().contains("not text in UTF-8"));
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
        ("size", "L", "line 6: `L` is not a key of `shell`; did you mean `size`?"),
        ("cutoff = 24", "l = 24", "`l` is not a key of `shell`; did you mean `cutoff`?"),
        ("young_modulus", "K", "did you mean `young_modulus`?"),
        ("seed = 7", "K = 9", "`young_modulus`, which belongs in a [[shell]] or a [[membrane]]"),
        ("= 3", "= 3\nseed = 2", "it belongs at the top of the file"),
        ("= 3", "= 3\nwalltime = 2", "on the command line, as --walltime"),
        ("= 3", "= 3\nnsteps = 5", "line 9: `nsteps` is not a key of `shell`"),
        ("[6, 9.8]", "[2,5 4,5]", "no decimal comma"),
        ("\"heat-bath\"", "heat-bath", "a word or a quantity in quotes"),
        ("size = 240", "size: 240", "line 6: `size: 240`: "),
        ("size = 240", "size =", "line 6: `size =`: the value is missing"),
        ("size = 240", "size = 240\nsize = 240", "line 7: `size = 240`: duplicate key"),
        ("[[shell]]", "[shell]\n[shell]", "line 6: `[shell]`: a table that repeats takes double"),
        ("seed = 7", "Here it is:\n```toml", "line 2: ````toml`: this is a Markdown fence"),
        ("size = 240\n", "", "line 5: `shell` lacks the key `size`"),
        ("9.8]", &clash, "repeats the task shell_240_24_3_K6_j1_s7_w0 of line 5"),
        (shell, "", "nothing to do"),
        ("[6, 9.8]", "'auto'\nwalkers = 1e5", "the limit is 400000"),
        ("[6, 9.8]", "'atuo'", "did you mean `auto`?"),
        ("[6, 9.8]", "'auto'\ntarget = 0.002", "line 10: `target` must be a table of the errors"),
        ("[6, 9.8]", "'auto'\ntarget = {}", "such as { eta = 0.005 }"),
        ("[6, 9.8]", "'auto'\ntarget = { etta = 0.1 }", "did you mean `eta`?"),
        ("[6, 9.8]", "'auto'\ntarget = { omega = 0 }", "`target.omega` must be a positive number"),
        ("[6, 9.8]", "'auto'\neta = 0.002", "it belongs in a `target`"),
        ("[6, 9.8]", "'auto'\nmax_cpu_hours = 1", "`max_cpu_hours` applies only to a `target`"),
        ("[6, 9.8]", "'auto'\ntarget.eta = 1\ntarget_error = 1", "keep one"),
        ("[6, 9.8]", "'auto'\ntracer_shape = 'dumbbell'", "gives no fixed point"),
        ("[6, 9.8]", "'auto'\ntracers = 1", "`tracers` leaves no tracer with j ≥ 2"),
        ("9.8]", "9.8]\ntarget.eta = 1", "must be \"auto\" or 4 to 100 values"),
        (shell, "[[exponents]]", "lacks the key `target`"),
        (shell, "[[exponents]]\nomega = 1", "it belongs in a `target`"),
        (shell, "[[exponents]]\ntarget.eta = 1\ncomponents = 99", "`components` must be a whole"),
        (
            shell,
            "[[exponents]]\ntarget.eta = 1\n[[exponents]]\ntarget.eta = 2",
            "repeats the exponents of line 5",
        ),
        (shell, "[[membrane]]\ntarget.eta = 1", "belongs in a [[shell]] or in [[exponents]]"),
        (
            shell,
            "[[membrane]]\nsize = [8, 9]\ncutoff = [2]\nyoung_modulus = 1",
            "one number for each",
        ),
    ] {
        let error = Study::parse(CLEAN.replace(good, bad).as_bytes()).unwrap_err();
        assert!(error.contains(message), "{bad}: {error}");
    }
}

#[test]
fn a_request_defaults_to_the_fastest_update_and_inherits_no_length() {
    let shell =
        "[[shell]]\nsize = 240\ncutoff = 24\ninner_cutoff = [3, 20]\nyoung_modulus = 'Auto'";
    let read = |text: String| Study::parse(text.as_bytes()).unwrap().requests;
    let described = |request: &Request| {
        let Some(crystalline::Subject::Shell(shell)) = request.subject.get() else {
            panic!("not a shell")
        };
        let task = request.sampling.task(shell.key(9.0, 2, 1));
        (shell.tracers.len(), task.method.update, task.goal.sweeps)
    };
    let plain = read(format!("[sampling]\nsweeps = 77\n{shell}"));
    assert_eq!(
        [described(&plain[0]), described(&plain[1])],
        [(20, Update::Hmc, 77), (3, Update::Hmc, 77)]
    );
    let aimed =
        read(format!("[sampling]\nsweeps = 77\nupdate = 'heat-bath'\n{shell}\ntarget.eta = 1"));
    assert_eq!(described(&aimed[0]), (10, Update::HeatBath, 1));
}

#[test]
fn no_prefix_of_a_file_panics() {
    let accepted = (0..CLEAN.len()).filter(|&end| Study::parse(&CLEAN.as_bytes()[..end]).is_ok());
    assert_eq!(accepted.count(), 1, "only the file less its last newline is whole");
}

#[test]
fn commas_are_refused_only_where_they_may_be_decimal() {
    let read = |list: &str| Study::parse(CLEAN.replace("[6, 9.8]", list).as_bytes());
    for list in [
        "[2,4,6,8,10,12, 14, 16]",
        "[2,4,\n  6,8]",
        "[2,4, 6.5]",
        "[16,8,4]",
        "[9, 3, 5]",
        "[2, 4, 4]",
    ] {
        assert_eq!(read(list).unwrap().warnings, [""; 0], "{list}");
    }
    for list in ["[2,5,4,5,6,5,8,5]", "[9,8]", "[\n2,5,\n3,7,\n]", "[6,5, 9,8]"] {
        assert!(read(list).unwrap_err().contains("decimal comma"), "{list}");
    }
}

#[test]
fn one_size_or_one_cutoff_serves_a_whole_list() {
    let membrane = |lengths| tasks(format!("[[membrane]]\n{lengths}\nyoung_modulus = 1"));
    assert_eq!(
        membrane("size = 80\ncutoff = [4, 6]"),
        membrane("size = [80, 80]\ncutoff = [4, 6]")
    );
    assert_eq!(membrane("size = [8, 9]\ncutoff = 4"), membrane("size = [8, 9]\ncutoff = [4, 4]"));
}

#[test]
fn a_damaged_input_never_panics() {
    for_all(4000, prop::collection::vec(damage(), 1..4), |blows| {
        crate::fuzzing::input(&blows.iter().fold(CLEAN.into(), |bytes, blow| blow.apply(bytes)));
    });
    let open = CLEAN.replace(
        "[6, 9.8]",
        "'auto'\ntarget = { eta = 0.01 }\nmax_cpu_hours = 2\n[[exponents]]\ntarget.eta = 1",
    );
    for_all(2000, prop::collection::vec(damage(), 1..3), |blows| {
        crate::fuzzing::input(
            &blows.iter().fold(open.clone().into(), |bytes, blow| blow.apply(bytes)),
        );
    });
    for_all(4000, "[-0-9a-zL.,;:%^*/\\[\\]{}()=\"' \n×é]{0,12}", |value| {
        crate::fuzzing::input(CLEAN.replace("[6, 9.8]", &value).as_bytes());
    });
}

#[test]
fn a_list_is_read_as_written_or_refused_however_it_is_spaced() {
    let gap = prop::sample::select(vec![",", ", ", " , ", ",\n", ",\t", ", # K\r\n"]);
    for_all(1000, prop::collection::btree_map(1..4000u32, gap, 1..8), |items| {
        let list: String =
            items.iter().map(|(k, gap)| format!("{}{gap}", f64::from(*k) / 2.0)).collect();
        match Study::parse(CLEAN.replace("6, 9.8", &list).as_bytes()) {
            Ok(study) => {
                let read =
                    study.tasks.iter().step_by(3).map(|task| parameters(task).system.young_modulus);
                assert!(read.eq(items.keys().map(|&k| f64::from(k) / 2.0)));
            }
            Err(cause) => {
                assert!(cause.contains("decimal comma") && !list.contains('.'), "{cause}")
            }
        }
    });
}

#[test]
fn derivatives_take_a_truth_value_and_a_soft_membrane_with_no_tension() {
    let study =
        |lines| format!("[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\n{lines}\n");
    let both =
        ["cutoff_shape = 'soft'\nderivatives = true", "cutoff_shape = 'soft'\nderivatives = false"];
    let names =
        Vec::from_iter(tasks(both.map(study).concat()).iter().map(|task| task.key.to_string()));
    assert_eq!(names, ["membrane_20_2_K5_soft_s1_w0", "membrane_20_2_K5_soft_derivatives_s1_w0"]);
    for (lines, message) in [
        ("derivatives = true", "line 5: `derivatives` needs a cutoff that can vary smoothly"),
        (
            "derivatives = true\ncutoff_shape = 'soft'\ntension = [0, 1]",
            "is for membranes with no `tension`",
        ),
        ("derivatives = 1", "must be true or false"),
        ("derivatives = 'yes'", "must be true or false"),
        ("derivatives = .FALSE.", "a truth value as true or false"),
        ("derivative = true", "did you mean `derivatives`"),
        ("[sampling]\nderivatives = true", "it belongs in a [[membrane]]"),
    ] {
        let error = Study::parse(study(lines).as_bytes()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
