//! Seeded property tests, and random damage to files.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// Checks a property on `cases` values, the same ones in every run, and shrinks any that fails.
pub fn for_all<S: Strategy>(cases: u32, values: S, check: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&values, |value| {
        check(value);
        Ok(())
    });
    outcome.unwrap();
}

/// What disks, transfers and editors do to a file, at some place in it.
#[derive(Clone, Debug)]
pub enum Damage {
    FlippedBit(Index, u8),
    Overwritten(Index, Vec<u8>),
    Zeroed(Index, usize),
    Truncated(Index),
    Inserted(Index, Vec<u8>),
    Removed(Index, usize),
}

pub fn damage() -> impl Strategy<Value = Damage> {
    let (place, bytes) = (any::<Index>, || prop::collection::vec(any::<u8>(), 1..16));
    prop_oneof![
        6 => (place(), 0..8u8).prop_map(|(at, bit)| Damage::FlippedBit(at, bit)),
        3 => (place(), bytes()).prop_map(|(at, bytes)| Damage::Overwritten(at, bytes)),
        3 => (place(), 0..13u32).prop_map(|(at, power)| Damage::Zeroed(at, 1 << power)),
        1 => place().prop_map(Damage::Truncated),
        1 => (place(), bytes()).prop_map(|(at, bytes)| Damage::Inserted(at, bytes)),
        1 => (place(), 1..16usize).prop_map(|(at, count)| Damage::Removed(at, count)),
    ]
}

impl Damage {
    pub fn apply(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let length = bytes.len();
        let span =
            |at: &Index, count: usize| at.index(length)..length.min(at.index(length) + count);
        match self {
            _ if length == 0 => {}
            Self::FlippedBit(at, bit) => bytes[at.index(length)] ^= 1 << bit,
            Self::Overwritten(at, new) => {
                bytes[span(at, new.len())].iter_mut().zip(new).for_each(|(old, new)| *old = *new)
            }
            Self::Zeroed(at, count) => bytes[span(at, *count)].fill(0),
            Self::Truncated(at) => bytes.truncate(at.index(length)),
            Self::Inserted(at, new) => drop(bytes.splice(span(at, 0), new.clone())),
            Self::Removed(at, count) => drop(bytes.drain(span(at, *count))),
        }
        bytes
    }
}
