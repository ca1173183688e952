use super::tables::PAIR_REACH;
use super::*;
use crate::membrane::plain::{self, amplitude, weight};

fn mean(model: Model, class: Mode, of: impl Fn(Mode) -> f64) -> f64 {
    model.modes().filter(|m| m.class() == class).map(of).sum::<f64>() / class.class_size()
}

fn mobility(model: Model, m: Mode) -> f64 {
    let moves = model.contains(m) && (1..model.cutoff).contains(&m.max_norm());
    if moves { model.guessed_held_stiffness(m).recip() } else { 0.0 }
}

/// S(M) and Π(M).
fn push_and_spread(field: &Field, forces: &[(Mode, Complex64)], big: Mode) -> (Complex64, f64) {
    forces.iter().fold(Default::default(), |(push, spread), &(m, force)| {
        let (slope, own) =
            (2.0 * weight(big, m) * amplitude(field, big - m), mobility(field.model, m));
        (push + own * force * slope, spread + own * slope.norm_sqr())
    })
}

fn with_guessed_amplitudes(field: &Field, is_guessed: impl Fn(Mode) -> bool) -> Field {
    let mut guessed = field.clone();
    for m in field.model.modes().filter(|&m| is_guessed(m)) {
        guessed.set_amplitude(m, field.model.guessed_stiffness(m).powf(-0.5).into());
    }
    guessed
}

fn plain_square(field: &Field, class: Mode) -> f64 {
    let guessed = with_guessed_amplitudes(field, |m| m.class() == class);
    let mobility = mean(field.model, class, |m| guessed.mode_energy(m).stiffness).recip();
    mean(field.model, class, |m| {
        let energy = field.mode_energy(m);
        (field.amplitude(m) - mobility * energy.gradient).norm_sqr() + 2.0 * mobility
            - mobility * mobility * energy.stiffness
    })
}

#[test]
fn virials_match_their_formulas_on_every_instruction_set() {
    let squares = [1, 4, 12].map(plain::square_model);
    for model in [2, 5, 6, 9].map(plain::soft_model).into_iter().chain(squares) {
        let field = plain::rough_field(model, InstructionSet::widest());
        let force = |m: Mode| (m, field.mode_energy(m).gradient);
        let forces =
            Vec::from_iter(model.modes().map(force).flat_map(|(m, f)| [(m, f), (-m, f.conj())]));
        let classes = Vec::from_iter(model.classes().filter(|m| m.norm_squared() <= 64.0));
        let guessed = with_guessed_amplitudes(&field, |_| true);
        let strains: Vec<_> = plain::square(PAIR_REACH as u32)
            .filter(|big| classes.contains(&big.class()))
            .map(|big| {
                (
                    big,
                    push_and_spread(&field, &forces, big).0,
                    push_and_spread(&guessed, &forces, big).1,
                )
            })
            .filter(|&(.., spread)| spread > 0.0)
            .collect();
        let pairs = |m: Mode| {
            let pair = |&(big, push, spread): &(Mode, Complex64, f64)| {
                let (own, other, w) =
                    (amplitude(&field, m), amplitude(&field, big - m), weight(big, m));
                let second = mobility(model, m) * other.norm_sqr()
                    + mobility(model, big - m) * own.norm_sqr();
                2.0 * w / spread * (((own * other).conj() * push).re - 2.0 * w * second)
            };
            strains.iter().map(pair).sum()
        };
        let strain = |big: Mode| {
            let (push, spread) = push_and_spread(&field, &forces, big);
            (plain::strain(&field, big).conj() * push).re - spread
        };
        for instructions in InstructionSet::available() {
            let samples = Virials::new(model, &classes, instructions).measure(&field, None);
            for (&class, Sample { square, screening }) in classes.iter().zip(samples) {
                // The rounding of `f32`, in sums that largely cancel.
                let is_near =
                    |found: f64, exact: f64| (found - exact).abs() < 1e-4 * (1.0 + exact.abs());
                assert!(
                    is_near(square.value / plain_square(&field, class), 1.0),
                    "{model:?} {class:?}"
                );
                assert!(
                    is_near(square.controls[2], mean(model, class, pairs)),
                    "{model:?} {class:?}"
                );
                assert!(
                    is_near(screening.controls[0], mean(model, class, strain)),
                    "{model:?} {class:?}"
                );
                let squared = mean(model, class, |big| plain::strain(&field, big).norm_sqr());
                assert!((screening.value - 1.0 + model.coupling / 4.0 * squared).abs() < 1e-10);
            }
        }
    }
}
