//! A `[[shell]]` or `[[membrane]]` that spells out its systems.
//!
//! Most keys may hold a list. The table then stands for every combination of their values.

use super::geometry::{Extent, Shells, membrane_extents};
use engine::input::{Checked, Table, Value};
use engine::tables::combinations;
use membrane::energy::{
    COMPONENTS, CutoffShape, DISORDERS, System, TENSIONS, Tension, YOUNG_MODULI,
};
use membrane::loads::tensions;
use membrane::{Parameters, Realisation, Tracer};
use rg::distinct;

/// A K this large is well above the K* of the paper's shells, and typical of a modulus in N/m.
const SUSPICIOUS_YOUNG_MODULUS: f64 = 100.0;

/// The values that a table gives for each key.
pub struct Grid {
    extents: Vec<Extent>,
    /// The tracers of a shell. A free membrane has the single entry `None`.
    tracers: Vec<Option<Tracer>>,
    cutoff_shape: CutoffShape,
    components: Vec<u32>,
    young_moduli: Vec<f64>,
    tensions: Vec<Tension>,
    derivatives: bool,
    /// The strengths of random curvature. Each but 0 is drawn so many times.
    disorders: Vec<f64>,
    realisations: u32,
}

impl Grid {
    pub fn read(table: &Table, is_shell: bool) -> Checked<Self> {
        let cutoff_shape = table.choice("cutoff_shape")?;
        let (extents, tracers) = if is_shell {
            let Shells { extents, tracers } = Shells::read(table)?;
            (extents, tracers.into_iter().map(Some).collect())
        } else {
            (membrane_extents(table, cutoff_shape)?, vec![None])
        };
        let grid = Self {
            extents,
            tracers,
            cutoff_shape,
            components: components(table)?,
            young_moduli: table.require("young_modulus")?.numbers(YOUNG_MODULI)?,
            tensions: table
                .read("tension", |whole| tensions(whole, TENSIONS, |value| value.float()))?
                .unwrap_or(vec![Tension::ZERO]),
            derivatives: table.read("derivatives", |value| value.truth())?.unwrap_or(false),
            disorders: table.read("disorder", |whole| whole.series(disorder))?.unwrap_or(vec![0.0]),
            realisations: Realisation::count(table, &["disorder"])?,
        };
        // A range from 0 may have steps that are too small.
        if grid.disorders.iter().any(|&f| f != 0.0 && !DISORDERS.contains(&f)) {
            let cause = format!("has steps below {:e}", DISORDERS.start());
            return Err(table.require("disorder")?.error(cause));
        }
        if grid.derivatives {
            grid.check_derivatives(table.require("derivatives")?)?;
        }
        Ok(grid)
    }

    /// Refuses the `value` of the key `derivatives` if these membranes cannot have coupled chains.
    fn check_derivatives(&self, value: &Value) -> Checked<()> {
        if self.cutoff_shape != CutoffShape::Soft {
            let cause = "needs a cutoff that can vary smoothly; add cutoff_shape = \"soft\"";
            return Err(value.error(cause));
        }
        if self.tensions.iter().any(|&tension| tension != Tension::ZERO) {
            let cause = "is for membranes with no `tension`, since only those scale with the \
                         cutoff; give the others a table of their own";
            return Err(value.error(cause));
        }
        if self.disorders.iter().any(|&disorder| disorder > 0.0) {
            let cause = "is for membranes with no `disorder`; give those a table of their own, with \
                         several cutoffs for their effective exponents";
            return Err(value.error(cause));
        }
        Ok(())
    }

    /// The number of its systems.
    pub fn count(&self) -> usize {
        let draws = |&disorder: &f64| if disorder > 0.0 { self.realisations as usize } else { 1 };
        combinations([
            self.disorders.iter().map(draws).sum(),
            self.extents.len(),
            self.tracers.len(),
            self.components.len(),
            self.young_moduli.len(),
            self.tensions.len(),
        ])
    }

    /// Warns about the `value` of the key `young_modulus` if all its numbers look like N/m.
    pub fn doubt_about_units(&self, value: &Value) -> Option<String> {
        let least = self.young_moduli.iter().copied().fold(f64::INFINITY, f64::min);
        if least < SUSPICIOUS_YOUNG_MODULUS {
            return None;
        }
        Some(value.error(format!(
            "has {least}, in units where κ = kT = a = 1; if that is meant in N/m, use a [[sheet]] \
             with young_modulus = \"{least} N/m\""
        )))
    }

    /// Makes the parameters of every combination. The `seed` is that of any disorder.
    pub fn systems(&self, seed: u64) -> Vec<Parameters> {
        let mut all = Vec::new();
        for &extent in &self.extents {
            for &tracer in &self.tracers {
                for system in self.systems_at(extent) {
                    let derivatives = self.derivatives;
                    let clean = Parameters { tracer, derivatives, ..Parameters::free(system) };
                    all.extend(self.with_each_disorder(clean, seed));
                }
            }
        }
        all
    }

    fn with_each_disorder(&self, clean: Parameters, seed: u64) -> Vec<Parameters> {
        let mut all = Vec::new();
        for &disorder in &self.disorders {
            if disorder == 0.0 {
                all.push(clean);
                continue;
            }
            for realisation in Realisation::first(self.realisations, seed) {
                all.push(Parameters { disorder, realisation: Some(realisation), ..clean });
            }
        }
        all
    }

    /// Combines one extent with every number of components, every K and every tension.
    fn systems_at(&self, Extent { size, cutoff }: Extent) -> Vec<System> {
        let cutoff_shape = self.cutoff_shape;
        let mut all = Vec::new();
        for &components in &self.components {
            for &young_modulus in &self.young_moduli {
                for &tension in &self.tensions {
                    all.push(System {
                        size,
                        cutoff,
                        young_modulus,
                        cutoff_shape,
                        components,
                        tension,
                    });
                }
            }
        }
        all
    }
}

/// Reads one strength of random curvature.
fn disorder(value: &Value) -> Checked<f64> {
    match value.float()? {
        0.0 => Ok(0.0),
        ..0.0 => Err(value.must_be("0 or positive, since it is a variance")),
        _ => value.number(DISORDERS),
    }
}

/// Reads the numbers of height components. Without that key, a membrane has one.
pub fn components(table: &Table) -> Checked<Vec<u32>> {
    match table.read("components", |value| value.counts(COMPONENTS))? {
        Some(counts) => Ok(distinct(counts.into_iter())),
        None => Ok(vec![1]),
    }
}
