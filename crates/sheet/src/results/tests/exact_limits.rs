//! Rectangles, anisotropy, substrates and disorder, in the limits in which their results are known.

use super::*;

const KT: f64 = 8.617_333e-5 * 300.0;
const EV_PER_SQUARE_NM: f64 = 0.160_217_663_4;

/// It has every term, and is so soft against stretching that it is harmonic.
const HARMONIC: &str = "
    bending_rigidity = { x = '0.6 eV', y = '1.9 eV', xy = '0.4 eV' }
    elastic_constants = { c11 = '2e-6 N/m', c22 = '1e-6 N/m', c12 = 0, c66 = '1e-6 N/m' }
    tension = { x = '0.2 N/m', y = '0.05 N/m' }
    substrate_stiffness = '3 eV/nm^4'
    curvature_disorder = '0.7 nm^-1'
";

/// Returns the area times the thermal and the frozen variance of its wave q, in nm⁴.
fn spectra(x: f64, y: f64, is_quantum: bool) -> [f64; 2] {
    let bending = 0.6 * x.powi(4) + 0.8 * (x * y).powi(2) + 1.9 * y.powi(4);
    let stiffness = bending + (0.2 * x * x + 0.05 * y * y) / EV_PER_SQUARE_NM + 3.0;
    // This is ħω/2kT. In SI, one eV/nm⁴ is 1.602 × 10¹⁷.
    let half_quantum =
        6.582_119_6e-16 * (1.602_176_634e17 * stiffness / 0.761e-6).sqrt() / (2.0 * KT);
    let factor = if is_quantum { half_quantum / half_quantum.tanh() } else { 1.0 };
    [factor * KT / stiffness, (0.7 * 0.246 * bending / ((x * x + y * y) * stiffness)).powi(2)]
}

/// Sums a `term` of q and its two variances over all modes of a sheet with these `sides`.
fn sum_over(sides: [f64; 2], is_quantum: bool, term: impl Fn([f64; 2], [f64; 2]) -> f64) -> f64 {
    let [along_x, along_y] = sides.map(|side| (side / 0.492) as i32);
    let mut sum = 0.0;
    for i in -along_x..=along_x {
        for j in (-along_y..=along_y).filter(|&j| (i, j) != (0, 0)) {
            let [x, y] = [TAU * f64::from(i) / sides[0], TAU * f64::from(j) / sides[1]];
            sum += term([x, y], spectra(x, y, is_quantum)) / (sides[0] * sides[1]);
        }
    }
    sum
}

#[test]
fn without_stretching_every_route_gives_the_sums_over_the_modes() {
    for (sides, route, is_quantum) in [
        ([6.0, 3.5], "statistics = 'classical'", false),
        ([9.0, 6.0], "cutoff = 8", true),
        ([72.0, 48.0], "patch = '24 nm'\ncutoff = 10", true),
    ] {
        let size = format!("size = {{ x = '{} nm', y = '{} nm' }}", sides[0], sides[1]);
        let found = result_of(&format!("{size}\n{route}{HARMONIC}sweeps = 100\nwarmup = 50"));
        let sum = |term: &dyn Fn([f64; 2], [f64; 2]) -> f64| sum_over(sides, is_quantum, term);
        assert_agree(found.thermal_rms_height_nm, exactly(sum(&|_, [thermal, _]| thermal).sqrt()));
        assert_agree(found.frozen_rms_height_nm, exactly(sum(&|_, [_, frozen]| frozen).sqrt()));
        assert_agree(found.contraction_x, exactly(sum(&|[x, _], [a, b]| 0.5 * x * x * (a + b))));
        assert_agree(found.contraction_y, exactly(sum(&|[_, y], [a, b]| 0.5 * y * y * (a + b))));
        assert!(found.frozen_rms_height_nm.relative_error() < 0.04 && found.waves.is_empty());
        for (axis, curve) in [&found.correlation_x, &found.correlation_y].into_iter().enumerate() {
            for point in curve.iter().step_by(4) {
                let exact = sum(&|q, [a, b]| (a + b) * (q[axis] * point.distance_nm).cos());
                assert_agree(point.correlation_nm2, exactly(exact));
            }
        }
        for (waves, [x, y], rigidity) in
            [(&found.waves_x, [1.0, 0.0], 0.6), (&found.waves_y, [0.0, 1.0], 1.9)]
        {
            let wave = waves[2];
            let [thermal, frozen] = spectra(x * wave.q_per_nm, y * wave.q_per_nm, is_quantum);
            assert_agree(wave.thermal_spectrum_nm4, exactly(thermal));
            assert_agree(wave.frozen_spectrum_nm4, exactly(frozen));
            assert_agree(wave.bending_rigidity_ev, exactly(rigidity));
            // A wave along x stresses the sheet along y.
            assert_agree(wave.young_modulus_n_per_m, exactly(1e-6 * (x + 2.0 * y)));
        }
    }
}

/// With t = √2, x takes t, t², t⁴ and 1/t² on its side, stress, moduli and strain, and y the inverses.
#[test]
fn a_rescaled_rectangle_is_the_same_sheet_as_a_square() {
    let square = "size = '3 nm'\nlattice_constant = '0.25 nm'\nbending_rigidity = '1 eV'\n\
                  young_modulus = '288 N/m'\npoisson_ratio = 0.2\n";
    let rectangle = "size = { x = '4.24264068712 nm', y = '2.12132034356 nm' }\n\
                     lattice_constant = { x = '0.35 nm', y = '0.175 nm' }\n\
                     bending_rigidity = { x = '4 eV', y = '0.25 eV', xy = '1 eV' }\n\
                     elastic_constants = { c11 = '1200 N/m', c22 = '75 N/m', c12 = '60 N/m', c66 = '120 N/m' }\n";
    for loads in [
        ["tension = '0.4 N/m'", "tension = { x = '0.8 N/m', y = '0.2 N/m' }"],
        ["strain = { x = -0.008, y = 0.001 }", "strain = { x = -0.004, y = 0.002 }"],
    ] {
        let [square, rectangle] =
            [(square, loads[0]), (rectangle, loads[1])].map(|(sheet, load)| {
                result_of(&format!(
                    "{sheet}{load}\nsubstrate_stiffness = '2 eV/nm^4'\nsweeps = 4000"
                ))
            });
        assert_agree(rectangle.rms_height_nm, square.rms_height_nm);
        assert_agree(rectangle.contraction_x.scaled(2.0), square.contraction_x);
        assert_agree(rectangle.contraction_y.scaled(0.5), square.contraction_y);
        assert_agree(rectangle.stress_x_n_per_m.scaled(0.5).widened(1e-9), square.stress_x_n_per_m);
        assert_agree(rectangle.stress_y_n_per_m.scaled(2.0).widened(1e-9), square.stress_y_n_per_m);
        // The square has only the mean of κ(q) over its two axes.
        let mean_of_axes = SheetEstimate::weighted_sum([
            (0.5 / 4.0, rectangle.waves_x[0].bending_rigidity_ev),
            (0.5 * 4.0, rectangle.waves_y[0].bending_rigidity_ev),
        ]);
        assert_agree(mean_of_axes, square.waves[0].bending_rigidity_ev);
        assert!(rectangle.rms_height_nm.relative_error() < 0.01);
    }
}

/// Ripples add about g to κ, which is below 10⁻³ here. The sheet wrinkles with three waves.
#[test]
fn a_cold_supported_sheet_buckles_at_the_least_stress_of_any_wave() {
    let (report, warnings) = report_of(
        "size = { x = '12 nm', y = '3 nm' }\ntemperature = '0.1 K'\nstatistics = 'classical'\n\
         substrate_stiffness = '8 eV/nm^4'\nstrain = { x = [0, -0.002, -0.004, -0.005], y = 0 }\nsweeps = 1000",
    );
    let stress = |number: u8| {
        let square = (TAU * f64::from(number) / 12.0).powi(2);
        (1.1 * square + 8.0 / square) * EV_PER_SQUARE_NM
    };
    let exact = -(1..24).map(stress).fold(f64::INFINITY, f64::min);
    let curve = &report.clamped_stress_strain[0];
    let found = curve.buckling_stress_n_per_m.unwrap();
    assert_agree(found, Estimate::new(exact, -1e-3 * exact));
    assert!(
        found.relative_error() < 0.005 && (curve.euler_stress_n_per_m / exact - 1.0).abs() < 1e-9
    );
    assert_eq!(report.sheets.iter().filter(|sheet| sheet.buckled).count(), 2);
    assert!(warnings.is_empty(), "{warnings:?}");
}

/// At 0.01 K, ripples add under 10⁻⁴ to κ, and the sheet is a sum of oscillators in their ground state.
/// We iterate the stress at which those just fit into the box.
#[test]
fn a_cold_supported_rectangle_of_phosphorene_in_a_fixed_box_is_a_sum_of_oscillators() {
    let found = result_of(
        "material = 'phosphorene'\nsize = { x = '7 nm', y = '5 nm' }\ntemperature = '0.01 K'\n\
         substrate_stiffness = '30 eV/nm^4'\nstrain = { x = 0.001, y = -0.004 }\nsweeps = 400",
    );
    let (mut stress, mut sums) = ([0.0; 2], [0.0; 3]);
    for _ in 0..20 {
        sums = [0.0; 3];
        for (i, j) in
            (-10..=10).flat_map(|i| (-5..=5).map(move |j| (i, j))).filter(|&m| m != (0, 0))
        {
            let [x, y] = [TAU * f64::from(i) / 7.0, TAU * f64::from(j) / 5.0].map(|q| q * q);
            let bending = (7.99f64.sqrt() * x + 4.8f64.sqrt() * y).powi(2);
            let stiffness = bending + (stress[0] * x + stress[1] * y) / EV_PER_SQUARE_NM + 30.0;
            let half_quantum =
                0.5 * 6.582_119_6e-16 * (1.602_176_634e17 * stiffness / 1.35e-6).sqrt();
            for (sum, weight) in sums.iter_mut().zip([1.0, 0.5 * x, 0.5 * y]) {
                *sum += weight * half_quantum / (35.0 * stiffness);
            }
        }
        let [x, y] = [0.001 + sums[1], -0.004 + sums[2]];
        stress = [103.8 * x + 17.1 * y, 17.1 * x + 24.4 * y];
    }
    let results =
        [found.rms_height_nm, found.contraction_x, found.stress_x_n_per_m, found.stress_y_n_per_m];
    for (found, exact) in results.into_iter().zip([sums[0].sqrt(), sums[1], stress[0], stress[1]]) {
        assert!((found.value / exact - 1.0).abs() < 1e-3, "{found} is not {exact}");
    }
}

#[test]
fn the_sum_rule_holds_at_fixed_tension_and_at_fixed_strain() {
    for load in ["tension = 0", "strain = { x = -0.004, y = 0 }"] {
        let found = result_of(&format!(
            "{load}\nsize = {{ x = '3 nm', y = '2 nm' }}\ncurvature_disorder = '0.6 nm^-1'\n\
             defect_density = '0.1 nm^-2'\ndefect_area = '0.02 nm^2'\nrealisations = 200\nsweeps = 100"
        ));
        let gap = found.equilibrium.unwrap().sum_rule_gap.unwrap();
        assert_agree(gap, exactly(0.0));
        assert!(gap.error < 0.05 && !found.distrusted, "{gap}");
    }
}

#[test]
#[ignore = "slow"]
fn the_scatter_of_realisations_gives_errors_that_cover_the_mean_of_many_seeds() {
    let lines = "size = '1.5 nm'\ncurvature_disorder = '0.8 nm^-1'\ndefect_density = '0.2 nm^-2'\n\
                 defect_area = '0.02 nm^2'\nsweeps = 60\nwarmup = 40";
    assert_unit_pulls_of_seeds(|seed| {
        let tasks = spelt_out::<crate::Sheets>(&format!("seed = {seed}\n{}", sheet_with(lines)));
        let found = report(tasks).0.sheets.remove(0);
        [numbers(&found), vec![found.frozen_rms_height_nm, found.thermal_rms_height_nm]].concat()
    });
}
