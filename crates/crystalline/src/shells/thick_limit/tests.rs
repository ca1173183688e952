use super::*;
use stats::Point;
use stats::testing::{assert_unit_pulls, coverage, noisy_points};

/// Makes shells whose K* and η follow a `curve` in 1/b, and whose ω is 1.5.
fn shells(curve: impl Fn(f64) -> f64, seed: u64) -> Vec<ShellPoint> {
    let xs = [0.2, 0.3, 0.4, 0.5, 0.6, 0.9];
    let shell = |(point, omega): (Point, Point)| ShellPoint {
        size: 100,
        inner_cutoff: 1,
        inverse_b: point.x,
        fixed_point: FixedPoint { young_modulus: point.y, eta: point.y, omega: omega.y },
        in_range: point.x < 0.7,
        distrusted: false,
    };
    let omegas = noisy_points(&xs, |_| 1.5, 0.02, 2 * seed + 1);
    noisy_points(&xs, curve, 0.002, 2 * seed).into_iter().zip(omegas).map(shell).collect()
}

#[test]
fn limits_cover_the_truth_and_ignore_shells_out_of_range() {
    let bent = |x: f64| if x < 0.7 { 0.8 + 0.1 * x } else { 5.0 };
    let all: Vec<Limits> = (0..400).map(|seed| Limits::new(&shells(bent, seed)).unwrap()).collect();
    assert_unit_pulls(all.iter().map(|limits| limits.eta.limit.unwrap().statistical()), 0.8);
    assert_unit_pulls(all.iter().map(|limits| limits.omega.limit.unwrap().statistical()), 1.5);
    assert_unit_pulls(
        all.iter().map(|limits| limits.constant_omega.limit.unwrap().statistical()),
        1.5,
    );
    assert!(Limits::new(&shells(bent, 0)[4..]).is_none());
}

/// This bend shifts the line's limit by 0.007, which is over three statistical errors, and adds
/// only 1.3 to its χ². 400 trials resolve a coverage to 2.3 %.
#[test]
fn the_total_error_covers_a_bend_that_the_data_do_not_reject() {
    let bent = |x: f64| 0.8 + 0.05 * x * x;
    let limit = |seed| Limits::new(&shells(bent, seed))?.eta.limit;
    let all = Vec::from_iter((0..400).filter_map(limit));
    let statistical = coverage(all.iter().map(|limit| limit.statistical()), 0.8);
    let total = coverage(all.iter().map(|limit| limit.plain()), 0.8);
    assert!(statistical.value < 0.05 && total.value > 0.5, "{statistical}, {total}");
}

#[test]
fn a_line_that_the_data_reject_gives_no_limit() {
    let limits = Limits::new(&shells(|x| 0.8 + x * x, 0)).unwrap();
    assert!(
        limits.eta.limit.is_none() && limits.eta.slope.is_none() && limits.omega.limit.is_some()
    );
}

#[test]
fn only_a_significant_turn_is_a_turning_point() {
    let turns = turning_points(&shells(|x| 10.0 - 20.0 * (x - 0.4).powi(2), 0));
    assert!(matches!(turns[..], [TurningPoint { inverse_b: 0.4, is_maximum: true }]));
    assert!(turning_points(&shells(|x| 10.0 - x, 0)).is_empty());
    assert!(turning_points(&shells(|_| 10.0, 0)).is_empty());
}
