// What the kernels have in common that visit modes and transform nothing. They learn the shape of
// the arrays as they run, so one program serves every system.
//
// The host defines MODE_THREADS.

#define MODE_KERNEL KERNEL(MODE_THREADS, 4)
// The first parameters of each such kernel. A walker is one chain of one replica.
#define SHAPE int reach, int stride, int components, int chains
#define MODE_ARRAY_SIZE ((size_t)(2 * reach + 1) * stride)
// The groups along x share the places below `count`.
#define EACH_PLACE(place, count) \
    for (int place = GROUP_X * MODE_THREADS + THREAD; place < (int)(count); place += GROUPS_X * MODE_THREADS)
#define EACH_COMPONENT(component) for (int component = 0; component < components; component++)
#define INDEX_OF(walker, component, mode) (((walker) * components + (component)) * MODE_ARRAY_SIZE + (mode))

// Adds `count` numbers up over the threads of a group, in a fixed order. `scratch` has room for
// `count` times MODE_THREADS + 1. The thread k < `count` gets the sum of the numbers k.
INLINE double sum_over_group(const double *numbers, int count, SHARED double *scratch) {
    for (int k = 0; k < count; k++) scratch[k * (MODE_THREADS + 1) + THREAD] = numbers[k];
    BARRIER;
    double sum = 0;
    if (THREAD < count) {
        for (int thread = 0; thread < MODE_THREADS; thread++) sum += scratch[THREAD * (MODE_THREADS + 1) + thread];
    }
    return sum;
}

// A complex Gaussian number with ⟨|z|²⟩ = 1. It is the number `index` of the SplitMix64 sequence
// with this `seed`, by Box and Muller's rule. So no stream is stored, and chains can share their draws.
INLINE Complex32 complex_normal(u64 seed, u64 index) {
    u64 bits = seed + index * 0x9E3779B97F4A7C15UL;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9UL;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBUL;
    bits ^= bits >> 31;
    const float unit = 1.0f / 4294967296.0f;
    const float uniform = ((float)(unsigned)(bits >> 32) + 0.5f) * unit;
    const float radius = sqrt(fabs(log(uniform))), half_turns = 2.0f * unit * (float)(unsigned)bits;
    return number(radius * COSINE_OF_HALF_TURNS(half_turns), radius * SINE_OF_HALF_TURNS(half_turns));
}
