//! Whole simulations against values from independent samplers and exact results.
//!
//! Agreement means four combined standard errors, which chance exceeds about once in 2,000 times
//! with errors from some 20 blocks. Each test also bounds its own error, so that it has teeth.

mod chains;
mod further_terms;
mod membranes;
mod tracers;

use crate::{Record, Task};
use engine::mc::Update;
use engine::testing::simulate;
use serde_json::Value;
use stats::Estimate;

fn rows(json: &str) -> Vec<Value> {
    serde_json::from_str(json).unwrap()
}

fn integer(row: &Value, key: &str) -> u32 {
    row[key].as_u64().unwrap() as u32
}

fn estimate(value: &Value) -> Estimate {
    serde_json::from_value(value.clone()).unwrap()
}

fn run(task: Task) -> Record {
    simulate(task).record().unwrap()
}
