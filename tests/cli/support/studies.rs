//! Small studies that many tests run.

/// One cheap task. A test may add keys to its table, such as `sweeps`.
pub const SMALL_STUDY: &str = "[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\n";
/// The same task, for tests in which it only has to finish.
pub const SHORT_STUDY: &str =
    "[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\nsweeps = 500\n";
/// A membrane that a GPU can run, with the square cutoff, two components and unequal tensions.
pub const SMALL_GPU_STUDY: &str = "[[membrane]]\nsize = 30\ncutoff = 3\nyoung_modulus = 9\ncomponents = 2\ntension = { x = 0.3, y = 0.05 }\nupdate = 'hmc'\n";

/// One task that is far too long to finish. It keeps one core busy while a test waits for something.
pub const ENDLESS_TASK: &str =
    "[[membrane]]\nsize = 40\ncutoff = 4\nyoung_modulus = 1\nsweeps = 1e11\n";

/// Nine tasks: two tracers and a free membrane for each of the three updates. Those of the heat bath
/// have a target error, and the last membrane has the soft cutoff.
pub fn mixed_study(sweeps: u64) -> String {
    let mut text = format!(
        "seed = 3\n[sampling]\nwarmup = 40\nsweeps = {sweeps}\nmax_sweeps = {}\n",
        2 * sweeps
    );
    for (k, update) in [(5, "metropolis"), (6, "heat-bath"), (7, "hmc")] {
        let target = if k == 6 { "target_error = 0.002" } else { "" };
        let rest =
            format!("size = 40\ncutoff = 4\nyoung_modulus = {k}\nupdate = '{update}'\n{target}\n");
        text += &format!("[[shell]]\ninner_cutoff = 2\n{rest}[[membrane]]\n{rest}");
        if update == "hmc" {
            text += "cutoff_shape = 'soft'\n";
        }
    }
    text
}

/// The same nine tasks, far too long to finish.
pub fn endless_study() -> String {
    mixed_study(1_000_000_000)
}
