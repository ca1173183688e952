//! The way downhill to the nearest minimum of the energy, by the method L-BFGS.
//!
//! It works with x = √mass φ, as HMC does, so that all modes are about equally stiff. The method is
//! algorithm 7.4 in Nocedal and Wright, *Numerical Optimization*.

use super::action::Action;
use num_complex::Complex64;

/// The curvature is estimated from so many of the latest steps.
const REMEMBERED_STEPS: usize = 8;
/// A step must gain this share of what the slope at its start promises.
const LEAST_GAIN: f64 = 1e-4;
/// A step that gains less is shortened by this factor.
const SHORTENING: f64 = 0.25;
/// If so many shortenings do not help, the descent has arrived.
const MOST_SHORTENINGS: i32 = 16;

/// The energy H, in kT, of the modes that fluctuate. The action must be up to date.
pub fn energy(action: &impl Action, components: usize, mode_count: usize) -> f64 {
    let of_mode = |mode| {
        let squares = (0..components).map(|component| action.amplitude(component, mode).norm_sqr());
        action.bare_stiffness(mode) * squares.sum::<f64>()
    };
    (0..mode_count).map(of_mode).sum::<f64>() + action.interaction_energy()
}

/// An action as a function of x, which is listed by component and mode.
pub struct Landscape<'a, A> {
    pub action: &'a mut A,
    pub components: usize,
    pub root_masses: &'a [f64],
}

/// Where some steps downhill have ended.
pub struct Descent {
    /// The energy there, in kT.
    pub energy: f64,
    /// By how much that is below the energy at the start.
    pub gain: f64,
}

/// One step, and what it did to the gradient.
struct Step {
    shift: Vec<Complex64>,
    gradient_change: Vec<Complex64>,
}

impl<A: Action> Landscape<'_, A> {
    /// Takes the action up to so many `steps` downhill.
    pub fn descend(&mut self, steps: usize) -> Descent {
        let mut position = self.position();
        let first_energy = self.move_to(&position);
        let mut energy = first_energy;
        let mut gradient = self.gradient();
        let mut history = Vec::new();
        for _ in 0..steps {
            let direction = newton_direction(&gradient, &history);
            let slope = dot(&gradient, &direction);
            let Some((next, next_energy)) = self.step_along(&position, energy, &direction, slope)
            else {
                self.move_to(&position);
                break;
            };
            let next_gradient = self.gradient();
            let step = Step {
                shift: plus(&next, -1.0, &position),
                gradient_change: plus(&next_gradient, -1.0, &gradient),
            };
            // Across a ridge the curvature is negative, and would turn the next step uphill.
            if dot(&step.shift, &step.gradient_change) > 0.0 {
                history.push(step);
            }
            if history.len() > REMEMBERED_STEPS {
                history.remove(0);
            }
            (position, energy, gradient) = (next, next_energy, next_gradient);
        }
        Descent { energy, gain: first_energy - energy }
    }

    /// Moves from a `position` with this `energy` along a `direction`, in which the energy has this
    /// `slope`. Returns the new position and its energy, unless no length of the step gains enough.
    fn step_along(
        &mut self,
        position: &[Complex64],
        energy: f64,
        direction: &[Complex64],
        slope: f64,
    ) -> Option<(Vec<Complex64>, f64)> {
        for shortenings in 0..MOST_SHORTENINGS {
            let length = SHORTENING.powi(shortenings);
            let next = plus(position, length, direction);
            let next_energy = self.move_to(&next);
            if next_energy < energy + LEAST_GAIN * length * slope {
                return Some((next, next_energy));
            }
        }
        None
    }

    /// The component and the mode of each entry of x.
    fn entries(&self) -> impl Iterator<Item = (usize, usize)> + use<A> {
        let modes = self.root_masses.len();
        (0..self.components)
            .flat_map(move |component| (0..modes).map(move |mode| (component, mode)))
    }

    fn position(&self) -> Vec<Complex64> {
        let scaled =
            |(component, mode)| self.action.amplitude(component, mode) * self.root_masses[mode];
        self.entries().map(scaled).collect()
    }

    /// Puts the action at a `position`, and returns the energy there.
    fn move_to(&mut self, position: &[Complex64]) -> f64 {
        for ((component, mode), x) in self.entries().zip(position) {
            self.action.set_amplitude(component, mode, x / self.root_masses[mode]);
        }
        self.action.refresh();
        energy(self.action, self.components, self.root_masses.len())
    }

    /// The gradient ∂H/∂(Re x) + i ∂H/∂(Im x) at the action's present position.
    fn gradient(&mut self) -> Vec<Complex64> {
        for component in 0..self.components {
            for part in self.action.force_arrays(component) {
                part.fill(0.0);
            }
        }
        for (component, mode) in self.entries() {
            let phi = self.action.amplitude(component, mode);
            let index = self.action.array_index(mode);
            let [re, im] = self.action.force_arrays(component);
            (re[index], im[index]) = (phi.re as f32, phi.im as f32);
        }
        self.action.interaction_gradient();
        let mut gradient = Vec::new();
        for (component, mode) in self.entries() {
            let index = self.action.array_index(mode);
            let [re, im] = self.action.force_arrays(component).map(|part| f64::from(part[index]));
            let bare = self.action.bare_stiffness(mode) * self.action.amplitude(component, mode);
            gradient.push(2.0 * (bare + Complex64::new(re, im)) / self.root_masses[mode]);
        }
        gradient
    }
}

/// The step to the minimum of a quadratic with this `gradient`, whose curvature the `history` shows.
fn newton_direction(gradient: &[Complex64], history: &[Step]) -> Vec<Complex64> {
    let mut direction = gradient.to_vec();
    let mut weights = Vec::new();
    for Step { shift, gradient_change } in history.iter().rev() {
        let weight = dot(shift, &direction) / dot(shift, gradient_change);
        direction = plus(&direction, -weight, gradient_change);
        weights.push(weight);
    }
    // Without a history, the energy is taken to be Σ|x|², whose curvature is 2.
    let inverse_curvature = history.last().map_or(0.5, |Step { shift, gradient_change }| {
        dot(shift, gradient_change) / dot(gradient_change, gradient_change)
    });
    for entry in &mut direction {
        *entry *= inverse_curvature;
    }
    for (Step { shift, gradient_change }, weight) in history.iter().zip(weights.iter().rev()) {
        let correction = dot(gradient_change, &direction) / dot(shift, gradient_change);
        direction = plus(&direction, weight - correction, shift);
    }
    direction.into_iter().map(|entry| -entry).collect()
}

/// The scalar product, in which the real and the imaginary parts count as separate coordinates.
fn dot(a: &[Complex64], b: &[Complex64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum()
}

/// The vector a + factor · b.
fn plus(a: &[Complex64], factor: f64, b: &[Complex64]) -> Vec<Complex64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}
