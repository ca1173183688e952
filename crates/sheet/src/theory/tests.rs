use super::dressing::Dressed;
use super::*;
use crate::Parameters;
use crate::testing::graphene;
use engine::mc::Simulate;
use fourier::{Lattice, Mode};
use membrane::energy::{Tension, plain};
use std::f64::consts::{PI, TAU};

#[track_caller]
fn assert_near(found: f64, exact: f64, share: f64) {
    assert!((found / exact - 1.0).abs() < share, "{found} is not {exact}");
}

#[test]
fn the_working_units_follow_from_si() {
    let sheet = graphene(50.0, 300.0, Tension::equal(0.1));
    let (kappa, kt, side) = (1.1 * 1.602_176_634e-19_f64, 300.0 * 1.380_649e-23, 50e-9_f64);
    assert_near(sheet.coupling(), 340.0 * kt * side.powi(2) / (kappa.powi(2) * TAU.powi(4)), 1e-9);
    assert_near(sheet.working_tension().x, 0.1 * side.powi(2) / (kappa * TAU.powi(2)), 1e-9);
    let q = (3.0 * 340.0 * kt / (16.0 * PI * kappa.powi(2))).sqrt();
    assert_near(sheet.ginzburg_mode() * TAU / side, q, 1e-9);
}

#[test]
fn a_small_sheet_keeps_every_mode_and_its_bare_constants() {
    let sheet = graphene(24.6, 300.0, Tension { x: 0.1, y: 0.0 });
    let cutoffs = [10.0, 24.6, 50.0, 500.0].map(|size| Sheet { size, ..sheet }.usual_cutoff());
    assert_eq!((sheet.lattice_cutoff(), cutoffs), (50, [20, 48, 48, 344]));
    let matched = Parameters::new(sheet, None, 50);
    assert!(matched.stiffening == 1.0 && matched.is_possible());
    assert_near(matched.system.coupling(), sheet.coupling(), 1e-6);
    assert_near(matched.system.model().tension.x, sheet.working_tension().x, 1e-6);
}

/// So cold that first order is exact. The integrals miss the sums by about 1/l².
#[test]
fn the_integrals_match_plain_sums_over_the_short_waves() {
    let (sheet, l) = (graphene(30.0, 0.01, Tension { x: 2.0, y: 0.3 }), 20);
    let (short, g, full) = (ShortWaves::new(&sheet, l), sheet.coupling(), sheet.lattice_cutoff());
    let lattice = Lattice::square(full);
    let green = |m: Mode| {
        let pull = sheet.working_tension().stiffness(m.x.into(), m.y.into());
        if (1..=full).contains(&m.max_norm()) {
            (lattice.norm_fourth(m) + pull).recip()
        } else {
            0.0
        }
    };
    let sum = |term: &dyn Fn(Mode) -> f64| {
        plain::square(full).filter(|m| m.max_norm() > l).map(term).sum::<f64>()
    };
    for (axis, t) in
        [(Axis::X, Mode::new(1, 0)), (Axis::X, Mode::new(10, 0)), (Axis::Y, Mode::new(0, 7))]
    {
        let m = lattice.norm(t);
        let stiffening = sum(&|k| plain::weight(k - -t, k).powi(2) * green(k));
        assert_near(short.stiffening(axis, m), g * stiffening / lattice.norm_fourth(t), 3e-3);
        let pairs = plain::square(full).filter(|&k| k.max_norm().max((t - k).max_norm()) > l);
        let softening: f64 =
            pairs.map(|k| plain::weight(t, k).powi(2) * green(k) * green(t - k)).sum();
        assert_near(short.softening(axis, m), 0.5 * g * softening, 3e-3);
    }
    assert_near(short.mean_stiffening(), 0.375 * g * sum(&green), 3e-3);
    assert_near(
        short.mean_softening(),
        0.1875 * g * sum(&|k| lattice.norm_fourth(k) * green(k).powi(2)),
        3e-3,
    );
    let Response { contraction, compliance } = short.response();
    let x = 0.5 * sum(&|k| f64::from(k.x * k.x) * green(k));
    assert_near(contraction.x, sheet.softness() * x / TAU.powi(2), 3e-3);
    assert_near(compliance.yy, 0.5 * g * sum(&|k| (f64::from(k.y * k.y) * green(k)).powi(2)), 3e-3);
    assert_near(compliance.xy, 0.5 * g * sum(&|k| (f64::from(k.x * k.y) * green(k)).powi(2)), 3e-3);
}

#[test]
fn the_contractions_of_a_wide_shell_match_plain_sums_under_a_strong_pull() {
    let (sheet, l) = (graphene(400.0, 0.001, Tension { x: 10.0, y: 0.0 }), 8);
    let (mut exact, found) = ([0.0; 2], ShortWaves::new(&sheet, l).response().contraction);
    let lattice = Lattice::square(sheet.lattice_cutoff());
    for m in plain::square(sheet.lattice_cutoff()).filter(|m| m.max_norm() > l) {
        let green =
            (lattice.norm_fourth(m) + sheet.working_tension().x * f64::from(m.x * m.x)).recip();
        exact = [exact[0] + f64::from(m.x * m.x) * green, exact[1] + f64::from(m.y * m.y) * green];
    }
    assert_near(found.x, 0.5 * sheet.strain_unit() * exact[0], 1e-4);
    assert_near(found.y, 0.5 * sheet.strain_unit() * exact[1], 1e-4);
}

/// The plain sum leaves out the longest waves and the corners, and the discs do so only roughly.
#[test]
fn the_dressing_is_right_at_first_order_and_settles_at_strong_coupling() {
    let (g, t) = (1e-4, Mode::new(20, 0));
    let lattice = Lattice::square(200);
    let others = || plain::square(200).filter(|&k| k != t);
    let stiffening: f64 =
        others().map(|k| plain::weight(t - k, k).powi(2) / lattice.norm_fourth(k)).sum();
    let softening: f64 = others()
        .map(|k| {
            plain::weight(t, k).powi(2) / (lattice.norm_fourth(k) * lattice.norm_fourth(t - k))
        })
        .sum();
    let Dressed { rigidity, modulus } = dressing::Dressing::new(g, 0.0, 200.5).at(400.0);
    assert_near(rigidity - 1.0, g * stiffening / lattice.norm_fourth(t), 5e-3);
    assert_near(modulus.recip() - 1.0, 0.5 * g * softening, 5e-3);
    // At its fixed point, 1/(2 + η) + 2/η = 1/(2 − 2η), whose root is 0.821.
    let strong = dressing::Dressing::new(1e12, 0.0, 5e5);
    assert_near(
        (strong.at(1e4).rigidity / strong.at(1e6).rigidity).log10(),
        dressing::DRESSING_ETA,
        0.002,
    );
}
