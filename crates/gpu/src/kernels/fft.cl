// The FFT of a line of SIDE points, which LINE_THREADS threads keep in their registers.
//
// The thread at `place` holds the points place + r LINE_THREADS for r < POINTS, before and after the
// transform. A group transforms LANES lines at once. The passes are Stockham's, and between two of
// them the threads exchange their points through shared memory.
//
// The host defines SIDE, POINTS, LANES, GROUPS_PER_UNIT, PASSES and perhaps EXCHANGES_IN_HALVES.

#define LINE_THREADS (SIDE / POINTS)
#define LINE_KERNEL KERNEL(LINE_THREADS * LANES, GROUPS_PER_UNIT)
#define EACH_POINT(r) UNROLLED(r, POINTS)

// A long line does not fit into shared memory, so its real and its imaginary parts go in turn.
#ifdef EXCHANGES_IN_HALVES
typedef real Exchanged;
#else
typedef Complex Exchanged;
#endif

// A thread's part in the transforms of its group.
typedef struct {
    SHARED Exchanged *exchange;
    // Each pass finds exp(−2πi q k/(radix done)) at the place q done + k.
    GLOBAL const Complex *twiddles;
    int place;
    int lane;
} Line;

// This must be the first statement of a LINE_KERNEL.
#define DECLARE_LINE(line, twiddles)                                \
    SHARED_ARRAY Exchanged exchange[(SIDE + LINE_THREADS) * LANES]; \
    const Line line = {exchange, twiddles, THREAD / LANES, THREAD % LANES}

// Each butterfly replaces v by its transform, Σ_q v[q] exp(−2πi k q/radix).

INLINE Complex times_minus_i(Complex a) { return number(a.im, -a.re); }

INLINE void butterfly_2(Complex *v) {
    const Complex difference = minus(v[0], v[1]);
    v[0] = plus(v[0], v[1]);
    v[1] = difference;
}

INLINE void butterfly_3(Complex *v) {
    const real sine_of_60_degrees = (real)0.8660254037844386;
    const Complex sum = plus(v[1], v[2]);
    const Complex even = minus(v[0], scaled(sum, (real)0.5));
    const Complex odd = scaled(times_minus_i(minus(v[1], v[2])), sine_of_60_degrees);
    v[0] = plus(v[0], sum);
    v[1] = plus(even, odd);
    v[2] = minus(even, odd);
}

INLINE void butterfly_4(Complex *v) {
    const Complex even_sum = plus(v[0], v[2]), even_difference = minus(v[0], v[2]);
    const Complex odd_sum = plus(v[1], v[3]), odd_difference = times_minus_i(minus(v[1], v[3]));
    v[0] = plus(even_sum, odd_sum);
    v[1] = plus(even_difference, odd_difference);
    v[2] = minus(even_sum, odd_sum);
    v[3] = minus(even_difference, odd_difference);
}

// Multiplies a by exp(−2πi k/16), for a k below 8 that is known when compiling.
INLINE Complex turned_by_sixteenths(Complex a, int k) {
    const real cosine = (real)0.9238795325112867, sine = (real)0.3826834323650898;
    const Complex b = k >= 4 ? times_minus_i(a) : a;
    switch (k % 4) {
    case 0: return b;
    case 1: return times(b, number(cosine, -sine));
    case 2: return scaled(number(b.re + b.im, b.im - b.re), (real)0.7071067811865476);
    default: return times(b, number(sine, -cosine));
    }
}

// Defines a butterfly that joins the transforms of the even and of the odd points.
#define DOUBLED_BUTTERFLY(radix, part)                                               \
    INLINE void butterfly_##radix(Complex *v) {                                      \
        Complex even[part], odd[part];                                               \
        UNROLLED(q, part) { even[q] = v[2 * q], odd[q] = v[2 * q + 1]; }             \
        butterfly_##part(even);                                                      \
        butterfly_##part(odd);                                                       \
        UNROLLED(k, part) {                                                          \
            const Complex turned = turned_by_sixteenths(odd[k], k * (16 / radix));   \
            v[k] = plus(even[k], turned), v[k + part] = minus(even[k], turned);      \
        }                                                                            \
    }
DOUBLED_BUTTERFLY(8, 4)
DOUBLED_BUTTERFLY(16, 8)

// Three and a power of two have no common factor, so Good's order of the points needs no twiddles.
#define TRIPLED_BUTTERFLY(radix, part)                                           \
    INLINE void butterfly_##radix(Complex *v) {                                  \
        Complex rows[3][part], columns[part][3];                                 \
        UNROLLED(a, 3) {                                                         \
            UNROLLED(b, part) rows[a][b] = v[(part * a + 3 * b) % radix];        \
            butterfly_##part(rows[a]);                                           \
        }                                                                        \
        UNROLLED(b, part) {                                                      \
            UNROLLED(a, 3) columns[b][a] = rows[a][b];                           \
            butterfly_3(columns[b]);                                             \
        }                                                                        \
        UNROLLED(k, radix) v[k] = columns[k % part][k % 3];                      \
    }
TRIPLED_BUTTERFLY(6, 2)
TRIPLED_BUTTERFLY(12, 4)
TRIPLED_BUTTERFLY(24, 8)

// The quotient and the remainder of place + offset, where `offset` and `divisor` are known when
// compiling. Written so, a thread's points differ by constants and share one address in a register.
INLINE int quotient_at(Line line, int offset, int divisor) {
    return (int)((unsigned)(line.place + offset % divisor) / divisor) + offset / divisor;
}

INLINE int remainder_at(Line line, int offset, int divisor) { return (int)((unsigned)(line.place + offset % divisor) % divisor); }

// The index at which shared memory gets v[r] after a pass.
// The first pass writes with the stride POINTS, so a gap
// after every POINTS points spreads its threads over the banks.
INLINE int written_index(Line line, int r, int radix, int done) {
    const int offset = r % (POINTS / radix) * LINE_THREADS, output = r / (POINTS / radix);
    const int stride = done == 1 ? POINTS + 1 : done * radix;
    return (quotient_at(line, offset, done) * stride + remainder_at(line, offset, done) + output * done) * LANES + line.lane;
}

// The index at which it then has the v[r] of the next pass.
INLINE int read_index(Line line, int r, int done) {
    const int gaps = done == 1 ? quotient_at(line, r * LINE_THREADS, POINTS) : 0;
    return (line.place + r * LINE_THREADS + gaps) * LANES + line.lane;
}

#define EXCHANGE_PART(radix, done, part)                                         \
    BARRIER;                                                                     \
    EACH_POINT(r) line.exchange[written_index(line, r, radix, done)] = v[r] part; \
    BARRIER;                                                                     \
    EACH_POINT(r) v[r] part = line.exchange[read_index(line, r, done)];

#ifdef EXCHANGES_IN_HALVES
#define EXCHANGE(radix, done) EXCHANGE_PART(radix, done, .re) EXCHANGE_PART(radix, done, .im)
#else
#define EXCHANGE(radix, done) EXCHANGE_PART(radix, done, )
#endif

// Joins transforms of `done` points into ones of `radix` times as many. The first radix is POINTS.
#define PASS(radix, done)                                                                  \
    UNROLLED(turn, POINTS / radix) {                                                       \
        const int k = remainder_at(line, turn * LINE_THREADS, done);                       \
        Complex points[radix];                                                             \
        UNROLLED(q, radix) {                                                               \
            points[q] = v[turn + q * (POINTS / radix)];                                    \
            if (done > 1 && q > 0) points[q] = times(points[q], line.twiddles[q * done + k]); \
        }                                                                                  \
        butterfly_##radix(points);                                                         \
        UNROLLED(q, radix) v[turn + q * (POINTS / radix)] = points[q];                     \
    }

// Computes v(k) = Σ_x v(x) exp(−2πi k x/SIDE). Every thread of the group must call it.
INLINE void analyze_line(Complex *v, Line line) { PASSES }

// Computes v(x) = Σ_k v(k) exp(2πi k x/SIDE), which is the same with the real and imaginary parts swapped.
INLINE void synthesize_line(Complex *v, Line line) {
    EACH_POINT(r) v[r] = number(v[r].im, v[r].re);
    analyze_line(v, line);
    EACH_POINT(r) v[r] = number(v[r].im, v[r].re);
}
