//! The membranes of the joint fit, and what each is worth to η.

use super::allocation::Source;
use super::{Assessment, Need, Stock};
use crate::cost::Cost;
use crate::exponents::Budget;
use crate::membrane::{CutoffShape, System};
use crate::sampler::Key;
use crate::study::{Errors, Request};

const SIZE_PER_CUTOFF: u32 = 10;
/// The couplings u = 0.15 and 0.4, near which G and K(M) have their smallest corrections.
const YOUNG_MODULI: [f64; 2] = [2.3, 6.2];
const CUTOFFS: [u32; 13] = [16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024];
const FIRST_CUTOFFS: usize = 4;
/// A larger cutoff joins once the study has cost as much as this many of its sweeps, in each family.
const SWEEPS_TO_AFFORD: f64 = 1000.0;
/// Cutoffs this far below the largest get no more sweeps. They would only make the data reject fits.
const SPAN: u32 = 8;
/// As the data sharpen they reject the stiff fits, so the cost grows as error⁻³, not error⁻².
const COST_POWER: f64 = 1.5;
/// The seconds that ±0.005 takes.
const USUAL_SECONDS: f64 = 400.0;

pub(super) fn assess(request: &Request, stock: &Stock) -> Assessment {
    let target = request.target.and_then(|target| target.eta).unwrap_or(f64::INFINITY);
    let key = |system| Key { system, tracer: None, seed: request.seed, walker: 0 };
    let keys = |&cutoff: &u32| {
        let (size, cutoff_shape) = (SIZE_PER_CUTOFF * cutoff, CutoffShape::Soft);
        YOUNG_MODULI.map(|young_modulus| key(System { size, cutoff, young_modulus, cutoff_shape }))
    };
    let has = |cutoff: &&u32| keys(cutoff).into_iter().all(|key| !stock.walkers(key).is_empty());
    let count = CUTOFFS.iter().take_while(has).count();
    let mut assessment = Assessment {
        ensembles: CUTOFFS[..count.max(FIRST_CUTOFFS)].iter().flat_map(keys).collect(),
        guessed_seconds: USUAL_SECONDS * (0.005 / target).powf(2.0 * COST_POWER),
        ..Assessment::default()
    };
    if count < FIRST_CUTOFFS {
        return assessment;
    }

    let Budget { eta, is_strained, parts } = Budget::new(&stock.sound_records());
    assessment.errors = Errors { eta: eta.map(|eta| eta.error), omega: None };
    // The spread of the fits is noisy, so what the noise makes on average must meet the target too.
    let noise: f64 = parts.iter().map(|(_, part)| part).sum();
    let excess = eta.map_or(3.0, |eta| noise.max(eta.error.powi(2)) / target.powi(2));
    if excess <= 1.0 {
        return assessment;
    }

    let is_systematic =
        is_strained || eta.is_none_or(|eta| eta.systematic_error > eta.statistical_error);
    let larger = CUTOFFS.get(count).map(keys).filter(|keys| {
        let sweep: f64 =
            keys.iter().map(|&key| Cost::of(&request.task(key, 1)).seconds_per_sweep).sum();
        is_systematic && SWEEPS_TO_AFFORD * sweep < stock.seconds()
    });
    assessment.ensembles.extend(larger.into_iter().flatten());
    let fed = || parts.iter().filter(|(system, _)| SPAN * system.cutoff >= CUTOFFS[count - 1]);
    let fed_noise: f64 = fed().map(|(_, part)| part).sum();
    let source = |&(system, part): &(System, f64)| Source {
        key: key(system),
        variances: [excess * part / fed_noise, 0.0],
    };
    assessment.need = match fed_noise > 0.0 {
        true if eta.is_some() || count < FIRST_CUTOFFS + 5 => {
            Need::Precision { sources: fed().map(source).collect(), power: COST_POWER }
        }
        _ => Need::Advice("the joint fit gives no η; `analyze` says why".into()),
    };
    assessment
}
