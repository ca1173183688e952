//! G(m) and K(M)/K along the axes, with the correlations of their noise.

use super::averages::{Chains, Split, heights, mean_product, mean_shapes};
use crate::energy::{Axes, Model};
use crate::sampling::{HeightRecord, OnMembrane};
use engine::mc::mean_of_estimates;
use engine::report::Noises;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise};

/// q⁴⟨|f(q)|²⟩/L² of one component, for the waves with this number along the axes.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Green {
    pub m: u32,
    pub q4_green: Estimate,
    /// The part q⁴|⟨f(q)⟩|²/L² of that. It is exactly 0 without a random force.
    pub frozen_q4_green: Estimate,
    /// The rest, whose error allows for the correlation of the other two. It is missing if nothing
    /// is frozen.
    pub thermal_q4_green: Option<Estimate>,
}

impl Green {
    /// Returns the variance about the frozen shape, which is all of G in a clean membrane.
    pub fn thermal(&self) -> Estimate {
        self.thermal_q4_green.unwrap_or(self.q4_green)
    }
}

/// K(M)/K, for the waves with this number along the axes.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Screening {
    pub m: u32,
    pub ratio: Estimate,
}

/// Returns the name under which a report has the noise of G along some `axes`.
pub fn green_column(axes: Axes) -> &'static str {
    match axes {
        Axes::Both => "green/q4_green",
        Axes::X => "green_x/q4_green",
        Axes::Y => "green_y/q4_green",
    }
}

/// Returns that name for the frozen part of G.
pub fn frozen_column(axes: Axes) -> &'static str {
    match axes {
        Axes::Both => "green/frozen_q4_green",
        Axes::X => "green_x/frozen_q4_green",
        Axes::Y => "green_y/frozen_q4_green",
    }
}

/// Returns that name for [`Green::thermal`] of a membrane with this `model`.
pub fn thermal_column(model: Model, axes: Axes) -> &'static str {
    match axes {
        _ if !model.has_frozen_part() => green_column(axes),
        Axes::Both => "green/thermal_q4_green",
        Axes::X => "green_x/thermal_q4_green",
        Axes::Y => "green_y/thermal_q4_green",
    }
}

/// Returns that name for K(M)/K.
pub fn screening_column(axes: Axes) -> &'static str {
    match axes {
        Axes::Both => "screening/ratio",
        Axes::X => "screening_x/ratio",
        Axes::Y => "screening_y/ratio",
    }
}

/// Returns G along some `axes`, and adds its noise to the `noises`.
pub fn green<P: OnMembrane>(chains: &Chains<P>, axes: Axes, noises: &mut Noises) -> Vec<Green> {
    let (membrane, model) = (chains.membrane(), chains.membrane().model());
    let Some(table) = membrane.green_axes().iter().position(|&own| own == axes) else {
        return Vec::new();
    };
    let unsplit = |(m, q4_green)| Green {
        m,
        q4_green,
        frozen_q4_green: Estimate::new(0.0, 0.0),
        thermal_q4_green: None,
    };
    let Some(Split { whole, frozen, thermal }) = split_green(chains, axes, table) else {
        let stored = |heights: &HeightRecord| {
            let sweeps = heights.mean_square_height.sweeps.iter().sum();
            Some((sweeps, stored_green(model, heights, axes)))
        };
        return (1..).zip(mean_of_stored(chains, stored)).map(unsplit).collect();
    };
    noises.insert(green_column(axes), Noise::of_blocks(&whole));
    let mut rows = Vec::from_iter((1..).zip(whole.estimates()).map(unsplit));
    if model.has_frozen_part() {
        noises.insert(frozen_column(axes), Noise::of_blocks(&frozen));
        noises.insert(thermal_column(model, axes), Noise::of_blocks(&thermal));
        for (index, row) in rows.iter_mut().enumerate() {
            row.frozen_q4_green = frozen.estimate(index);
            row.thermal_q4_green = Some(thermal.estimate(index));
        }
    }
    rows
}

/// Averages one `table` of G on the axes, if every chain has kept its blocks.
fn split_green<P: OnMembrane>(chains: &Chains<P>, axes: Axes, table: usize) -> Option<Split> {
    if chains.records().iter().any(|record| heights(record).axial_green.is_empty()) {
        return None;
    }
    let model = chains.membrane().model();
    let weights_of_point = |number: u32| {
        let count = (axes.waves(number).len() * model.components) as f64;
        axes.waves(number).map(|m| (m, model.lattice().norm_fourth(m) / count)).collect()
    };
    let weights = Vec::from_iter((1..=axes.reach(model.lattice())).map(weights_of_point));
    chains.split(chains.mean(|heights| heights.axial_green.get(table))?, &weights)
}

/// Returns K(M)/K along some `axes`, and adds its noise to the `noises`.
///
/// It is the response of the stress to a strain with the wave vector M, and so takes the variance of
/// Φ about its mean. Under disorder that mean is not 0, and we add its square back.
pub fn screening<P: OnMembrane>(
    chains: &Chains<P>,
    axes: Axes,
    noises: &mut Noises,
) -> Vec<Screening> {
    let points = Vec::from_iter(Axes::points(chains.membrane().model().lattice()));
    let Some(first) = points.iter().position(|&(own, _)| own == axes) else { return Vec::new() };
    let columns = first..first + points.iter().filter(|&&(own, _)| own == axes).count();
    let row = |(m, ratio)| Screening { m, ratio };

    let has_blocks = |heights: &HeightRecord| {
        heights.elasticity.as_ref().is_some_and(|part| part.screening_blocks.is_some())
    };
    let mean = chains.mean(|heights| heights.elasticity.as_ref()?.screening_blocks.as_ref());
    let mean = mean.filter(|_| chains.records().iter().all(|record| has_blocks(heights(record))));
    let Some(mean) = mean else {
        let stored = |heights: &HeightRecord| {
            let elasticity = heights.elasticity.as_ref()?;
            let sweeps = elasticity.moments.sweeps.iter().sum();
            (!elasticity.screening.is_empty()).then(|| (sweeps, elasticity.screening.clone()))
        };
        return (1..).zip(mean_of_stored(chains, stored)).map(row).collect();
    };
    let mut mean = mean.map_linear(|all| all[columns.clone()].to_vec());
    let lacking = chains.over_realisations(|own| {
        let (shapes, waves) = (mean_shapes(own)?, axes.waves(1).len());
        let square = |wave: usize| mean_product(shapes.iter().map(|shape| shape.strains[wave]));
        let of_point = |point: usize| (waves * point..waves * (point + 1)).map(square).sum::<f64>();
        Some(columns.clone().map(|point| -of_point(point) / waves as f64).collect())
    });
    if let Some(lacking) = lacking {
        mean = mean.less(&lacking);
    }
    noises.insert(screening_column(axes), Noise::of_blocks(&mean));
    (1..).zip(mean.estimates()).map(row).collect()
}

/// Older results files lack the blocks of these curves. Each walker then gives its sweeps and its
/// `stored` means instead.
fn mean_of_stored<P: OnMembrane>(
    chains: &Chains<P>,
    stored: impl Fn(&HeightRecord) -> Option<(u64, Vec<Estimate>)>,
) -> Vec<Estimate> {
    mean_of_estimates(
        chains.records().iter().filter_map(|record| stored(heights(record))).collect(),
    )
}

/// Picks the waves on some `axes` from the means that a record has for every mode.
fn stored_green(model: Model, heights: &HeightRecord, axes: Axes) -> Vec<Estimate> {
    let (modes, greens) = match axes {
        Axes::Both => (Vec::from_iter(model.classes()), &heights.q4_green),
        Axes::X | Axes::Y => (Vec::from_iter(model.quadrant()), &heights.directed_green),
    };
    let on_axis = modes.into_iter().zip(greens).filter(|(m, _)| axes.pick([m.y, m.x]) == 0);
    on_axis.map(|(_, &green)| green).collect()
}
