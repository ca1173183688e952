//! The files and logs that the program writes, and what their names and places promise.

use crate::support::{Job, RUN, SHORT_STUDY, SMALL_STUDY, Scratch, assert_says, endless_study};
use std::fs;

const SHEET: &str =
    "[[sheet]]\nmaterial = 'graphene'\nsize = '2 nm'\ntemperature = '300 K'\nsweeps = 300\n";

#[test]
fn a_file_that_is_moved_away_and_linked_back_is_updated_where_it_is() {
    let shell =
        "[[shell]]\nsize = 20\ncutoff = 3\ninner_cutoff = 2\nyoung_modulus = 'auto'\nwarmup = 40\n";
    let study = |sweeps| format!("{SMALL_STUDY}sweeps = {sweeps}\n{shell}sweeps = {sweeps}");
    let scratch = Scratch::new(&study(10));
    scratch.expect(0, 0, RUN);
    let files = "results.h5 last-input.toml rounds.json checkpoints/membrane_20_2_K5_s1_w0.ckpt";
    let for_each = |deed: &str| {
        scratch.sh(0, &format!("set -e; for f in {files}; do n=${{f##*/}}; {deed}; done"))
    };
    scratch.sh(0, "mkdir away before");
    for_each("cp out/$f before; mv out/$f away; chmod 640 away/$n; ln -sr away/$n out/$f");
    scratch.set_study(&study(700));
    scratch.expect(0, 0, RUN);
    for_each(
        "test -L out/$f; cmp -s before/$n away/$n && exit 1; test $(stat -c %a away/$n) = 640",
    );
    scratch.sh(
        0,
        "cmp before/*.ckpt out/checkpoints/membrane*.previous && test $(ls away | wc -l) = 4",
    );
    assert_eq!(scratch.json("analyze away/results.h5")["membranes"][0]["sweeps"], 700);

    scratch.sh(0, "truncate -s 999 away/results.h5");
    scratch.expect(0, 0, RUN);
    scratch.sh(
        0,
        "test -L out/results.h5 -a -f away/results.h5.damaged && fmcrg analyze away/results.h5",
    );
}

#[test]
fn a_copy_by_links_never_writes_into_its_original() {
    let scratch = Scratch::new(&format!("{SMALL_STUDY}sweeps = 10"));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&format!("{SMALL_STUDY}sweeps = 20"));
    scratch.sh(0, "cp -a out before && cp -as \"$PWD/out\" copy && fmcrg run study.toml -o copy");
    scratch.sh(0, "diff -r out before");
}

#[test]
fn an_output_has_the_format_of_its_name() {
    let scratch = Scratch::new(SHEET);
    scratch.expect(0, 0, RUN);
    for line in [
        "fmcrg snapshot out -o a.xyz && fmcrg snapshot out -o a.xyz.gz && gzip -dc a.xyz.gz | cmp - a.xyz",
        "fmcrg snapshot out -o - | cmp - a.xyz && fmcrg snapshot out -o /dev/stdout | cmp - a.xyz",
        "mkfifo pipe && { fmcrg snapshot out -o pipe & } && cmp pipe a.xyz && test -p pipe",
        "ln -s there.xyz link.xyz && fmcrg snapshot out -o link.xyz && cmp there.xyz a.xyz",
        "ln -s there.h5 link.h5 && fmcrg analyze out -o link.h5 && test -f there.h5 -a -L link.h5",
        "fmcrg analyze out -o a.json && fmcrg analyze out --json | cmp - a.json",
        "fmcrg analyze out -o a.txt | cat >b.txt && cmp a.txt b.txt",
        "fmcrg init sheet -o - | fmcrg plan - && test ! -e ./-",
    ] {
        scratch.sh(0, &format!("set -o pipefail; {line}"));
    }
    for (words, message) in [
        ("snapshot out -o b.pdb", "`ase convert`"),
        ("snapshot out -o b.CIF.gz", "`ase convert`"),
        ("snapshot out -o POSCAR", "`ase convert`"),
        ("snapshot out -o b.xyz.bz2", "only .gz"),
        ("snapshot out -o b/", "names a folder"),
        ("analyze out -o b.h5.gz", "a plain file only"),
        ("analyze out -o -", "a plain file only"),
        ("analyze out -o b.xlsx", "--csv DIR"),
        ("analyze out --csv b.csv", "has the name of a file"),
        ("analyze out --csv -", "is no folder"),
        ("run study.toml -o b.h5", "has the name of a file"),
        ("init -o b.yaml", "writes TOML"),
        ("init -o b.toml.gz", "plain text"),
    ] {
        assert_says(&scratch.expect(2, 0, words), message);
        assert!(!scratch.path(words.rsplit(' ').next().unwrap()).exists());
    }
}

#[test]
fn the_columns_of_a_table_do_not_depend_on_its_data() {
    let shell = |moduli: &str, rest: &str| {
        format!(
            "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 3\nyoung_modulus = {moduli}\nupdate = 'auto'\nwarmup = 50\nsweeps = 300\n{rest}\n"
        )
    };
    let scratch = Scratch::new("");
    let headers = |name: &str, study: String| {
        scratch.set_study(&study);
        scratch.expect(0, 0, &format!("run study.toml -o {name}"));
        scratch.expect(0, 0, &format!("analyze {name} --csv {name}/csv"));
        ["shells", "shells_tracers", "stress_strain", "stress_strain_points"].map(|table| {
            let text = fs::read_to_string(scratch.path(&format!("{name}/csv/{table}.csv")));
            text.unwrap().lines().next().unwrap().to_owned()
        })
    };
    let full =
        headers("full", shell("[2, 5, 8, 12, 16, 22]", "") + SHEET + "tension = [0, '9 N/m']");
    let bare = shell("5", "tracer_shape = 'dumbbell'") + SHEET + "tension = ['1 N/m', '2 N/m']";
    assert_eq!(headers("bare", bare), full);
    assert!(full[0].contains("fixed_point_eta_error"));
    assert!(full[2].contains("exponent_systematic_error"));
}

#[test]
fn no_cell_of_a_table_is_a_formula() {
    let scratch = Scratch::new(&endless_study());
    scratch.expect(75, 0, "run study.toml -o =1+1 --walltime 0.2s");
    scratch.expect(0, 0, "analyze =1+1 --csv tables");
    assert_says(&fs::read_to_string(scratch.path("tables/warnings.csv")).unwrap(), ",'=1+1: some");
}

#[test]
fn only_the_walltime_may_have_no_unit() {
    let scratch = Scratch::new(SHORT_STUDY);
    for option in ["--checkpoint-every", "--silence-limit"] {
        for time in ["60", "1.5", "1:30"] {
            assert_says(&scratch.expect(2, 0, &format!("{RUN} {option} {time}")), "needs a unit");
        }
    }
    assert!(!scratch.path("out").exists());
    let log = scratch.expect(0, 0, &format!("{RUN} --silence-limit 0:01:00 --walltime 1:30"));
    assert_says(&log, "--walltime has no unit, so it counts minutes, as in SLURM: it is 1m 30s");
    assert!(!scratch.expect(0, 0, &format!("{RUN} --walltime 1:30:00")).contains("warning"));
}

#[test]
fn a_misspelt_log_level_silences_nothing() {
    let scratch = Scratch::new(SHORT_STUDY);
    assert_says(&scratch.sh(0, &format!("FMCRG_LOG=warning fmcrg {RUN} --walltime 9")), "no unit");
    assert_eq!(scratch.sh(0, &format!("FMCRG_LOG=warn fmcrg {RUN}")), "");
}

/// Runs a study with a target until its progress bar has these `words`.
fn assert_no_time_left_is_guessed_until(words: &str) {
    let scratch = Scratch::new(
        "[[shell]]\nsize = 40\ncutoff = 4\ninner_cutoff = 2\nyoung_modulus = 'auto'\ntarget.eta = 1e-4",
    );
    let job = Job::start_on_terminal(scratch.command(0, &format!("{RUN} --threads 1")));
    job.wait_for(words);
    scratch.text("stop out");
    // The bar is drawn anew after each carriage return.
    let log = job.expect(75).replace('\r', "\n") + &scratch.text("status out");
    let mut forecasts =
        log.lines().filter(|line| line.contains("left") || line.contains("CPU time "));
    assert!(
        forecasts.all(|line| line.contains("at least")
            || line.ends_with("(a guess)")
            || line.starts_with("CPU time")),
        "{log}"
    );
    assert_says(&log, "of CPU time to come (a guess)");
    assert!(!log.contains("about"), "{log}");
}

#[test]
fn the_time_left_is_never_guessed_across_rounds() {
    assert_no_time_left_is_guessed_until(" %, ");
}

#[test]
#[ignore = "waits several seconds for the job to measure its pace"]
fn a_job_that_knows_its_pace_gives_only_a_lower_bound_across_rounds() {
    assert_no_time_left_is_guessed_until("at least");
}
