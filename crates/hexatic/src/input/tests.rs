use crate::Hexatic;
use crate::testing::table;
use engine::input::Checked;
use engine::study::Work;
use engine::testing::read_input;

fn parsed(keys: &str) -> Checked<Work<Hexatic>> {
    read_input(&table(keys))
}

fn names(keys: &str) -> Vec<String> {
    let first_walkers = parsed(keys).unwrap().tasks.into_iter().filter(|task| task.key.walker == 0);
    first_walkers.map(|task| task.key.parameters.to_string()).collect()
}

#[test]
fn lists_give_every_combination_once_under_names_that_tell_them_apart() {
    let free = names(
        "size = 60; cutoff = 6; bending_rigidity = [5, 3]; mu = [-0.0, 0, 0.05]; hexatic_stiffness = [-0.0, 12]",
    );
    assert_eq!((free.len(), &*free[0]), (8, "hexatic_60_6_KA0.0_kappa3.0_mu0.0"));
    let shell = "size = 80; cutoff = 8; bending_rigidity = 4; mu = 0.03; hexatic_stiffness = 16";
    assert_eq!(
        names(&format!("{shell}; inner_cutoff = 3; tracers = [2]; grid_factor = 8")),
        ["hexatic-shell_80_8_3_KA16.0_kappa4.0_mu0.03_j2_grid8"]
    );
    let tracers = names(&format!("{shell}; inner_cutoff = [1, 2, 3, 7]"));
    assert_eq!(
        String::from_iter(tracers.iter().map(|name| name.chars().last().unwrap())),
        "112123157"
    );
}

#[test]
fn a_search_needs_the_stiffness_alone() {
    for keys in ["target.bending_rigidity = 1", "bending_rigidity = 'auto'; mu = 'Auto'"] {
        let requests = parsed(&format!("hexatic_stiffness = [0, 40]; {keys}")).unwrap().requests;
        assert_eq!(
            (requests.len(), &*requests[3].name),
            (4, "hexatic shell (80, 8, 5) at K_A = 40")
        );
    }
}

#[test]
fn a_mu_that_fluctuations_make_unstable_is_run_with_a_warning() {
    let warnings = |mu| {
        parsed(&format!(
            "size = 80; cutoff = 8; bending_rigidity = 4; hexatic_stiffness = 0; mu = {mu}"
        ))
        .unwrap()
        .doubts
    };
    assert!(
        warnings(0.01)[0].contains("fluctuations may buckle the flat state")
            && warnings(0.03).is_empty()
    );
}

#[test]
fn bad_input_is_refused_with_its_key_and_cause() {
    let system = |rest: &str| format!("size = 80; cutoff = 8; hexatic_stiffness = 16; {rest}");
    let given = |rest: &str| system(&format!("bending_rigidity = 4; mu = 0.03; {rest}"));
    let open = |rest: &str| system(&format!("bending_rigidity = 'auto'; mu = 'auto'; {rest}"));
    for (keys, cause) in [
        (
            system("bending_rigidity = 4; mu = [0.03, -0.0042]"),
            "`mu` = -0.0042 is a compression under which folds grow",
        ),
        (system("bending_rigidity = 4; mu = -0.2; inner_cutoff = 3"), "critical μ at 0.0339"),
        (system("bending_rigidity = 0; mu = 0.03"), "`bending_rigidity` must be a positive number"),
        (system("bending_rigidity = '1.1 eV'; mu = 0.03"), "`bending_rigidity` must be a number"),
        (system("bending_rigidity = 4; mu = nan"), "`mu` must be a number from"),
        (system("bending_rigidity = 4; mu = 1e9"), "`mu` must be a number from"),
        (system("bending_rigidity = 4; mu = 'critical'"), "`mu` cannot be \"critical\""),
        (system("bending_rigidity = 4"), "lacks the key `mu`; give numbers, or \"auto\""),
        (
            system("bending_rigidity = 'auto'; mu = 0.03; inner_cutoff = 3"),
            "`mu` must be \"auto\" too",
        ),
        (
            system("bending_rigidity = 0.3; mu = 'auto'; inner_cutoff = 3"),
            "`bending_rigidity` is too small",
        ),
        (system("bending_rigidity = 4; tension = 0.03"), "did you mean `mu`? That is half"),
        (system("kappa = 4; mu = 0.03"), "did you mean `bending_rigidity`?"),
        (open("sweeps = 5"), "needs an `inner_cutoff`"),
        (open("inner_cutoff = 1"), "`inner_cutoff` gives a single tracer"),
        (open("inner_cutoff = 3; tracers = 2"), "`tracers` gives a single tracer"),
        (open("inner_cutoff = 3; target.eta = 0.1"), "`eta`"),
        (given("target.bending_rigidity = 0.1"), "must be \"auto\" or left out"),
        (given("inner_cutoff = 8"), "must lie below the cutoff, 8"),
        (given("inner_cutoff = 0"), "`inner_cutoff` must be a whole number from 1"),
        (given("inner_cutoff = 3; tracers = 0"), "a tracer is a slow mode"),
        (given("tracers = 1"), "applies only with an `inner_cutoff`"),
        (given("grid_factor = 3"), "`grid_factor` must be a whole number from 4 to 12"),
        (given("update = 'metropolis'"), "cannot take `update`"),
        (
            "size = 80; cutoff = 8; bending_rigidity = 4; mu = 0.03".into(),
            "0 gives a fluid membrane",
        ),
        (
            "cutoff = 8; hexatic_stiffness = 0; bending_rigidity = 4; mu = 0.03".into(),
            "lacks the key `size`",
        ),
        (
            "hexatic_stiffness = -1; target.omega = 1".into(),
            "`hexatic_stiffness` must be a number from 0",
        ),
        ("hexatic_stiffness = 1; target.omega = 1".into(), "`hexatic_stiffness` is too small"),
        ("hexatic_stiffness = 1e-9; target.omega = 1".into(), "come near 1"),
        ("K_A = 16; target.omega = 1".into(), "did you mean `hexatic_stiffness`?"),
    ] {
        let error = parsed(&keys).err().unwrap_or_else(|| panic!("{keys}"));
        assert!(error.contains(cause) && error.starts_with("line "), "{keys}: {error}");
    }
}
