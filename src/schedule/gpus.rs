//! Which rank drives each GPU of a job.

use super::message::Offer;
use engine::mc::Hardware;
use gpu::Description;

/// While one task's thread adds up its measurements or saves its state, the other keeps the GPU busy.
pub const TASKS_PER_GPU: usize = 2;

pub struct SharedGpu {
    pub description: Description,
    pub host: String,
    pub rank: usize,
    /// Its place in that rank's offer.
    pub place: usize,
    /// It has failed, and gets no more work.
    pub is_retired: bool,
}

pub fn hardware_of(description: &Description) -> Hardware {
    if description.is_stand_in {
        Hardware::StandIn
    } else {
        Hardware::Gpu { compute_units: description.compute_units }
    }
}

/// Adds the GPUs of these ranks' `offers` that are new. Each goes to the rank that has the fewest
/// among those that see it, so no GPU has two ranks and none idles.
pub fn share_out(gpus: &mut Vec<SharedGpu>, offers: &[(usize, &Offer)]) {
    for (_, offer) in offers {
        for description in &offer.gpus {
            let host = &offer.affinity.host;
            let is_same = |gpu: &SharedGpu| {
                gpu.host == *host && gpu.description.identity == description.identity
            };
            if !gpus.iter().any(is_same) {
                gpus.push(with_its_rank(description, host, offers, gpus));
            }
        }
    }
}

/// Chooses the rank for a new GPU of this `host`, given the GPUs that are already `shared_out`.
fn with_its_rank(
    description: &Description,
    host: &str,
    offers: &[(usize, &Offer)],
    shared_out: &[SharedGpu],
) -> SharedGpu {
    let mut candidates = Vec::new();
    for &(rank, offer) in offers.iter().filter(|(_, offer)| offer.affinity.host == host) {
        if let Some(place) = offer.gpus.iter().position(|gpu| gpu.identity == description.identity)
        {
            candidates.push((rank, place));
        }
    }
    let load = |rank: usize| shared_out.iter().filter(|gpu| gpu.rank == rank).count();
    let least_busy = candidates.into_iter().min_by_key(|&(rank, _)| (load(rank), rank));
    let (rank, place) = least_busy.expect("one rank has offered it");
    SharedGpu {
        description: description.clone(),
        host: host.into(),
        rank,
        place,
        is_retired: false,
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::schedule::affinity::CpuAffinity;

    /// Each letter of `identities` is a GPU.
    pub fn offer(host: &str, identities: &str) -> Offer {
        let gpu = |identity: char| Description {
            name: "H100".into(),
            runtime: "CUDA".into(),
            identity: identity.into(),
            compute_units: 132,
            memory_bytes: 80 << 30,
            is_stand_in: false,
        };
        let mut affinity = CpuAffinity::here(1);
        affinity.host = host.into();
        Offer { affinity, gpus: identities.chars().map(gpu).collect(), troubles: Vec::new() }
    }

    #[test]
    fn every_gpu_of_every_node_gets_one_rank_however_they_are_handed_out() {
        let owners = |offers: &[(&str, &str)]| {
            let offers = Vec::from_iter(offers.iter().map(|(host, gpus)| offer(host, gpus)));
            let mut gpus = Vec::new();
            share_out(&mut gpus, &Vec::from_iter(offers.iter().enumerate()));
            Vec::from_iter(gpus.iter().map(|gpu| (gpu.rank, gpu.place)))
        };
        // Every rank sees all; each sees its own; one rank for all; and nodes that name theirs alike.
        assert_eq!(owners(&[("a", "xy"), ("a", "xy"), ("a", "xy")]), [(0, 0), (1, 1)]);
        assert_eq!(owners(&[("a", "x"), ("a", "y")]), [(0, 0), (1, 0)]);
        assert_eq!(owners(&[("a", "xyz")]), [(0, 0), (0, 1), (0, 2)]);
        assert_eq!(owners(&[("a", ""), ("b", "x"), ("b", "x"), ("c", "x")]), [(1, 0), (3, 0)]);
    }
}
