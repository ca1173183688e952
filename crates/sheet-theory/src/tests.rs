use crate::dressing::Dressed;
use crate::*;
use fourier::{Lattice, Mode};
use membrane::energy::{Tension, plain};
use std::f64::consts::{PI, TAU};

fn graphene(size: f64, temperature: f64, tension: Tension) -> Sheet {
    Sheet { material: GRAPHENE.constants, size, temperature, tension, ..Sheet::default() }
}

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
    assert_near(short.loops().bending.xx, 0.375 * g * sum(&green), 3e-3);
    assert_near(
        short.loops().compliance.xx,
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

fn slack_dressing(coupling: f64, half_side: f64) -> dressing::Dressing {
    let modes = mode_sums::ModeBox { half_sides: [half_side; 2], spacings: [1.0; 2] };
    dressing::Dressing::new(Harmonic::default(), coupling, Tension::ZERO, modes)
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
    let Dressed { rigidity, modulus, .. } = slack_dressing(g, 200.5).at(400.0);
    assert_near(rigidity - 1.0, g * stiffening / lattice.norm_fourth(t), 5e-3);
    assert_near(modulus.recip() - 1.0, 0.5 * g * softening, 5e-3);
    // At its fixed point, 1/(2 + η) + 2/η = 1/(2 − 2η), whose root is 0.821.
    let strong = slack_dressing(1e12, 5e5);
    assert_near(
        (strong.at(1e4).rigidity / strong.at(1e6).rigidity).log10(),
        dressing::DRESSING_ETA,
        0.002,
    );
}

/// So cold that first order is exact. We write the loops in nm and eV, as the Hamiltonian has them,
/// and let a wave along each axis feel them.
#[test]
fn the_loops_of_a_sheet_with_every_term_match_plain_sums() {
    let square = Sheet {
        material: named_materials::PHOSPHORENE.constants,
        substrate_stiffness: 300.0,
        disorder: Disorder { defect_density: 1e-5, defect_area: 0.03, curvature: 1e-3 },
        ..graphene(1.0, 0.01, Tension { x: 2.0, y: 0.3 })
    };
    let sheet = square.with_sides([30.0, 20.0].into());
    let (kt, area, per_ev) = (8.617_333e-5 * 0.01, 600.0, 0.160_217_663_4);
    let (kappa_xy, [c11, c22, c12, c66]) =
        ((7.99f64 * 4.8).sqrt(), [103.8, 24.4, 17.1, 22.7].map(|c| c / per_ev));
    let bending =
        |[x, y]: [f64; 2]| 7.99 * x.powi(4) + 2.0 * kappa_xy * (x * y).powi(2) + 4.8 * y.powi(4);
    let compliance = |[x, y]: [f64; 2]| {
        let stretching = c11 * x.powi(4) - 2.0 * c12 * (x * y).powi(2) + c22 * y.powi(4);
        stretching / (c11 * c22 - c12 * c12) + (x * y).powi(2) / c66
    };
    let (reaches, [all_x, all_y]) =
        (sheet.reaches(16), sheet.lattice_reaches().map(|reach| reach as i32));
    let [mut stiffening, mut softening] = [[0.0; 2]; 2];
    for (i, j) in (-all_x..=all_x).flat_map(|i| (-all_y..=all_y).map(move |j| (i, j))) {
        if i.unsigned_abs() <= reaches[0] && j.unsigned_abs() <= reaches[1] {
            continue;
        }
        let k = [TAU * f64::from(i) / 30.0, TAU * f64::from(j) / 20.0];
        let (square, cost) = (k[0] * k[0] + k[1] * k[1], compliance(k).recip());
        let stiffness = bending(k) + (2.0 * k[0] * k[0] + 0.3 * k[1] * k[1]) / per_ev + 300.0;
        let thermal = kt / (area * stiffness);
        let frozen = 1e-6 * 0.330 * 0.462 / area * (bending(k) / (square * stiffness)).powi(2);
        let stress = 1e-5 * 0.03f64.powi(2) / 4.0 * (square * cost).powi(2) / kt;
        for (axis, across) in [k[1], k[0]].into_iter().enumerate() {
            stiffening[axis] += across.powi(4) * ((thermal + frozen) * cost - thermal * stress);
            softening[axis] +=
                across.powi(4) * area / (2.0 * kt) * thermal * (thermal + 2.0 * frozen);
        }
    }
    let (loops, material) = (ShortWaves::new(&sheet, 16).loops(), sheet.material);
    assert!(sheet.curvature_strength() > 0.5 && sheet.defect_strength() > 0.3);
    for (axis, (bending, compliance)) in
        [(loops.bending.xx, loops.compliance.xx), (loops.bending.yy, loops.compliance.yy)]
            .into_iter()
            .enumerate()
    {
        assert_near(bending * material.bending_rigidity, stiffening[axis], 1e-3);
        assert_near(compliance * per_ev / material.young_modulus, softening[axis], 1e-3);
    }
}

#[test]
fn the_mean_constants_of_phosphorene_follow_from_those_along_its_axes() {
    let own = named_materials::PHOSPHORENE.constants;
    let derived = own
        .with_rigidities(own.all_rigidities())
        .with_elastic_constants(own.all_elastic_constants());
    assert_eq!(derived, own);
    let stress = own.stresses([0.01, -0.02].into());
    assert_near(stress.x, 1.038 - 0.342, 1e-10);
    assert_near(stress.y, 0.171 - 0.488, 1e-10);
}
