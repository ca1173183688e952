//! A `[[shell]]` or `[[membrane]]` that spells out its systems.

use engine::input::{Checked, Table, Value};
use engine::tables::{check_task_count, combinations};
use membrane::energy::{
    COMPONENTS, CUTOFFS, CutoffShape, SIZES, System, TENSIONS, Tension, YOUNG_MODULI,
};
use membrane::loads::tensions;
use membrane::{Parameters, Tracer};

/// Well above the K* of the paper's shells, and typical of a modulus in N/m.
const SUSPICIOUS_YOUNG_MODULUS: f64 = 100.0;

/// The size, cutoff and tracer of a task.
pub type Geometry = (u32, u32, Option<Tracer>);

/// Every geometry, with every number of components, at every K and tension.
pub struct Grid {
    geometries: Vec<Geometry>,
    cutoff_shape: CutoffShape,
    components: Vec<u32>,
    young_moduli: Vec<f64>,
    tensions: Vec<Tension>,
    derivatives: bool,
}

impl Grid {
    pub fn read(table: &Table, is_shell: bool) -> Checked<Self> {
        let cutoff_shape = table.choice("cutoff_shape")?;
        let grid = Self {
            cutoff_shape,
            geometries: if is_shell {
                shell_geometries(table)?
            } else {
                membrane_geometries(table, cutoff_shape)?
            },
            components: components(table)?,
            young_moduli: table.require("young_modulus")?.numbers(YOUNG_MODULI)?,
            tensions: table
                .read("tension", |whole| tensions(whole, TENSIONS, |value| value.float()))?
                .unwrap_or(vec![Tension::ZERO]),
            derivatives: table.read("derivatives", |value| value.truth())?.unwrap_or(false),
        };
        let cause = match () {
            () if !grid.derivatives => return Ok(grid),
            () if cutoff_shape != CutoffShape::Soft => {
                "needs a cutoff that can vary smoothly; add cutoff_shape = \"soft\""
            }
            () if grid.tensions.iter().any(|&tension| tension != Tension::ZERO) => {
                "is for membranes with no `tension`, since only those scale with the cutoff; give the others a table of their own"
            }
            () => return Ok(grid),
        };
        Err(table.require("derivatives")?.error(cause))
    }

    pub fn count(&self) -> usize {
        let Self { geometries, components, young_moduli, tensions, .. } = self;
        combinations([geometries.len(), components.len(), young_moduli.len(), tensions.len()])
    }

    /// About the `value` of its `young_modulus`.
    pub fn doubt_about_units(&self, value: &Value) -> Option<String> {
        let least = self.young_moduli.iter().copied().fold(f64::INFINITY, f64::min);
        (least >= SUSPICIOUS_YOUNG_MODULUS).then(|| {
            value.error(format!(
                "has {least}, in units where κ = kT = a = 1; if that is meant in N/m, use a [[sheet]] with young_modulus = \"{least} N/m\""
            ))
        })
    }

    pub fn systems(&self) -> Vec<Parameters> {
        let (mut all, cutoff_shape) = (Vec::new(), self.cutoff_shape);
        for &(size, cutoff, tracer) in &self.geometries {
            for &components in &self.components {
                for &young_modulus in &self.young_moduli {
                    all.extend(self.tensions.iter().map(|&tension| {
                        let system = System {
                            size,
                            cutoff,
                            young_modulus,
                            cutoff_shape,
                            components,
                            tension,
                        };
                        Parameters {
                            tracer,
                            derivatives: self.derivatives,
                            ..Parameters::free(system)
                        }
                    }));
                }
            }
        }
        all
    }
}

pub fn components(table: &Table) -> Checked<Vec<u32>> {
    Ok(table.read("components", |value| value.counts(COMPONENTS).map(distinct))?.unwrap_or(vec![1]))
}

/// Each size with its cutoff. A single size or cutoff serves all.
fn sizes_and_cutoffs(table: &Table) -> Checked<Vec<(u32, u32)>> {
    let (size_value, cutoff_value) = (table.require("size")?, table.require("cutoff")?);
    let (mut sizes, mut cutoffs) = (size_value.counts(SIZES)?, cutoff_value.counts(CUTOFFS)?);
    // A list of one number is more likely unfinished than meant for all.
    if sizes.len() == 1 && !size_value.is_list() {
        sizes.resize(cutoffs.len(), sizes[0]);
    } else if cutoffs.len() == 1 && !cutoff_value.is_list() {
        cutoffs.resize(sizes.len(), cutoffs[0]);
    }
    if cutoffs.len() != sizes.len() {
        return Err(cutoff_value.must_be(format!(
            "a single number, or a list with one number for each of the {} in `size`",
            sizes.len()
        )));
    }
    let pairs = Vec::from_iter(sizes.into_iter().zip(cutoffs));
    if let Some((size, cutoff)) = pairs.iter().find(|&&(size, cutoff)| size < 2 * cutoff) {
        let cause = format!("is {size}, but must be at least twice the `cutoff` {cutoff}");
        return Err(size_value.error(cause));
    }
    Ok(pairs)
}

/// One for each size with its cutoff, each inner cutoff and each tracer.
pub fn shell_geometries(table: &Table) -> Checked<Vec<Geometry>> {
    let mut boxes = sizes_and_cutoffs(table)?;
    boxes.sort_unstable();
    boxes.dedup();
    let lowest_cutoff = boxes.iter().map(|&(_, cutoff)| cutoff).fold(u32::MAX, u32::min);
    let tracers = tracers(table, lowest_cutoff)?;
    check_task_count(table, combinations([boxes.len(), tracers.len()]))?;
    let mut geometries = Vec::new();
    for (size, cutoff) in boxes {
        geometries.extend(tracers.iter().map(|&tracer| (size, cutoff, Some(tracer))));
    }
    Ok(geometries)
}

/// Those of all inner cutoffs, which must lie below the `cutoff`.
fn tracers(table: &Table, cutoff: u32) -> Checked<Vec<Tracer>> {
    let inner_cutoffs = table.require("inner_cutoff")?;
    let listed = table.read("tracers", |tracers| tracers.counts(CUTOFFS).map(distinct))?;
    let shape = table.choice("tracer_shape")?;
    let mut tracers = Vec::new();
    for inner_cutoff in distinct(inner_cutoffs.counts(CUTOFFS)?) {
        if inner_cutoff >= cutoff {
            let cause = format!("is {inner_cutoff}, but must be below the `cutoff` {cutoff}");
            return Err(inner_cutoffs.error(cause));
        }
        for j in listed.clone().unwrap_or_else(|| (1..=inner_cutoff).collect()) {
            if j > inner_cutoff {
                let cause =
                    format!("has {j}, which is no slow mode: `inner_cutoff` is {inner_cutoff}");
                return Err(table.require("tracers")?.error(cause));
            }
            tracers.push(Tracer { inner_cutoff, j, shape });
        }
    }
    Ok(tracers)
}

fn membrane_geometries(table: &Table, shape: CutoffShape) -> Checked<Vec<Geometry>> {
    let boxes = sizes_and_cutoffs(table)?;
    if shape == CutoffShape::Soft && boxes.iter().any(|&(_, cutoff)| cutoff == 1) {
        let cause = "is 1, but a soft cutoff keeps no mode unless it is 2 or more";
        return Err(table.require("cutoff")?.error(cause));
    }
    Ok(boxes.into_iter().map(|(size, cutoff)| (size, cutoff, None)).collect())
}

fn distinct(mut counts: Vec<u32>) -> Vec<u32> {
    counts.sort_unstable();
    counts.dedup();
    counts
}
