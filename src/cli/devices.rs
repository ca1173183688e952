//! `--device` and `FMCRG_GPU`: which GPUs a command uses, and what it says of them.

use crate::schedule::hardware_of;
use engine::cost::Accelerator;
use engine::error::{Error, Result};
use gpu::{Choice, Description, Found};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum DeviceChoice {
    /// A GPU, if there is one and the work gains from it
    #[default]
    Auto,
    /// The CPU alone
    Cpu,
    /// A GPU for all that can run there; it is an error if there is none
    Gpu,
}

impl DeviceChoice {
    /// Returns the GPUs that this process sees.
    pub fn look_for_gpus(self) -> Result<Found> {
        let name = std::env::var("FMCRG_GPU").unwrap_or_default();
        let runtime = Choice::named(name.trim()).ok_or_else(|| {
            Error::BadInput(format!(
                "FMCRG_GPU is \"{name}\", but must be cuda, opencl or opencl-cpu"
            ))
        })?;
        Ok(if self == Self::Cpu {
            Found::default()
        } else {
            gpu::discover(runtime, self == Self::Gpu)
        })
    }

    /// Chooses the kind of GPU that tasks are planned for, which is that of the job's first one.
    /// It also reports the `troubles` in finding the `gpus`.
    pub fn accelerator(
        self,
        gpus: &[Description],
        troubles: &BTreeSet<String>,
    ) -> Result<Option<Accelerator>> {
        let is_forced = self == Self::Gpu;
        if is_forced && gpus.is_empty() {
            let causes: String = troubles.iter().map(|trouble| format!("; {trouble}")).collect();
            return Err(Error::BadInput(format!(
                "`--device gpu` finds no GPU that it can use{causes}"
            )));
        }
        let consequence =
            if gpus.is_empty() { "no GPU is used" } else { "CUDA or some GPUs may go unused" };
        for trouble in troubles {
            log::warn!("{consequence}, since {trouble}");
        }
        Ok(gpus.first().map(|first| Accelerator { hardware: hardware_of(first), is_forced }))
    }
}

/// Names some GPUs, as in `2 × NVIDIA A100 (CUDA)`.
pub fn in_words(gpus: &[Description]) -> String {
    let mut counts = BTreeMap::new();
    for gpu in gpus {
        *counts.entry(gpu.to_string()).or_insert(0) += 1;
    }
    let counted = |(name, count): (String, usize)| {
        if count == 1 { name } else { format!("{count} × {name}") }
    };
    Vec::from_iter(counts.into_iter().map(counted)).join(" and ")
}
