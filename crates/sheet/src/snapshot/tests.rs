use super::atoms::{Atom, Crystal};
use super::displacements::InPlane;
use super::synthesis::Wave;
use crate::testing::{graphene, sheets_of};
use engine::mc::complex_normal;
use fourier::{Lattice, Mode};
use membrane::energy::{Biaxial, Strain, Tension};
use num_complex::Complex64;
use sheet_theory::{Material, NAMED_MATERIALS, Sheet};
use stats::testing::rng;
use std::f64::consts::TAU;

fn random_waves(cutoff: u32, size: f64) -> Vec<Wave> {
    let mut rng = rng(1);
    let lattice = Lattice::square(cutoff);
    lattice
        .modes()
        .map(|m| Wave { m, amplitude: size * complex_normal(&mut rng) / lattice.norm_squared(m) })
        .collect()
}

/// The field and its two slopes, by the plain Fourier sum.
fn field_at(waves: &[Wave], sides: [f64; 2], [x, y]: [f64; 2]) -> [f64; 3] {
    waves.iter().fold([0.0; 3], |[sum, along_x, along_y], &Wave { m, amplitude }| {
        let (qx, qy) = (TAU * f64::from(m.x) / sides[0], TAU * f64::from(m.y) / sides[1]);
        let term = 2.0 * amplitude * Complex64::cis(qx * x + qy * y);
        [sum + term.re, along_x - qx * term.im, along_y - qy * term.im]
    })
}

/// The mean stresses in N/m, and the elastic energy per area in N/m, on a grid that aliases nothing.
fn plain_elasticity(
    sheet: &Sheet,
    sides: [f64; 2],
    heights: &[Wave],
    in_plane: &InPlane,
) -> [f64; 3] {
    let (count, mut sums) = (4 * sheet.lattice_cutoff() + 1, [0.0; 3]);
    for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
        let place = [
            sides[0] * f64::from(i) / f64::from(count),
            sides[1] * f64::from(j) / f64::from(count),
        ];
        let [h, u, v] = [heights, &in_plane.waves[0], &in_plane.waves[1]]
            .map(|waves| field_at(waves, sides, place));
        let strain = Strain {
            x: in_plane.strain.x + u[1] + 0.5 * h[1] * h[1],
            y: in_plane.strain.y + v[2] + 0.5 * h[2] * h[2],
        };
        let shear = 0.5 * (u[2] + v[1] + h[1] * h[2]);
        let Biaxial { x, y } = sheet.material.stresses(strain);
        let energy = 0.5 * (x * strain.x + y * strain.y)
            + 2.0 * sheet.material.all_elastic_constants().c66 * shear * shear;
        for (sum, term) in sums.iter_mut().zip([x, y, energy]) {
            *sum += term / f64::from(count * count);
        }
    }
    sums
}

#[test]
fn the_displacements_minimise_the_elastic_energy_and_the_box_carries_the_tension() {
    for named in NAMED_MATERIALS {
        let mut sheet = graphene(2.0, 300.0, Tension { x: 3.0, y: 1.0 });
        sheet.material =
            Material { lattice_constant: 0.246, lattice_constant_y: None, ..named.constants };
        assert_least_energy(sheet);
    }
}

fn assert_least_energy(sheet: Sheet) {
    let (sides, heights) = ([1.9, 2.2], random_waves(4, 0.01));
    let mut in_plane = InPlane::new(&sheet, sides, &heights, || Complex64::ZERO);
    let [x, y, least] = plain_elasticity(&sheet, sides, &heights, &in_plane);
    assert!((x - 3.0).abs() + (y - 1.0).abs() < 1e-10);
    for (axis, index, step) in [
        (0, 0, Complex64::I),
        (1, 7, Complex64::ONE),
        (0, 22, Complex64::ONE),
        (1, 39, Complex64::I),
    ] {
        // The energy is quadratic, so at its minimum both signs of a step cost the same.
        let [up, down, _] = [1e-4, -2e-4, 1e-4].map(|size| {
            in_plane.waves[axis][index].amplitude += size * step;
            plain_elasticity(&sheet, sides, &heights, &in_plane)[2] - least
        });
        assert!(up > 0.0 && (up / down - 1.0).abs() < 1e-6);
    }
}

#[test]
fn each_in_plane_mode_has_its_share_of_heat() {
    // Each complex amplitude has two polarisations.
    for (material, amplitudes) in [("graphene", 40.0), ("phosphorene", 17.0)] {
        let sheet = sheets_of(&format!("material = '{material}'"))[0];
        let in_plane = InPlane::new(&sheet, [2.0; 2], &[], || Complex64::cis(1.0));
        let energy = 4e-18 * plain_elasticity(&sheet, [2.0; 2], &[], &in_plane)[2];
        assert!((energy / (2.0 * amplitudes * 1.380_649e-23 * 300.0) - 1.0).abs() < 1e-8);
    }
}

#[test]
fn atoms_lie_on_the_plain_fourier_sums() {
    let crystal = Crystal::new(&graphene(2.0, 300.0, Tension::ZERO));
    let (sides, heights) = (crystal.sides(), random_waves(4, 1.0));
    let still =
        InPlane { strain: Strain::ZERO, contraction: Strain::ZERO, waves: Default::default() };
    let moved = InPlane {
        strain: Strain { x: 0.01, y: -0.02 },
        contraction: Strain::ZERO,
        waves: [random_waves(3, 0.01), random_waves(2, 0.02)],
    };
    let (sites, positions) = (crystal.atoms(&[], &still), crystal.atoms(&heights, &moved));
    assert_eq!((positions.len(), crystal.atom_count()), (160, 160));
    for (site, atom) in sites.into_iter().zip(positions) {
        let ([x, y, _], found) = (site.position, atom.position);
        let at = |waves: &[Wave]| field_at(waves, sides, [x, y])[0];
        let exact = [
            (1.01 * x + at(&moved.waves[0])).rem_euclid(1.01 * sides[0]),
            (0.98 * y + at(&moved.waves[1])).rem_euclid(0.98 * sides[1]),
            at(&heights),
        ];
        assert!((0..3).all(|axis| (found[axis] - exact[axis]).abs() < 1e-11));
    }
}

/// The bend strains the sulfur layers by 0.3 %, and the bonds to them by half of that.
#[test]
fn each_material_has_its_own_bonds_also_when_bent_and_weighs_what_its_atoms_do() {
    let bonds = [
        ("C", "C", 3, 0.142, 24.022),
        ("B", "N", 3, 0.1449, 24.817),
        ("Mo", "S", 6, 0.2421, 160.07),
    ];
    for (named, (centre, partner, count, length, weight)) in NAMED_MATERIALS.iter().zip(bonds) {
        let sheet = Sheet { material: named.constants, ..graphene(6.0, 300.0, Tension::ZERO) };
        let crystal = Crystal::new(&sheet);
        let heights = [Wave { m: Mode::new(1, 0), amplitude: Complex64::new(0.008, 0.0) }];
        let in_plane = InPlane::new(&sheet, crystal.sides(), &heights, || Complex64::ZERO);
        let [width, depth] =
            [0, 1].map(|axis| (1.0 + in_plane.strain.axes()[axis]) * crystal.sides()[axis]);
        let positions = crystal.atoms(&heights, &in_plane);
        let gap = |apart: f64, side: f64| apart - side * (apart / side).round();
        for atom in positions.iter().filter(|atom| atom.element == centre).step_by(7) {
            let [x, y, z] = atom.position;
            let is_bonded = |Atom { element, position: other }: &&Atom| {
                let distance =
                    gap(other[0] - x, width).hypot(gap(other[1] - y, depth)).hypot(other[2] - z);
                *element == partner && (distance / length - 1.0).abs() < 0.002
            };
            assert_eq!(positions.iter().filter(is_bonded).count(), count, "{centre}");
        }
        let cell = 0.75f64.sqrt() * named.constants.lattice_constant.powi(2);
        assert!((1.660_539e-3 * weight / cell / named.areal_density - 1.0).abs() < 2e-3);
    }
}

#[test]
fn phosphorene_has_three_bonds_at_each_atom_and_weighs_what_its_atoms_do() {
    let sheet = sheets_of("material = 'phosphorene'\nsize = { x = '2 nm', y = '3 nm' }")[0];
    let crystal = Crystal::new(&sheet);
    let still =
        InPlane { strain: Strain::ZERO, contraction: Strain::ZERO, waves: Default::default() };
    let (atoms, [width, depth]) = (crystal.atoms(&[], &still), crystal.sides());
    let gap = |apart: f64, side: f64| apart - side * (apart / side).round();
    for Atom { element, position: [x, y, z] } in &atoms {
        let is_bonded = |Atom { position: other, .. }: &&Atom| {
            let distance =
                gap(other[0] - x, width).hypot(gap(other[1] - y, depth)).hypot(other[2] - z);
            (0.22..0.23).contains(&distance)
        };
        assert_eq!((*element, atoms.iter().filter(is_bonded).count()), ("P", 3));
    }
    let density = 1.660_539e-3 * 30.974 * atoms.len() as f64 / (width * depth);
    assert!((density / sheet.material.density().unwrap() - 1.0).abs() < 2e-3);
}
