// These kernels measure G and K(M) with their control variates. The formulas are those of the crate
// `membrane`, in `control_variates`, whose tables the host brings. The groups along y are the walkers.
//
// The host defines PAIR_REACH, MOST_CLASSES, TABLES_PER_GROUP and WALKERS_PER_GROUP.

// The structs have the fields of their namesakes in `variate_tables.rs`, which explains them.
typedef struct ALIGNED(16) { double bare, mobility; } ModeConstants;
typedef struct { int x, y; double curvature_per_square; } Wave;
typedef struct { int first_wave, waves, index, unused; double bare, guessed_squares, own_factor; } Class;
typedef struct { int mode; float green_weight, mobility, screening_weight; } BandMode;
typedef struct { int first_mode, modes; double amplitude_constant, force_constant, screening_constant; } Band;

// A sample is G with its three control variates, and then K(M)/K with its three.
#define SAMPLE_SIZE 8
#define PAIR_WIDTH (2 * PAIR_REACH + 1)

// Writes the whole force F = ∂H/∂φ*, and the drift A F.
MODE_KERNEL complete_forces(SHAPE, GLOBAL const Complex32 *amplitudes, GLOBAL const Complex32 *gradients,
                            GLOBAL const ModeConstants *constants, GLOBAL const double *stresses,
                            GLOBAL Complex32 *forces, GLOBAL Complex32 *drifts) {
    const int walker = GROUP_Y;
    EACH_PLACE(mode, MODE_ARRAY_SIZE) {
        const ModeConstants own = constants[walker % chains * MODE_ARRAY_SIZE + mode];
        if (own.bare == 0) continue;
        const float stiffness = (float)(own.bare + stiffness_by_stress(stresses + 3 * walker, mode % stride, mode / stride - reach));
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(walker, component, mode);
            const Complex32 force = plus(scaled(amplitudes[index], stiffness), gradients[index]);
            forces[index] = force;
            drifts[index] = scaled(force, (float)own.mobility);
        }
    }
}

// Sums |value|² over the `arrays` of a walker, for each set of up to four modes. A set is padded with −1.
MODE_KERNEL sum_squares(SHAPE, GLOBAL const Complex32 *values, int arrays, GLOBAL const int *sets, int set_count,
                        GLOBAL float *squares) {
    EACH_PLACE(set, set_count) {
        float sum = 0;
        UNROLLED(member, 4) {
            const int mode = sets[4 * set + member];
            for (int array = 0; array < arrays && mode >= 0; array++) {
                const Complex32 value = values[(GROUP_Y * arrays + array) * MODE_ARRAY_SIZE + mode];
                sum += overlap(value, value);
            }
        }
        squares[(size_t)GROUP_Y * set_count + set] = sum;
    }
}

// Writes the scalar product of each of a chain's tables with the squares of each of its walkers. A group
// takes some tables and some replicas of one chain, so that each number that it reads serves several.
#define PRODUCTS_PER_GROUP (TABLES_PER_GROUP * WALKERS_PER_GROUP)
MODE_KERNEL project(SHAPE, GLOBAL const float *squares, int length, int replicas, GLOBAL const float *tables,
                    int table_count, GLOBAL double *projections) {
    SHARED_ARRAY float scratch[PRODUCTS_PER_GROUP * (MODE_THREADS + 1)];
    const int chain = GROUP_Y % chains, first_replica = GROUP_Y / chains * WALKERS_PER_GROUP;
    const int first_table = GROUP_X * TABLES_PER_GROUP;
    float sums[PRODUCTS_PER_GROUP];
    UNROLLED(k, PRODUCTS_PER_GROUP) sums[k] = 0;
    for (int place = THREAD; place < length; place += MODE_THREADS) {
        float factors[TABLES_PER_GROUP];
        UNROLLED(t, TABLES_PER_GROUP) {
            factors[t] = tables[(size_t)(chain * table_count + min(first_table + t, table_count - 1)) * length + place];
        }
        UNROLLED(w, WALKERS_PER_GROUP) {
            const float square = squares[(size_t)(min(first_replica + w, replicas - 1) * chains + chain) * length + place];
            UNROLLED(t, TABLES_PER_GROUP) sums[w * TABLES_PER_GROUP + t] += factors[t] * square;
        }
    }
    UNROLLED(k, PRODUCTS_PER_GROUP) scratch[k * (MODE_THREADS + 1) + THREAD] = sums[k];
    BARRIER;
    const int replica = first_replica + THREAD / TABLES_PER_GROUP, table = first_table + THREAD % TABLES_PER_GROUP;
    if (THREAD < PRODUCTS_PER_GROUP && replica < replicas && table < table_count) {
        double sum = 0;
        for (int thread = 0; thread < MODE_THREADS; thread++) sum += scratch[THREAD * (MODE_THREADS + 1) + thread];
        projections[(replica * chains + chain) * table_count + table] = sum;
    }
}

// The amplitude of a real field at any (x, y), from an array that has one of each pair ±m.
INLINE Complex32 amplitude_at(GLOBAL const Complex32 *array, int x, int y, int reach, int stride) {
    const int side = x > 0 || (x == 0 && y > 0) ? 1 : -1;
    if (side * x > reach || y > reach || y < -reach) return number(0, 0);
    const Complex32 stored = array[(side * y + reach) * stride + side * x];
    return number(stored.re, side * stored.im);
}

// The push on the wave m, which is Σ_M (M×m)² φ(M−m)* push(M).
INLINE Complex32 push_on_wave(Wave wave, GLOBAL const Complex32 *amplitudes, SHARED const Complex32 *pushes, int reach, int stride) {
    Complex32 sum = number(0, 0);
    for (int x = -PAIR_REACH; x <= PAIR_REACH; x++) {
        for (int y = -PAIR_REACH; y <= PAIR_REACH; y++) {
            const Complex32 conjugate = amplitude_at(amplitudes, wave.x - x, wave.y - y, reach, stride);
            const float area = (float)(x * wave.y - y * wave.x);
            sum = plus(sum, scaled(times(conjugate, pushes[(x + PAIR_REACH) * PAIR_WIDTH + y + PAIR_REACH]), area * area));
        }
    }
    return sum;
}

// What the samples take from one wave, summed over the components.
typedef struct { double virial, squared_force, pairs, curvature, squared_strain, strain_push; } WaveSums;

// Writes the samples of the classes of low modes. A thread takes first a wave, and then a class. For each
// class, the `projections` have those of its stiffness, strain and pair factors. A group takes one walker.
MODE_KERNEL sample_classes(SHAPE, GLOBAL const Complex32 *amplitudes, GLOBAL const Complex32 *forces,
                           GLOBAL const Complex32 *determinants, GLOBAL const Complex32 *mixed, GLOBAL const double *stresses,
                           GLOBAL const float *squares, int square_count, GLOBAL const double *projections, int table_count,
                           GLOBAL const Wave *waves, int wave_count, GLOBAL const Class *classes, int class_count,
                           GLOBAL const float *pair_weights, GLOBAL const double *spread_factors, GLOBAL const double *couplings,
                           GLOBAL float *samples, int sample_count) {
    SHARED_ARRAY Complex32 pushes[PAIR_WIDTH * PAIR_WIDTH];
    SHARED_ARRAY WaveSums of_waves[MODE_THREADS];
    SHARED_ARRAY double amplitude_variates[MOST_CLASSES];
    SHARED_ARRAY double force_variates[MOST_CLASSES];
    const int walker = GROUP_Y, chain = walker % chains;
    for (int place = THREAD; place < PAIR_WIDTH * PAIR_WIDTH; place += MODE_THREADS) {
        const int x = place / PAIR_WIDTH - PAIR_REACH, y = place % PAIR_WIDTH - PAIR_REACH;
        const Complex32 push = amplitude_at(mixed + walker * MODE_ARRAY_SIZE, x, y, reach, stride);
        pushes[place] = scaled(push, pair_weights[chain * PAIR_WIDTH * PAIR_WIDTH + place]);
    }
    BARRIER;

    if (THREAD < wave_count) {
        const Wave wave = waves[THREAD];
        const int mode = (wave.y + reach) * stride + wave.x;
        WaveSums sums = {0, 0, 0, stiffness_by_stress(stresses + 3 * walker, wave.x, wave.y), 0, 0};
        EACH_COMPONENT(component) {
            GLOBAL const Complex32 *field = amplitudes + INDEX_OF(walker, component, 0);
            const Complex32 phi = field[mode], force = forces[INDEX_OF(walker, component, mode)];
            sums.virial += overlap(phi, force);
            sums.squared_force += (double)force.re * force.re + (double)force.im * force.im;
            sums.pairs += overlap(phi, push_on_wave(wave, field, pushes, reach, stride));
            sums.curvature += wave.curvature_per_square * overlap(phi, phi);
        }
        const double to_strain = 2.0 / (wave.x * wave.x + wave.y * wave.y);
        const Complex32 strain = determinants[walker * MODE_ARRAY_SIZE + mode], push = mixed[walker * MODE_ARRAY_SIZE + mode];
        sums.squared_strain = to_strain * to_strain * ((double)strain.re * strain.re + (double)strain.im * strain.im);
        sums.strain_push = to_strain * to_strain * ((double)strain.re * push.re + (double)strain.im * push.im);
        of_waves[THREAD] = sums;
    }
    BARRIER;

    GLOBAL float *sample = samples + ((size_t)walker * sample_count + THREAD) * SAMPLE_SIZE;
    if (THREAD < class_count) {
        const Class own = classes[chain * class_count + THREAD];
        GLOBAL const double *projected = projections + walker * table_count + 3 * THREAD;
        const double count = own.waves * components, own_squares = squares[(size_t)walker * square_count + own.index];
        const double stiffness = own.bare + projected[0] / components;
        // The mobility must not depend on the class's own amplitudes, so a guess stands in for them.
        const double mobility = 1.0 / (stiffness + own.own_factor * (own.guessed_squares - own_squares / components));
        WaveSums all = {0, 0, 0, 0, 0, 0};
        for (int wave = own.first_wave; wave < own.first_wave + own.waves; wave++) {
            all.virial += of_waves[wave].virial;
            all.squared_force += of_waves[wave].squared_force;
            all.pairs += of_waves[wave].pairs;
            all.curvature += of_waves[wave].curvature;
            all.squared_strain += of_waves[wave].squared_strain;
            all.strain_push += of_waves[wave].strain_push;
        }
        const double by_amplitude = -2.0 * mobility * (all.virial / count - 1.0);
        const double by_force = mobility * mobility * ((all.squared_force - all.curvature) / count - stiffness);
        amplitude_variates[THREAD] = by_amplitude;
        force_variates[THREAD] = by_force;
        sample[0] = (float)(own_squares / count + by_amplitude + by_force);
        sample[1] = (float)by_amplitude;
        sample[2] = (float)by_force;
        sample[3] = (float)(all.pairs / count - projected[2] / components);
        sample[4] = (float)(1.0 - 0.25 * couplings[chain] * all.squared_strain / own.waves);
        sample[5] = (float)(all.strain_push / own.waves - projected[1]);
    }
    BARRIER;

    if (THREAD < class_count) {
        double by_amplitudes = 0, by_forces = 0;
        for (int other = 0; other < class_count; other++) {
            const double factor = spread_factors[(chain * class_count + THREAD) * class_count + other];
            by_amplitudes += factor * amplitude_variates[other];
            by_forces += factor * force_variates[other];
        }
        sample[6] = (float)by_amplitudes;
        sample[7] = (float)by_forces;
    }
}

// Writes the samples of the bands above the low modes, which follow those of the classes. For each band,
// the `projections` have those of its stiffness and strain factors. A group takes one band of one walker.
#define BAND_SUMS 5
MODE_KERNEL sample_bands(SHAPE, GLOBAL const Complex32 *amplitudes, GLOBAL const Complex32 *forces,
                         GLOBAL const Complex32 *determinants, GLOBAL const Complex32 *mixed,
                         GLOBAL const double *projections, int table_count, GLOBAL const Band *bands,
                         GLOBAL const BandMode *band_modes, GLOBAL const double *couplings, GLOBAL float *samples, int sample_count) {
    SHARED_ARRAY double scratch[BAND_SUMS * (MODE_THREADS + 1)];
    SHARED_ARRAY double totals[BAND_SUMS];
    const int walker = GROUP_Y, chain = walker % chains, class_count = sample_count - GROUPS_X;
    const Band band = bands[chain * GROUPS_X + GROUP_X];
    double sums[BAND_SUMS] = {0, 0, 0, 0, 0};
    for (int place = THREAD; place < band.modes; place += MODE_THREADS) {
        const BandMode own = band_modes[band.first_mode + place];
        EACH_COMPONENT(component) {
            const size_t index = INDEX_OF(walker, component, own.mode);
            const Complex32 phi = amplitudes[index], drift = scaled(forces[index], own.mobility);
            sums[0] += own.green_weight * overlap(phi, phi);
            sums[1] += own.green_weight * overlap(phi, drift);
            sums[2] += own.green_weight * overlap(drift, drift);
        }
        const int x = own.mode % stride, y = own.mode / stride - reach;
        const float to_strain = 2.0f / (x * x + y * y);
        const Complex32 strain = scaled(determinants[walker * MODE_ARRAY_SIZE + own.mode], to_strain);
        sums[3] += own.screening_weight * overlap(strain, strain);
        sums[4] += own.screening_weight * overlap(strain, scaled(mixed[walker * MODE_ARRAY_SIZE + own.mode], to_strain));
    }
    const double sum = sum_over_group(sums, BAND_SUMS, scratch);
    if (THREAD < BAND_SUMS) totals[THREAD] = sum;
    BARRIER;

    if (THREAD == 0) {
        GLOBAL const double *projected = projections + walker * table_count + 3 * class_count + 2 * GROUP_X;
        GLOBAL float *sample = samples + ((size_t)walker * sample_count + class_count + GROUP_X) * SAMPLE_SIZE;
        const double by_amplitude = -2.0 * (totals[1] / components - band.amplitude_constant);
        const double by_force = (totals[2] - projected[0]) / components - band.force_constant;
        sample[0] = (float)(totals[0] / components + by_amplitude + by_force);
        sample[1] = sample[6] = (float)by_amplitude;
        sample[2] = sample[7] = (float)by_force;
        sample[3] = 0;
        sample[4] = (float)(band.screening_constant - 0.25 * couplings[chain] * totals[3]);
        sample[5] = (float)(totals[4] - projected[1]);
    }
}
