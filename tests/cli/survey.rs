//! A survey of error bars: small systems of every model, each run with eight seeds and the default
//! sampling. Many of them are cold, ordered, buckled or stiff.

use crate::support::{RUN, Scratch};
use serde_json::Value;

const SEEDS: u64 = 8;
/// Of the scatter over the error, pooled over a model's results. With honest errors, twenty results
/// of eight seeds each put it within about 6 % of 1.
const POOLED_RATIOS: std::ops::RangeInclusive<f64> = 0.7..=1.4;
/// Of the same for one trusted result. An honest one exceeds it once in 10¹⁰ times.
const LARGEST_RATIO: f64 = 3.0;
const LEAST_TRUSTED_SHARE: f64 = 0.9;

/// Systems that have the same kind of table, and the same results.
struct Family {
    model: &'static str,
    table: &'static str,
    /// Where a report has the one system of its input.
    place: &'static str,
    /// Below that place.
    results: &'static [&'static str],
    /// The keys that all have, and those of each. A semicolon ends a line.
    common: &'static str,
    systems: &'static [&'static str],
}

const FAMILIES: [Family; 8] = [
    // The coarse lattice leaves a sheet that is wide enough for several patterns few modes.
    Family {
        model: "crystalline",
        table: "sheet",
        place: "/sheets/0",
        results: &["stress_x_n_per_m", "rms_height_nm"],
        common: "material = 'graphene'; size = '8 nm'; lattice_constant = '0.8 nm'",
        systems: &[
            "temperature = '10 K'; strain = '-1 %'",
            "temperature = '300 K'; strain = '-1 %'",
            "temperature = '77 K'; strain = '-0.3 %'",
            "temperature = '300 K'; strain = { x = '-1 %', y = '-0.97 %' }",
            "temperature = '4 K'; strain = { x = '-1 %', y = '-0.5 %' }",
            "temperature = '4 K'; strain = { x = '-1 %', y = 0 }",
            "temperature = '300 K'; strain = { x = '0.2 %', y = '-1 %' }",
            "temperature = '1 K'; strain = '0.5 %'",
        ],
    },
    Family {
        model: "crystalline",
        table: "sheet",
        place: "/sheets/0",
        results: &["hidden_area", "rms_height_nm"],
        common: "material = 'graphene'; size = '2 nm'",
        systems: &["temperature = '1 K'", "temperature = '300 K'; tension = '2 N/m'"],
    },
    Family {
        model: "crystalline",
        table: "membrane",
        place: "/membranes/0",
        results: &["mean_square_height", "compliance_xx"],
        common: "size = 40; cutoff = 4",
        systems: &["young_modulus = 10", "young_modulus = 1e6"],
    },
    Family {
        model: "crystalline",
        table: "shell",
        place: "/shells/0/tracers/0",
        results: &["kappa_ratio", "young_ratio"],
        common: "size = 30; cutoff = 3; inner_cutoff = 2; tracers = 1",
        systems: &["young_modulus = 10", "young_modulus = 1e4"],
    },
    Family {
        model: "landau",
        table: "landau",
        place: "/landau_fields/0",
        results: &["susceptibility", "binder_ratio"],
        common: "",
        systems: &[
            "dimension = 1; sigma = 0.7; cutoff = 16; r = -10; u = 1",
            "dimension = 1; sigma = 0.7; cutoff = 16; r = -4; u = 1",
            "dimension = 1; sigma = 0.7; cutoff = 16; r = -2; u = 1",
            "dimension = 1; sigma = 0.9; cutoff = 16; r = -1; u = 0.1",
            "dimension = 1; sigma = 0.7; cutoff = 8; r = -1000; u = 1000",
            "dimension = 1; sigma = 0.7; cutoff = 16; r = -100; u = 1000",
            "dimension = 1; sigma = 0.7; cutoff = 64; r = -100; u = 800",
            "dimension = 1; sigma = 0.3; cutoff = 16; r = 1; u = 1",
            "dimension = 2; sigma = 1.5; cutoff = 4; r = -5; u = 1",
            "dimension = 3; sigma = 1.8; cutoff = 2; r = -3; u = 1",
        ],
    },
    Family {
        model: "landau",
        table: "landau",
        place: "/landau_shells/0/tracers/0",
        results: &["effective_r", "effective_u"],
        common: "",
        systems: &[
            "dimension = 1; sigma = 0.7; cutoff = 16; inner_cutoff = 8; r = -0.3; u = 0.3",
            "dimension = 1; sigma = 0.7; cutoff = 16; inner_cutoff = 4; r = -10; u = 1",
            "dimension = 1; sigma = 0.7; cutoff = 16; inner_cutoff = 8; r = -3; u = 1",
            "dimension = 2; sigma = 1.5; cutoff = 3; inner_cutoff = 1; r = -2; u = 1",
        ],
    },
    Family {
        model: "hexatic",
        table: "hexatic",
        place: "/hexatic_membranes/0",
        results: &["excess_area", "mean_square_height"],
        common: "size = 30; cutoff = 3",
        systems: &[
            "hexatic_stiffness = 0; bending_rigidity = 5; mu = 0.05",
            "hexatic_stiffness = 0; bending_rigidity = 1000; mu = -1",
            "hexatic_stiffness = 40; bending_rigidity = 10; mu = 0.04",
            "hexatic_stiffness = 10000; bending_rigidity = 3; mu = 0.04",
            "hexatic_stiffness = 100; bending_rigidity = 2; mu = 0",
        ],
    },
    Family {
        model: "hexatic",
        table: "hexatic",
        place: "/hexatic_shells/0/tracers/0",
        results: &["inverse_q4_green", "excess_area"],
        common: "size = 30; cutoff = 3; inner_cutoff = 1; tracers = 1",
        systems: &[
            "hexatic_stiffness = 40; bending_rigidity = 10; mu = 0.04",
            "hexatic_stiffness = 0; bending_rigidity = 100; mu = 0",
        ],
    },
];

/// The part of the report that is about one `system`, for each seed.
fn run_all_seeds(family: &Family, system: &str) -> Vec<Value> {
    let keys = format!("{}; {system}", family.common).replace("; ", "\n");
    let run = |seed| {
        let scratch = Scratch::new(&format!("seed = {seed}\n[[{}]]\n{keys}\n", family.table));
        scratch.expect(0, 0, RUN);
        let report = scratch.json("analyze out");
        let found = report.pointer(family.place).cloned();
        found.unwrap_or_else(|| panic!("{system} has no result: {}", report["warnings"]))
    };
    (1..=SEEDS).map(run).collect()
}

/// The standard deviation of a `result` between the `runs`, over its rms statistical error.
fn scatter_over_error(runs: &[&Value], result: &str) -> f64 {
    let count = runs.len() as f64;
    let value = |run: &Value| run[result]["value"].as_f64().unwrap();
    let error = |run: &Value| {
        run[result].get("statistical_error").unwrap_or(&run[result]["error"]).as_f64().unwrap()
    };
    let mean = runs.iter().map(|run| value(run)).sum::<f64>() / count;
    let variance = runs.iter().map(|run| (value(run) - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (variance * count / runs.iter().map(|run| error(run).powi(2)).sum::<f64>()).sqrt()
}

/// What has been found for one model.
#[derive(Default)]
struct Tally {
    ratios: Vec<f64>,
    runs: usize,
    trusted_runs: usize,
    /// The trusted results that scatter too much.
    overconfident: Vec<String>,
}

impl Tally {
    /// Runs one more `system`, and prints its row.
    fn add(&mut self, family: &Family, system: &str) {
        let runs = run_all_seeds(family, system);
        let all = Vec::from_iter(&runs);
        let trusted = Vec::from_iter(runs.iter().filter(|run| run["distrusted"] == false));
        self.runs += all.len();
        self.trusted_runs += trusted.len();
        print!("{:8} {system:80} {} trusted", family.table, trusted.len());
        for result in family.results {
            let ratio = scatter_over_error(&all, result);
            print!("  {result} {ratio:.2}");
            self.ratios.push(ratio);
            if trusted.len() > 1 && scatter_over_error(&trusted, result) > LARGEST_RATIO {
                self.overconfident.push(format!("{result} of {system}"));
            }
        }
        println!();
    }
}

fn assert_honest_errors(model: &str) {
    let mut tally = Tally::default();
    for family in FAMILIES.iter().filter(|family| family.model == model) {
        family.systems.iter().for_each(|system| tally.add(family, system));
    }
    let Tally { ratios, runs, trusted_runs, overconfident } = tally;
    let pooled =
        (ratios.iter().map(|ratio| ratio * ratio).sum::<f64>() / ratios.len() as f64).sqrt();
    println!("{model}: scatter over error {pooled:.2}, and {trusted_runs} of {runs} runs trusted");
    assert!(overconfident.is_empty(), "{overconfident:?}");
    assert!(POOLED_RATIOS.contains(&pooled));
    assert!(trusted_runs as f64 >= LEAST_TRUSTED_SHARE * runs as f64);
}

#[test]
#[ignore = "takes minutes"]
fn crystalline_errors_match_the_scatter_between_seeds() {
    assert_honest_errors("crystalline");
}

#[test]
#[ignore = "takes a minute"]
fn landau_errors_match_the_scatter_between_seeds() {
    assert_honest_errors("landau");
}

#[test]
#[ignore = "takes a minute"]
fn hexatic_errors_match_the_scatter_between_seeds() {
    assert_honest_errors("hexatic");
}
