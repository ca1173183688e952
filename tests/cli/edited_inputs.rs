//! After any edits to its input, a folder's report is that of a new folder with the last input.
//!
//! The manual makes two exceptions, which these edits keep to. Fewer `sweeps` discard none, so they
//! only grow here. And copies of a sheet may keep their tasks, and with them their order.

use crate::support::{Scratch, remove_field};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde_json::Value;

/// A kind of table, with one key that lists its systems.
struct Kind {
    text: &'static str,
    key: &'static str,
    values: &'static [&'static str],
}

const SHEETS: usize = 2;
/// The sheets come first, and then the other tables that spell out their tasks.
const SPELT_OUT: usize = 8;
const KINDS: [Kind; 11] = [
    Kind {
        text: "[[sheet]]\nmaterial = 'graphene'\nsize = '1 nm'\ntension = [0, '1 N/m']",
        key: "temperature",
        values: &["'100 K'", "'300 K'", "'600 K'"],
    },
    Kind {
        text: "[[sheet]]\nmaterial = 'h-BN'\nsize = '1.2 nm'\ntemperature = '300 K'",
        key: "strain",
        values: &["0", "0.002", "0.01"],
    },
    Kind {
        text: "[[membrane]]\nsize = 20\ncutoff = 2",
        key: "young_modulus",
        values: &["3", "5", "9"],
    },
    Kind {
        text: "[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2",
        key: "young_modulus",
        values: &["6", "12", "24"],
    },
    Kind {
        text: "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 3\nu = 1",
        key: "r",
        values: &["-0.2", "0", "0.3"],
    },
    Kind {
        text: "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 3\ninner_cutoff = 1\nr = -0.3",
        key: "u",
        values: &["0.1", "0.15", "0.2"],
    },
    Kind {
        text: "[[hexatic]]\nsize = 20\ncutoff = 2\nbending_rigidity = 4\nmu = 0.05",
        key: "hexatic_stiffness",
        values: &["0", "8", "16"],
    },
    Kind {
        text: "[[hexatic]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2\nhexatic_stiffness = 16\nmu = 0.05",
        key: "bending_rigidity",
        values: &["4", "5", "6"],
    },
    Kind {
        text: "[[shell]]\nsize = 40\ncutoff = 4\nyoung_modulus = 'auto'",
        key: "inner_cutoff",
        values: &["2", "3"],
    },
    Kind {
        text: "[[landau]]\ndimension = 1\ncutoff = 2\ninner_cutoff = 1\nr = 'auto'\nu = 'auto'",
        key: "sigma",
        values: &["0.4", "0.7"],
    },
    Kind {
        text: "[[hexatic]]\nsize = 20\ncutoff = 3\ninner_cutoff = 2\nbending_rigidity = 'auto'\nmu = 'auto'",
        key: "hexatic_stiffness",
        values: &["16", "40"],
    },
];
const LABELS: [&str; 5] = [
    "",
    "name = 'A'",
    "name = 'B'",
    "name = 'B'\nareal_density = '2 mg/m^2'",
    "areal_density = '5 mg/m^2'",
];
/// Each can be rebuilt, or done without.
const FILES: [&str; 3] = ["results.h5", "last-input.toml", "checkpoints"];

struct Table {
    kind: usize,
    values: Vec<&'static str>,
    labels: &'static str,
}

struct Input {
    tables: Vec<Table>,
    sweeps: u64,
    walkers: u32,
    /// So many of the [`KINDS`] may be added.
    kinds: usize,
    has_had_copies: bool,
}

impl Table {
    /// Some of the values of its kind, in any order.
    fn choose_values(&mut self, random: &mut Random) {
        self.values = KINDS[self.kind].values.to_vec();
        self.values.shuffle(random);
        self.values.truncate(random.random_range(1..=self.values.len()));
    }
}

impl Input {
    fn text(&self) -> String {
        let Self { sweeps, walkers, .. } = self;
        let mut text = format!("[sampling]\nwarmup = 40\nsweeps = {sweeps}\nwalkers = {walkers}\n");
        for Table { kind, values, labels } in &self.tables {
            let Kind { text: start, key, .. } = KINDS[*kind];
            text += &format!("{start}\n{key} = [{}]\n{labels}\n", values.join(", "));
        }
        text
    }

    /// Only a sheet may be there twice.
    fn add_table(&mut self, kind: usize, random: &mut Random) {
        let is_there = self.tables.iter().any(|table| table.kind == kind);
        if is_there && kind >= SHEETS {
            return;
        }
        self.has_had_copies |= is_there;
        let labels = if kind < SHEETS { LABELS.choose(random).unwrap() } else { "" };
        let mut table = Table { kind, values: Vec::new(), labels };
        table.choose_values(random);
        self.tables.insert(random.random_range(0..=self.tables.len()), table);
    }

    fn edit(&mut self, random: &mut Random) {
        let place = random.random_range(0..self.tables.len());
        match random.random_range(0..8) {
            0 => self.add_table(random.random_range(0..self.kinds), random),
            1 => self.add_table(random.random_range(0..SHEETS), random),
            2 if self.tables.len() > 1 => drop(self.tables.remove(place)),
            3 => self.tables.shuffle(random),
            4 => {
                for sheet in self.tables.iter_mut().filter(|table| table.kind < SHEETS) {
                    sheet.labels = LABELS.choose(random).unwrap();
                }
            }
            5 => self.sweeps += 100,
            6 => self.walkers = 3 - self.walkers,
            _ => self.tables[place].choose_values(random),
        }
    }
}

/// Without the names of the sheets' tasks, and with the sheets, headlines and warnings in a fixed order.
fn regardless_of_copies(mut report: Value) -> Value {
    remove_field(&mut report, "task");
    report["sheets"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    let headlines = report["headlines"].as_array_mut().unwrap();
    for headline in headlines.iter_mut() {
        // The source of a sheet's headline begins with its place in that order, as in `sheet 2: `.
        let source = headline["source"].as_str().unwrap();
        if let Some((_, sheet)) = source.split_once(": ").filter(|_| source.starts_with("sheet ")) {
            headline["source"] = sheet.into();
        }
    }
    headlines.sort_by_key(Value::to_string);
    report["warning_codes"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    // Their texts name tasks, and the first sheet with some trouble.
    remove_field(&mut report, "warnings");
    report
}

/// Starts with tables of these `first` kinds, and runs one folder after each of several rounds of edits.
fn assert_edits_leave_no_trace(seed: u64, first: &[usize], kinds: usize, rounds: usize) {
    let random = &mut Random::seed_from_u64(seed);
    let mut input =
        Input { tables: Vec::new(), sweeps: 200, walkers: 1, kinds, has_had_copies: false };
    first.iter().for_each(|&kind| input.add_table(kind, random));
    let (scratch, mut history) = (Scratch::new(""), format!("seed {seed}\n{}", input.text()));
    scratch.run_input(&input.text(), "out");
    for _ in 0..rounds {
        if random.random_bool(0.25) {
            let removal = format!("rm -r out/{}", FILES.choose(random).unwrap());
            scratch.shell(&removal).output().unwrap();
            history += &format!("---- {removal}\n");
        }
        (0..3).for_each(|_| input.edit(random));
        history += &format!("----\n{}", input.text());
        scratch.run_input(&input.text(), "out");
    }
    scratch.run_input(&input.text(), "fresh");
    let report = |path: &str| {
        let report = scratch.report(path);
        if input.has_had_copies { regardless_of_copies(report) } else { report }
    };
    let fresh = report("fresh");
    for path in ["out", "out/results.h5"] {
        for (name, part) in report(path).as_object().unwrap() {
            assert!(*part == fresh[name], "the {name} of {path} differ after\n{history}");
        }
    }
    let [status, of_fresh] =
        ["out", "fresh"].map(|folder| scratch.json(&format!("status {folder}")));
    for name in ["state", "tasks", "finished_tasks", "progress", "results_are_behind"] {
        assert_eq!(status[name], of_fresh[name], "the {name} after\n{history}");
    }
}

#[test]
fn a_few_sequences_of_edits_leave_no_trace() {
    for (seed, first) in (1..).zip([[0, 2, 5], [1, 4, 7], [0, 3, 6]]) {
        assert_edits_leave_no_trace(seed, &first, SPELT_OUT, 3);
    }
}

#[test]
#[ignore = "takes minutes"]
fn many_sequences_of_edits_leave_no_trace() {
    for seed in 10..50 {
        let first = [seed as usize % SHEETS, seed as usize % SPELT_OUT];
        assert_edits_leave_no_trace(seed, &first, SPELT_OUT, 6);
    }
}

#[test]
#[ignore = "takes minutes"]
fn edits_leave_no_trace_where_the_program_chooses_the_couplings() {
    for (seed, kind) in (100..106).zip((SPELT_OUT..KINDS.len()).cycle()) {
        assert_edits_leave_no_trace(seed, &[kind], KINDS.len(), 4);
    }
}
