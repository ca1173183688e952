// What the exact chain does before and after a trajectory. The groups along y are its replicas.

// Draws the momenta, and starts the `proposed` configuration at the present one.
MODE_KERNEL start_exact(SHAPE, GLOBAL const Complex64 *amplitudes, GLOBAL Complex64 *proposed, GLOBAL Complex64 *momenta,
                        GLOBAL const Mass *masses, u64 seed) {
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        if (masses[mode].root == 0) continue;
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(GROUP_Y, component, mode);
            const Complex32 drawn = complex_normal(seed, index);
            const Complex64 momentum = {drawn.re, drawn.im};
            momenta[index] = momentum;
            proposed[index] = amplitudes[index];
        }
    }
}

// Each group writes its part of the moments X, Y and Z, and of the bare and the kinetic energy. If the
// modes `are_pushed`, the bare energy includes that of the `random_forces`.
#define EXACT_SUMS 5
MODE_KERNEL sum_exact(SHAPE, GLOBAL const Complex64 *amplitudes, GLOBAL const Complex64 *momenta,
                      GLOBAL const Mass *masses, GLOBAL const Complex64 *random_forces, int are_pushed,
                      GLOBAL double *parts) {
    SHARED_ARRAY double scratch[EXACT_SUMS * (MODE_THREADS + 1)];
    double sums[EXACT_SUMS] = {0, 0, 0, 0, 0};
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        const int x = mode % stride, y = mode / stride - reach;
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(GROUP_Y, component, mode);
            const Complex64 phi = amplitudes[index], momentum = momenta[index];
            const double square = phi.re * phi.re + phi.im * phi.im;
            sums[0] += square * (x * x);
            sums[1] += square * (y * y);
            sums[2] += square * (x * y);
            sums[3] += square * masses[mode].bare;
            if (are_pushed) {
                const Complex64 push = random_forces[INDEX_OF(0, component, mode)];
                sums[3] -= 2 * (push.re * phi.re + push.im * phi.im);
            }
            sums[4] += momentum.re * momentum.re + momentum.im * momentum.im;
        }
    }
    const double sum = sum_over_group(sums, EXACT_SUMS, scratch);
    if (THREAD < EXACT_SUMS) parts[(GROUP_Y * GROUPS_X + GROUP_X) * EXACT_SUMS + THREAD] = sum;
}

// The stress of a fixed box is linear in the moments. For each of its three parts, `response` has
// their three factors and a constant. A group takes one replica.
MODE_KERNEL find_stress(SHAPE, GLOBAL const double *parts, int part_count, GLOBAL const double *response,
                        GLOBAL double *stresses) {
    SHARED_ARRAY double scratch[3 * (MODE_THREADS + 1)];
    double stress[3] = {0, 0, 0};
    EACH_PLACE(part, part_count) {
        GLOBAL const double *moments = parts + (GROUP_Y * part_count + part) * EXACT_SUMS;
        UNROLLED(row, 3) UNROLLED(column, 3) stress[row] += response[4 * row + column] * moments[column];
    }
    const double sum = sum_over_group(stress, 3, scratch);
    if (THREAD < 3) stresses[3 * GROUP_Y + THREAD] = sum + response[4 * THREAD + 3];
}

// Moves each accepted replica to its `proposed` configuration. Then it copies all amplitudes in single
// precision, for the measurements.
MODE_KERNEL keep_accepted(SHAPE, GLOBAL Complex64 *amplitudes, GLOBAL const Complex64 *proposed,
                          GLOBAL const int *is_accepted, GLOBAL Complex32 *rounded) {
    EACH_PLACE(mode, MODE_ARRAY_SIZE) EACH_COMPONENT(component) {
        const size_t index = INDEX_OF(GROUP_Y, component, mode);
        if (is_accepted[GROUP_Y]) amplitudes[index] = proposed[index];
        rounded[index] = number((float)amplitudes[index].re, (float)amplitudes[index].im);
    }
}

// Sums Re(φ* ∂H/∂φ*) and |φ|² of each mode over all `fields`. This takes a single row of groups.
MODE_KERNEL sum_virials(SHAPE, GLOBAL const Complex32 *amplitudes, GLOBAL const Complex32 *forces, int fields,
                        GLOBAL double *sums) {
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        double virial = 0, square = 0;
        for (int field = 0; field < fields; field++) {
            const size_t index = field * MODE_ARRAY_SIZE + mode;
            virial += overlap(amplitudes[index], forces[index]);
            square += overlap(amplitudes[index], amplitudes[index]);
        }
        sums[2 * mode] = virial;
        sums[2 * mode + 1] = square;
    }
}
