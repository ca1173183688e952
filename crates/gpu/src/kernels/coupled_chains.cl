// What coupled chains do before and after a trajectory. The groups along y are the walkers.

// Computes each mode's rotation in the time `duration`. This takes a single row of groups.
MODE_KERNEL tabulate_rotations(SHAPE, GLOBAL Rotation *rotations, double duration) {
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        const double angle = duration * rotations[mode].frequency;
        rotations[mode].cosine = (float)cos(angle);
        rotations[mode].sine = (float)sin(angle);
    }
}

// Draws the same momenta for the chains of a replica, and gives them their first kick. Each group
// writes its part of the kinetic energy before that kick.
MODE_KERNEL start_coupled(SHAPE, GLOBAL const Complex32 *positions, GLOBAL Complex32 *starts, GLOBAL Complex32 *momenta,
                          GLOBAL const Complex32 *gradients, GLOBAL const Stiffness *stiffnesses,
                          GLOBAL const Rotation *rotations, float duration, u64 seed, GLOBAL double *parts) {
    SHARED_ARRAY double scratch[MODE_THREADS + 1];
    const int walker = GROUP_Y;
    double kinetic = 0;
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        const Rotation rotation = rotations[mode];
        if (rotation.frequency == 0) continue;
        const Stiffness stiffness = stiffnesses[walker % chains * MODE_ARRAY_SIZE + mode];
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(walker, component, mode);
            const Complex32 momentum = complex_normal(seed, INDEX_OF(walker / chains, component, mode));
            kinetic += overlap(momentum, momentum);
            starts[index] = positions[index];
            momenta[index] = kicked(momentum, positions[index], gradients[index], stiffness, rotation, duration);
        }
    }
    const double sum = sum_over_group(&kinetic, 1, scratch);
    if (THREAD == 0) parts[walker * GROUPS_X + GROUP_X] = sum;
}

// Writes the amplitudes φ. Each group also writes its part of the potential energy, of the kinetic
// energy after the last kick, and of Σ |x − x of the first chain|² over the modes with |m|² ≤ `low_norm_squared`.
#define COUPLED_SUMS 3
MODE_KERNEL end_coupled(SHAPE, GLOBAL const Complex32 *positions, GLOBAL const Complex32 *momenta,
                        GLOBAL const Complex32 *gradients, GLOBAL Complex32 *amplitudes, GLOBAL const Stiffness *stiffnesses,
                        GLOBAL const Rotation *rotations, float duration, int low_norm_squared, GLOBAL double *parts) {
    SHARED_ARRAY double scratch[COUPLED_SUMS * (MODE_THREADS + 1)];
    const int walker = GROUP_Y, chain = walker % chains;
    double sums[COUPLED_SUMS] = {0, 0, 0};
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        const Rotation rotation = rotations[mode];
        if (rotation.frequency == 0) continue;
        const Stiffness stiffness = stiffnesses[chain * MODE_ARRAY_SIZE + mode];
        const int x = mode % stride, y = mode / stride - reach;
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(walker, component, mode);
            const Complex32 position = positions[index], gradient = gradients[index];
            const Complex32 momentum = kicked(momenta[index], position, gradient, stiffness, rotation, duration);
            amplitudes[index] = scaled(position, stiffness.inverse_root);
            // The stretching energy is quartic, so by Euler's theorem it is half of Re Σ φ* ∂H/∂φ*.
            const Complex32 remainder = plus(scaled(position, stiffness.excess), scaled(gradient, 0.5f * stiffness.inverse_root));
            sums[0] += overlap(position, plus(position, remainder));
            sums[1] += overlap(momentum, momentum);
            if (x * x + y * y <= low_norm_squared) {
                const Complex32 gap = minus(position, positions[INDEX_OF(walker - chain, component, mode)]);
                sums[2] += overlap(gap, gap);
            }
        }
    }
    const double sum = sum_over_group(sums, COUPLED_SUMS, scratch);
    if (THREAD < COUPLED_SUMS) parts[(walker * GROUPS_X + GROUP_X) * COUPLED_SUMS + THREAD] = sum;
}

// Takes the chains of each replica that `is_undone` back to their `starts`.
MODE_KERNEL go_back(SHAPE, GLOBAL Complex32 *positions, GLOBAL const Complex32 *starts, GLOBAL const int *is_undone) {
    if (!is_undone[GROUP_Y / chains]) return;
    EACH_PLACE(mode, MODE_ARRAY_SIZE) EACH_COMPONENT(component) {
        const size_t index = INDEX_OF(GROUP_Y, component, mode);
        positions[index] = starts[index];
    }
}
