//! How random curvature changes with the size: effective exponents between membranes of two cutoffs.
//!
//! A *series* is a set of disordered membranes that differ in their size alone. In each we take
//! |m|⁴ G as the mean over one band of long waves. The box acts on that band alike at every size, so
//! its slope against ln l needs no fit:
//!
//! ```text
//! thermal part ∝ l^(−η_thermal)      frozen part ∝ l^(−η_frozen)      their ratio f_eff ∝ l^(−φ)
//! ```
//!
//! A harmonic membrane has f_eff = f. If the disorder is weak, the stiffening of the clean membrane
//! acts twice on the frozen part, so η_frozen = 2η and φ = η. Where disorder persists, φ ≤ 0.

#[cfg(test)]
mod tests;
pub mod text;

use engine::report::Noises;
use membrane::Parameters;
use membrane::energy::{CutoffShape, Tension};
use membrane::results::{Chains, Membrane, Split};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled};

/// The band has the waves with |m| up to this, or up to half the smallest cutoff if that is less.
const LARGEST_BAND: u32 = 4;

/// A disordered membrane, with the chains that it was measured on.
pub struct Member<'a> {
    pub chains: Chains<'a, Parameters>,
    pub membrane: Membrane,
}

/// One series, whose membranes share all but their size.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct DisorderScaling {
    pub disorder: f64,
    pub young_modulus: f64,
    pub cutoff_over_size: f64,
    pub cutoff_shape: CutoffShape,
    pub components: u32,
    /// The band has all modes with |m| up to this.
    pub band: u32,
    /// The band's means, in the order of the cutoffs.
    pub sizes: Vec<BandPoint>,
    /// The exponents between neighbouring cutoffs.
    pub steps: Vec<Step>,
    /// Whether any of its `sizes` is distrusted.
    pub distrusted: bool,
    #[serde(skip)]
    pub noises: Noises,
}

/// The means of q⁴G/L² over the band, in one membrane.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct BandPoint {
    pub size: u32,
    pub cutoff: u32,
    pub q4_green: Estimate,
    pub thermal_q4_green: Estimate,
    pub frozen_q4_green: Estimate,
    /// The frozen part over the thermal one.
    pub effective_disorder: Estimate,
    pub distrusted: bool,
}

/// The effective exponents between two cutoffs. One is missing if its part of G is lost in its noise.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Step {
    pub smaller_cutoff: u32,
    pub larger_cutoff: u32,
    /// The exponent of the whole G.
    pub eta: Option<Estimate>,
    pub thermal_eta: Option<Estimate>,
    pub frozen_eta: Option<Estimate>,
    /// The exponent φ with which the effective disorder fades.
    pub disorder_exponent: Option<Estimate>,
    pub distrusted: bool,
}

/// Sorts the `members` into series, and analyses those with several sizes. Membranes under tension
/// are left out, since a tension cuts the power laws off.
pub fn series(members: &[Member]) -> Vec<DisorderScaling> {
    // Positive numbers sort as their bits do.
    let key = |member: &Member| {
        let Membrane { components, cutoff_shape, young_modulus, disorder, .. } = member.membrane;
        let numbers = [young_modulus, cutoff_over_size(&member.membrane), disorder];
        (components, cutoff_shape, numbers.map(f64::to_bits))
    };
    let mut sorted =
        Vec::from_iter(members.iter().filter(|member| member.membrane.tension == Tension::ZERO));
    sorted.sort_by_key(|member| (key(member), member.membrane.cutoff));
    let groups = sorted.chunk_by(|a, b| key(a) == key(b));
    groups.filter(|group| group.len() > 1).filter_map(DisorderScaling::new).collect()
}

fn cutoff_over_size(membrane: &Membrane) -> f64 {
    f64::from(membrane.cutoff) / f64::from(membrane.size)
}

impl BandPoint {
    fn new(Member { chains, membrane }: &Member, band: u32) -> Option<Self> {
        let Split { whole, frozen, thermal } = chains.band_green(band.into())?;
        let blocks = frozen.residuals.iter().zip(&thermal.residuals);
        let both = Resampled {
            values: vec![frozen.values[0], thermal.values[0]],
            residuals: blocks.map(|(frozen, thermal)| vec![frozen[0], thermal[0]]).collect(),
        };
        Some(Self {
            size: membrane.size,
            cutoff: membrane.cutoff,
            q4_green: whole.estimate(0),
            thermal_q4_green: thermal.estimate(0),
            frozen_q4_green: frozen.estimate(0),
            effective_disorder: both.map(|parts| vec![parts[0] / parts[1]]).estimate(0),
            distrusted: membrane.distrusted,
        })
    }
}

/// The exponents of one of the band's means along a series.
struct Slopes {
    exponents: Vec<Option<Estimate>>,
    noise: Noise,
}

impl Slopes {
    /// Each membrane draws its own disorder, so two steps share only the point between them.
    fn new(sizes: &[BandPoint], mean: fn(&BandPoint) -> Estimate) -> Self {
        let (mut exponents, mut sources) = (Vec::new(), Vec::new());
        for (first, pair) in sizes.windows(2).enumerate() {
            let (smaller, larger) = (mean(&pair[0]), mean(&pair[1]));
            if !(smaller.is_above_noise() && larger.is_above_noise()) {
                exponents.push(None);
                sources.push(Vec::new());
                continue;
            }
            let span = (f64::from(pair[1].cutoff) / f64::from(pair[0].cutoff)).ln();
            let errors = [smaller, larger].map(|point| point.relative_error() / span);
            let exponent = (smaller.value / larger.value).ln() / span;
            exponents.push(Some(Estimate::new(exponent, errors[0].hypot(errors[1]))));
            sources.push(vec![(first, errors[0]), (first + 1, -errors[1])]);
        }
        Self { exponents, noise: Noise::of_sources(sources) }
    }
}

impl DisorderScaling {
    fn new(members: &[&Member]) -> Option<Self> {
        let first = &members[0].membrane;
        let band = (first.cutoff / 2).clamp(1, LARGEST_BAND);
        let points = members.iter().map(|member| BandPoint::new(member, band));
        let sizes: Vec<BandPoint> = points.collect::<Option<_>>()?;

        let whole = Slopes::new(&sizes, |point| point.q4_green);
        let thermal = Slopes::new(&sizes, |point| point.thermal_q4_green);
        let frozen = Slopes::new(&sizes, |point| point.frozen_q4_green);
        let ratio = Slopes::new(&sizes, |point| point.effective_disorder);
        let step = |(index, pair): (usize, &[BandPoint])| Step {
            smaller_cutoff: pair[0].cutoff,
            larger_cutoff: pair[1].cutoff,
            eta: whole.exponents[index],
            thermal_eta: thermal.exponents[index],
            frozen_eta: frozen.exponents[index],
            disorder_exponent: ratio.exponents[index],
            distrusted: pair[0].distrusted || pair[1].distrusted,
        };
        Some(Self {
            disorder: first.disorder,
            young_modulus: first.young_modulus,
            cutoff_over_size: cutoff_over_size(first),
            cutoff_shape: first.cutoff_shape,
            components: first.components,
            band,
            steps: sizes.windows(2).enumerate().map(step).collect(),
            distrusted: sizes.iter().any(|point| point.distrusted),
            sizes,
            noises: Noises::from([
                ("steps/eta", whole.noise),
                ("steps/thermal_eta", thermal.noise),
                ("steps/frozen_eta", frozen.noise),
                ("steps/disorder_exponent", ratio.noise),
            ]),
        })
    }
}
