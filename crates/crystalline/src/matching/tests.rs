use super::member::edge;
use super::*;
use stats::Correlated;
use stats::testing::{ar1, coverage};

const ETA: f64 = 0.7;

/// Makes a family with corrections that none of the fits has, and with noise that grows with the
/// cutoff as the measured noise does.
fn family(cutoffs: &[u32], ratios: usize, noise: f64, seed: u64) -> Vec<Member> {
    let mut normal = ar1(0.0, seed);
    let member = |&cutoff: &u32| {
        let edge = edge(cutoff);
        let exact = [
            ETA * edge.ln() + 0.3 * edge.powf(-1.45) - 0.5 * edge.powi(-3),
            (2.0 * ETA - 2.0) * edge.ln() - edge.powf(-1.45) + 0.8 * edge.powf(-2.2),
        ];
        let errors = [1.0, 2.5].map(|factor| factor * 1.5e-5 * edge.powf(1.3));
        let row = |i: usize| (0..ratios).map(|j| f64::from(i == j) * errors[i].powi(2)).collect();
        let logs = Correlated {
            values: (0..ratios)
                .map(|i| exact[i] + noise * errors[i] * normal.next().unwrap())
                .collect(),
            covariance: (0..ratios).map(row).collect(),
            degrees_of_freedom: 1e9,
        };
        Member { shell: 0, cutoff, j: 1, coupling: 0.4, logs, distrusted: false }
    };
    cutoffs.iter().map(member).collect()
}

#[test]
fn the_total_error_covers_the_truth_for_crosses_and_for_dumbbells() {
    for ratios in [2, 1] {
        let eta =
            |seed| Matching::new(2, &family(&[5, 7, 11, 15, 23, 31, 47], ratios, 1.0, seed))?.eta;
        let etas: Vec<Estimate> = (0..300).filter_map(eta).collect();
        assert!(etas.len() > 290 && etas.iter().all(|eta| eta.error < 0.02));
        assert!(coverage(etas.into_iter(), ETA).value > 0.68);
    }
}

#[test]
fn steps_close_in_from_either_side_and_two_cutoffs_bracket_the_truth() {
    let steps = Matching::new(2, &family(&[6, 12, 25], 2, 0.0, 0)).unwrap().steps;
    let [kappas, youngs] = [|s: &Step| s.kappa_eta.value, |s: &Step| s.young_eta.unwrap().value]
        .map(|eta| steps.iter().map(eta).collect::<Vec<_>>());
    assert!([kappas[0], kappas[1], ETA, youngs[1], youngs[0]].is_sorted());
    let pair = Matching::new(2, &family(&[6, 12], 2, 0.0, 0)).unwrap().eta.unwrap();
    assert!((pair.value - ETA).abs() < pair.error && pair.error < 0.02);
}

#[test]
fn too_few_cutoffs_give_no_eta() {
    assert!(Matching::new(2, &family(&[6], 2, 0.0, 0)).is_none());
    let dumbbells = Matching::new(2, &family(&[6, 12], 1, 0.0, 0)).unwrap();
    assert!(dumbbells.eta.is_none() && dumbbells.steps[0].young_eta.is_none());
    assert_eq!([next_in_family(125, 12), next_in_family(121, 12)], [(195, 19), (363, 37)]);
}
