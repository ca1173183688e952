use crate::Landau;
use crate::testing::table;
use engine::input::Checked;
use engine::study::Work;
use engine::testing::read_input;

fn parsed(keys: &str) -> Checked<Work<Landau>> {
    read_input(&table(keys))
}

#[test]
fn lists_give_every_combination_once_under_names_that_tell_them_apart() {
    let fields =
        "dimension = 2; sigma = [1.2, 1.3]; cutoff = [2, 7]; r = [-0.0, 0, -0.25]; u = 0.5";
    let tasks = parsed(fields).unwrap().tasks;
    assert_eq!(
        (tasks.len(), &*tasks[0].key.to_string()),
        (8, "landau_d2_sigma1.2_2_r-0.25_u0.5_s1_w0")
    );
    let shell =
        "dimension = 1; sigma = 0.7; cutoff = 16; inner_cutoff = [4, 8]; r = -0.3; u = 0.15";
    let tasks = parsed(&format!("{shell}; tracers = [0, 3]; max_amplitude = 1.5")).unwrap().tasks;
    let name = "landau-shell_d1_sigma0.7_16_4_r-0.3_u0.15_j3_c1.5_s1_w0";
    assert_eq!((tasks.len(), &*tasks[1].key.to_string()), (4, name));
    let open = parsed(
        "dimension = 1; sigma = [0.6, 0.7]; cutoff = 16; inner_cutoff = [4, 8]; r = 'auto'; u = 'auto'",
    );
    assert_eq!(open.unwrap().requests.len(), 4);
}

#[test]
fn bad_input_is_refused_with_its_key_and_cause() {
    let given = |rest: &str| format!("dimension = 1; sigma = 0.7; cutoff = 8; {rest}");
    let open = |rest: &str| format!("target.nu = 0.1; {rest}");
    for (keys, cause) in [
        (open("dimension = 4; sigma = 1"), "`dimension` must be a whole number from 1 to 3"),
        (open("dimension = 1; sigma = 1"), "`sigma` must be below 1 at dimension = 1"),
        (open("dimension = 2; sigma = [1, 1.75]"), "short-range forces"),
        (open("dimension = 3; sigma = 0"), "`sigma` must be above 0 and below 1.96"),
        (open("dimension = 3; sigma = nan"), "`sigma` must be above 0"),
        (open("dimension = 3; sigma = 1.6; cutoff = [2, 1000]"), "GB of memory"),
        (open("dimension = 3; sigma = 1.6; cutoff = { from = 99, to = 101 }"), "GB of memory"),
        (open("dimension = 1; sigma = 0.7; cutoff = 8"), "two or more cutoffs"),
        (open("d = 1; sigma = 0.7"), "did you mean `dimension`?"),
        (open(&given("r = 0; u = 1")), "`r` must be \"auto\" or left out"),
        (open(&given("inner_cutoff = 4; tracers = 1")), "`tracers` lacks j = 0"),
        (open("dimension = 2; sigma = 1; cutoff = 4; inner_cutoff = 2"), "u is marginal"),
        (given("r = 0; u = 0"), "`u` must be above 0, or the energy has no lower bound"),
        (given("r = 0; u = [1, -1]"), "no lower bound"),
        (given("r = inf; u = 1"), "`r` must be a number from"),
        (given("r = 'auto'; u = 1"), "only if both"),
        (given("r = 0"), "lacks the key `u`"),
        (given("sweeps = 5"), "lacks the keys `r` and `u`"),
        (given("r = 0; u = 1; inner_cutoff = 8"), "must lie below the cutoff, 8"),
        (given("r = 0; u = 1; inner_cutoff = 2; tracers = 3"), "a tracer is a slow mode"),
        (given("r = 0; u = 1; tracers = 0"), "applies only with an `inner_cutoff`"),
        (given("r = 0; u = 1; update = 'heat-bath'"), "cannot take `update`"),
        ("dimension = 1; sigma = 0.7".into(), "needs a `target`"),
        ("dimension = 1; sigma = 0.7; target.eta = 0.1".into(), "`eta`"),
    ] {
        let error = parsed(&keys).err().unwrap();
        assert!(error.contains(cause) && error.starts_with("line "), "{keys}: {error}");
    }
}
