//! A sheet's [`Ripples`], with the zero-point motion of a quantum sheet and with all errors.

use super::correlation::{Correlation, Curve};
use super::elasticity;
use super::estimate::SheetEstimate;
use super::moduli::Moduli;
use super::ripples::Ripples;
use super::sensitivity::{BoxChanges, Guess, Sensitivity};
use super::uncertain::UncertainResponse;
use engine::report::Noises;
use membrane::energy::{Axes, Biaxial, Tension};
use sheet_theory::{
    Axis, CurveKind, FixedBox, Oscillators, Part, PerAxis, Response, Sheet, Symmetric,
};
use stats::Estimate;

/// Disorder changes the excess of the oscillators through their κ. It also scatters them, which we
/// leave out. So this share of that change is in doubt.
const DOUBT_ABOUT_DISORDERED_EXCESS: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct WholeSheet {
    sheet: Sheet,
    response: UncertainResponse,
    curves: Vec<Curve>,
    /// What zero-point motion has added to the response.
    excess: Response,
    /// The rest of the contraction, which was simulated or matched. Only this has the `shared_error`.
    thermal_contraction: Biaxial,
    /// The relative error that all results share. It is that of one loop, and that of a patch's box.
    pub shared_error: f64,
    pub sensitivity: Sensitivity,
}

impl WholeSheet {
    /// At fixed tension, the `sheet` may have other statistics than the one that gave the `ripples`.
    pub fn new(sheet: &Sheet, ripples: &Ripples, changes: BoxChanges) -> Self {
        let mut whole = Self {
            sheet: *sheet,
            response: ripples.response.clone(),
            curves: ripples.curves.clone(),
            excess: Response::default(),
            thermal_contraction: ripples.response.value().contraction,
            shared_error: ripples.shared_error,
            sensitivity: Sensitivity::new(sheet, changes),
        };
        let fixed_box = ripples.square.fixed_box.as_ref();
        let stress = fixed_box.map_or(sheet.tension, |fixed_box| fixed_box.guessed_stress);
        if let Some(oscillators) = Oscillators::new(sheet, stress) {
            whole.excess = oscillators.excess_response();
            let undressed = sheet.disorder.is_present().then(|| oscillators.undressed());
            let doubt = undressed.as_ref().map(|others| (DOUBT_ABOUT_DISORDERED_EXCESS, others));
            for curve in &mut whole.curves {
                curve.add_excess(&oscillators, doubt);
            }
            match fixed_box {
                Some(fixed_box) => whole.add_excess_in_fixed_box(fixed_box),
                None if undressed.is_some() => {
                    whole.response = whole.response.map(|classical| classical + whole.excess);
                }
                None => whole.add_excess_at_fixed_tension(&oscillators),
            }
            if let Some(undressed) = undressed {
                whole.allow_for_excess(undressed.excess_response());
            }
        }
        whole.sensitivity.use_stiffness_of(whole.response.value());
        if ripples.square.is_buckled() {
            whole.sensitivity.allow_for_stiffness_of_ridges(whole.response.value());
        }
        whole
    }

    /// Adds the error that the excess of a disordered sheet has, given that of `undressed` waves.
    fn allow_for_excess(&mut self, undressed: Response) {
        let mut change = (undressed - self.excess).map(|part| DOUBT_ABOUT_DISORDERED_EXCESS * part);
        let response = self.response.value();
        if self.sheet.is_clamped() {
            change.contraction =
                elasticity::kept_in_box(response, &self.sheet.material, change.contraction);
        }
        self.response.allow_for(response + change);
    }

    /// The simulation of a fixed box already has the excess of its own square. So we add only that
    /// of the waves which are too long for a patch.
    fn add_excess_in_fixed_box(&mut self, fixed_box: &FixedBox) {
        let added = self.excess - fixed_box.excess;
        self.response = self.response.map(|response| {
            let kept = elasticity::kept_in_box(response, &self.sheet.material, added.contraction);
            response + Response { contraction: kept, ..added }
        });
        self.thermal_contraction = self.response.value().contraction - self.excess.contraction;
    }

    /// Besides gaining their excess, the waves of a clean sheet that are frozen into their ground
    /// state lose the anharmonic part of their classical contraction. We know the share f that is
    /// lost only roughly, unless it is 0 or 1. So we allow for a loss of f² in its place.
    fn add_excess_at_fixed_tension(&mut self, oscillators: &Oscillators) {
        let (harmonic, frozen) = (oscillators.harmonic_contraction(), oscillators.frozen_share());
        let quantum = |classical: Response, lost_share: f64| {
            let lost = (classical.contraction - harmonic).map(|part| lost_share * part);
            let sum = classical + self.excess;
            Response { contraction: sum.contraction - lost, ..sum }
        };
        let with_smaller_loss = quantum(self.response.value(), frozen * frozen);
        self.response = self.response.map(|classical| quantum(classical, frozen));
        self.response.allow_for(with_smaller_loss);
        self.thermal_contraction = self.thermal_contraction.map(|part| (1.0 - frozen) * part);
    }

    /// Returns the sum of the two contractions, each times its weight. This leaves out the shared
    /// error, most of which cancels along a stress–strain curve.
    pub fn weighted_contraction(&self, weights: Biaxial) -> SheetEstimate {
        let shifts = self.sensitivity.shifts(|guess| guess.response.weighted_contraction(weights));
        self.response.contraction(weights).with_shifts(shifts)
    }

    /// Returns the sum of C_xx, C_yy and C_xy, each times its weight, also without the shared error.
    pub fn weighted_compliance(&self, weights: Symmetric) -> SheetEstimate {
        let shifts = self.sensitivity.shifts(|guess| guess.response.weighted_compliance(weights));
        self.response.compliance(weights).with_shifts(shifts)
    }

    fn contraction_with_shared_error(&self, weights: Biaxial) -> SheetEstimate {
        let shared = self.shared_error * weights.dot(self.thermal_contraction);
        self.weighted_contraction(weights).widened(shared)
    }

    pub fn contraction(&self, axis: Axis) -> SheetEstimate {
        self.contraction_with_shared_error(match axis {
            Axis::X => Biaxial { x: 1.0, y: 0.0 },
            Axis::Y => Biaxial { x: 0.0, y: 1.0 },
        })
    }

    pub fn hidden_area(&self) -> SheetEstimate {
        self.contraction_with_shared_error(Biaxial::equal(1.0))
    }

    /// Returns a guess at what the hidden area would gain with waves up to q = 2π/a.
    pub fn hidden_area_per_doubled_cutoff(&self) -> f64 {
        let doubled = Guess::with_shortest_wave(&self.sheet, 2.0).response;
        doubled.hidden_area() - self.sensitivity.usual().response.hidden_area()
    }

    /// Returns the stress along each axis, in N/m.
    pub fn stress(&self) -> PerAxis<SheetEstimate> {
        let Self { response, sheet, thermal_contraction, shared_error, sensitivity, .. } = self;
        let stress = elasticity::stress(response, sheet, *thermal_contraction, *shared_error);
        if !sheet.is_clamped() {
            return stress;
        }
        PerAxis::from_fn(|axis| {
            stress.along(axis).with_shifts(sensitivity.shifts(|guess| axis.of(guess.stress)))
        })
    }

    /// Returns the strain of the box, counted from the origin of its mounting.
    pub fn strain(&self) -> PerAxis<SheetEstimate> {
        if let Some(strain) = self.sheet.given_strain() {
            return PerAxis::from_fn(|axis| SheetEstimate::exact(axis.of(strain)));
        }
        let (of_lattice, of_bonds) = (self.lattice_strain(), self.sheet.bond_strain());
        PerAxis::from_fn(|axis| of_lattice.along(axis).plus(axis.of(of_bonds)))
    }

    /// Returns the lattice strain at which the sheet would have this mean `tension`, which must be near
    /// its own stress.
    pub fn lattice_strain_at(&self, tension: Tension) -> PerAxis<SheetEstimate> {
        let material = self.sheet.material;
        let compliance = elasticity::total_compliance(self.response.value(), &material)
            .map(|entry| entry / material.young_modulus);
        let (strain, stress) = (self.lattice_strain(), self.stress());
        let lacking = compliance.times(tension - stress.values());
        // The two stresses may well err together, so their errors add up in full.
        let error = |part: fn(SheetEstimate) -> f64| {
            compliance.map(f64::abs).times(Tension { x: part(stress.x), y: part(stress.y) })
        };
        let (noise, doubt) = (error(|own| own.statistical_error), error(|own| own.method_error));
        PerAxis::from_fn(|axis| {
            let lacking = Estimate::new(axis.of(lacking), axis.of(noise));
            let lacking = SheetEstimate::sampled(lacking).widened(axis.of(doubt));
            SheetEstimate::weighted_sum([(1.0, strain.along(axis)), (1.0, lacking)])
        })
    }

    /// Returns the strain of the box against the flat lattice at the sheet's temperature. At fixed
    /// tension, it is that of the bonds less the contraction.
    pub fn lattice_strain(&self) -> PerAxis<SheetEstimate> {
        if let Some(strain) = self.sheet.strain {
            return PerAxis::from_fn(|axis| {
                let shifts = self.sensitivity.shifts(|guess| axis.of(guess.added_strain));
                SheetEstimate::exact(axis.of(strain)).with_shifts(shifts)
            });
        }
        let of_bonds = self.sheet.material.strains(self.sheet.tension);
        PerAxis::from_fn(|axis| self.contraction(axis).scaled(-1.0).plus(axis.of(of_bonds)))
    }

    pub fn moduli(&self) -> Moduli {
        Moduli::new(&self.response, &self.sheet, self.shared_error, &self.sensitivity)
    }

    /// Returns the correlations along some `axes`. It is empty unless the sheet has that curve.
    pub fn correlation(&self, axes: Axes, noises: &mut Noises) -> Vec<Correlation> {
        let curve = |kind: CurveKind| self.curves.iter().find(|curve| curve.kind == kind);
        let Some(heights) = curve(CurveKind::heights(axes, Part::Whole)) else { return Vec::new() };
        let slopes = curve(CurveKind::slopes(axes));
        heights.tabulate(slopes, self.shared_error, &self.sensitivity, noises)
    }

    /// Returns one `part` of the mean square height, in nm². Only random curvature splits the whole
    /// into parts.
    pub fn mean_square_height(&self, part: Part) -> Option<SheetEstimate> {
        let curve = self.curves.iter().find(|curve| curve.kind.part == part)?;
        let table = curve.tabulate(None, self.shared_error, &self.sensitivity, &mut Noises::new());
        Some(table[0].correlation_nm2)
    }

    /// Returns what zero-point motion adds to the compliance, in units of 1/Y and in the mean of the axes.
    pub fn excess_compliance(&self) -> f64 {
        0.5 * (self.excess.compliance.xx + self.excess.compliance.yy)
    }
}
