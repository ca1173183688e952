//! Records the commit that the program is built from, for the results files, and refuses a
//! static build that would silently not be one.

use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// `cargo package` leaves the commit in a file.
fn packaged_commit() -> Option<String> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(info.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_owned())
}

fn checked_out_commit() -> Option<String> {
    // Without this, git would answer for any repository further up.
    std::fs::metadata(".git").ok()?;
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    println!("cargo::rerun-if-changed={log}\ncargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=crates");
    let edited = !git(&["status", "--porcelain", "--", "src", "crates", "Cargo.toml"])?.is_empty();
    Some(git(&["rev-parse", "HEAD"])? + if edited { "-edited" } else { "" })
}

fn main() {
    println!("cargo::rerun-if-env-changed=HDF5_DIR");
    if ["CARGO_FEATURE_STATIC_HDF5", "HDF5_DIR"].iter().all(|name| std::env::var_os(name).is_some())
    {
        println!("cargo::error=HDF5_DIR is set, and would override `static-hdf5`; unset it");
    }
    println!("cargo::rerun-if-env-changed=FMCRG_COMMIT");
    let commit =
        std::env::var("FMCRG_COMMIT").ok().or_else(packaged_commit).or_else(checked_out_commit);
    println!("cargo::rustc-env=FMCRG_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
}
