//! Whole studies, planned and run in memory. They test the engine's planner too, which needs a
//! model to work on.

mod exponents;
mod shells;

use crate::{Crystalline, Request};
use membrane::Parameters;

type Run = engine::testing::Run<Parameters>;

fn request(input: &str) -> Request {
    engine::testing::request::<Crystalline>(input)
}

/// The request of a shell with this size, cutoff and inner cutoff, and these further `keys`. Its K
/// is `"auto"` unless they give it.
fn shell_request((size, cutoff, inner_cutoff): (u32, u32, u32), keys: &str) -> Request {
    let auto = if keys.contains("young_modulus") { "" } else { "young_modulus = 'auto'" };
    request(&format!(
        "[[shell]]\nsize = {size}\ncutoff = {cutoff}\ninner_cutoff = {inner_cutoff}\n{auto}\n{keys}"
    ))
}
