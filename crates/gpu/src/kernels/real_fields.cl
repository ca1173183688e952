// Real fields on the grid, between the transforms along their columns and along their rows.
//
// A real field needs only its columns m_x ≥ 0. Its rows y and y + SIDE/2 are real, so one complex
// line carries both, as its real and its imaginary part. A thread of a column holds both of these
// rows, so it packs and parts them in its registers, and a row's thread need not know of it.
//
// A *plane* holds those lines before their transform along x. A narrow one has |m_x| ≤ REACH, as the
// height does, and a wide one has room for the products of two such fields. LANES lines lie side by
// side in memory, so rows and columns are both read in whole segments and nothing is transposed.
//
// The host defines REACH, WIDE_REACH, STRIDE, COMPONENTS and CHAINS.

#define WHOLE_GROUPS(lines) (((lines) + LANES - 1) / LANES * LANES)
#define NARROW WHOLE_GROUPS(REACH + 1)
#define WIDE WHOLE_GROUPS(WIDE_REACH + 1)
#define PLANE_SIZE(width) ((size_t)WHOLE_GROUPS(SIDE / 2) * 2 * (width))
// An array of modes has a row of STRIDE numbers for each m_y. What is no mode is zero.
#define MODE_ARRAY_SIZE ((size_t)(2 * REACH + 1) * STRIDE)
// This factor turns a transform of both directions into amplitudes.
#define NORMALISATION ((real)(0.5 / SIDE / SIDE))

// The three parts of the Hessian h_ab, whose amplitudes are m_a m_b φ(m).
#define XX 0
#define XY 1
#define YY 2

// The wave number of a thread's point r.
INLINE int wave_number(Line line, int r) { return line.place + r * LINE_THREADS - (r < POINTS / 2 ? 0 : SIDE); }

// Whether the size of that wave number is at most `reach`. For most r the answer is the same in all
// threads, and then costs nothing.
INLINE bool is_within(Line line, int r, int reach) {
    const bool is_positive = r < POINTS / 2;
    const int nearest = is_positive ? r * LINE_THREADS : SIDE - (r + 1) * LINE_THREADS + 1;
    const int size = is_positive ? wave_number(line, r) : -wave_number(line, r);
    return nearest <= reach && (nearest + LINE_THREADS - 1 <= reach || size <= reach);
}

// The kernels for rows and for columns take turns. Those for rows begin with the last walker, whose
// planes were written last and are the likeliest to be in the cache still.
INLINE int walker_of_rows(void) { return GROUPS_Y - 1 - GROUP_Y; }

// The m_x of a thread that transforms a column.
INLINE int column_of(Line line) { return GROUP_X * LANES + line.lane; }

// The index at which an array of modes has the point r of that thread.
INLINE int mode_index(Line line, int r) { return (wave_number(line, r) + REACH) * STRIDE + column_of(line); }

// A line of a plane has m_x = 0, 1, … in its first `width` slots, and −0, −1, … in the others.
// This is where the point r of a thread that transforms a column lies.
INLINE int column_index(Line line, int r, int width, int slot) {
    return (quotient_at(line, r * LINE_THREADS, LANES) * 2 * width + slot) * LANES + remainder_at(line, r * LINE_THREADS, LANES);
}

// This is where the point r of a thread that transforms a row lies.
INLINE int row_index(Line line, int r, int width) {
    const int slot = r < POINTS / 2 ? wave_number(line, r) : width - wave_number(line, r);
    return (GROUP_X * 2 * width + slot) * LANES + line.lane;
}

// Fills v with the values of two rows on the grid.
INLINE void synthesize_rows(Complex *v, GLOBAL const Complex *plane, int width, int reach, Line line) {
    EACH_POINT(r) v[r] = is_within(line, r, reach) ? plane[row_index(line, r, width)] : number(0, 0);
    synthesize_line(v, line);
}

// Transforms the values of two rows, and writes the wave numbers up to `reach` to the plane.
INLINE void analyze_rows(Complex *v, GLOBAL Complex *plane, int width, int reach, Line line) {
    analyze_line(v, line);
    EACH_POINT(r) if (is_within(line, r, reach)) plane[row_index(line, r, width)] = v[r];
}

// Transforms the amplitudes of a column, and writes them to the plane. Of the column m_x = 0, it
// keeps only the real part.
INLINE void synthesize_column(Complex *v, GLOBAL Complex *plane, int width, Line line) {
    const int x = column_of(line);
    synthesize_line(v, line);
    UNROLLED(r, POINTS / 2) {
        Complex a = v[r], b = v[r + POINTS / 2];
        if (x == 0) a.im = 0, b.im = 0;
        // a + i b at m_x, and a* + i b* at −m_x.
        plane[column_index(line, r, width, x)] = number(a.re - b.im, a.im + b.re);
        plane[column_index(line, r, width, width + x)] = number(a.re + b.im, b.re - a.im);
    }
}

// Fills v with the amplitudes of a column, divided by NORMALISATION.
INLINE void analyze_column(Complex *v, GLOBAL const Complex *plane, int width, Line line) {
    const int x = column_of(line);
    UNROLLED(r, POINTS / 2) {
        const Complex here = plane[column_index(line, r, width, x)];
        const Complex opposite = plane[column_index(line, r, width, x == 0 ? 0 : width + x)];
        v[r] = number(here.re + opposite.re, here.im - opposite.im);
        v[r + POINTS / 2] = number(here.im + opposite.im, opposite.re - here.re);
    }
    analyze_line(v, line);
}

// The index at which one plane of a Hessian begins. A *field* is one component of one walker.
INLINE size_t hessian_plane(int field, int part) { return (size_t)(3 * field + part) * PLANE_SIZE(NARROW); }

// The factor m_a m_b of one part of the Hessian, at the point r of a thread that transforms a column.
// It is x² for XX, xy for XY and y² for YY. Choosing each factor by itself takes no branch.
INLINE real hessian_factor(Line line, int r, int part) {
    const real x = column_of(line), y = (real)line.place + (real)(wave_number(line, r) - line.place);
    return (part == YY ? y : x) * (part == XX ? x : y);
}

// Writes the three planes of a Hessian, from a column of φ.
INLINE void synthesize_hessian(const Complex *amplitudes, GLOBAL Complex *hessians, int field, Line line) {
    // The column m_x = 0 has only m_y > 0, which stands for its mirror image too.
    const real images = column_of(line) == 0 ? 2 : 1;
    _Pragma("unroll 1") for (int part = XX; part <= YY; part++) {
        Complex v[POINTS];
        EACH_POINT(r) {
            const real factor = images * hessian_factor(line, r, part);
            v[r] = is_within(line, r, REACH) ? scaled(amplitudes[r], factor) : number(0, 0);
        }
        synthesize_column(v, hessians + hessian_plane(field, part), NARROW, line);
    }
}

// Computes a column of the gradient m_y² (χ h_xx) − 2 m_x m_y (χ h_xy) + m_x² (χ h_yy), from the planes
// of those products.
INLINE void analyze_gradient(Complex *gradient, GLOBAL const Complex *products, int field, Line line) {
    EACH_POINT(r) gradient[r] = number(0, 0);
    _Pragma("unroll 1") for (int part = XX; part <= YY; part++) {
        const real weight = (part == XY ? -2 : 1) * NORMALISATION;
        Complex v[POINTS];
        analyze_column(v, products + hessian_plane(field, part), NARROW, line);
        EACH_POINT(r) if (is_within(line, r, REACH)) {
            const real factor = weight * hessian_factor(line, r, YY - part);
            gradient[r] = plus(gradient[r], scaled(v[r], factor));
        }
    }
}

// Multiplies two pairs of rows. Each pair is the real and the imaginary part of one number.
INLINE Complex row_product(Complex a, Complex b) { return number(a.re * b.re, a.im * b.im); }

// The table of the stretching energy has, for each chain, a row of WIDE numbers for each m_y.
INLINE size_t strain_table_index(Line line, int r, int walker) {
    return ((size_t)(walker % CHAINS) * SIDE + line.place + r * LINE_THREADS) * WIDE + column_of(line);
}
