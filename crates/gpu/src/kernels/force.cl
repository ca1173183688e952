// These kernels go from D to the stretching part of ∂H/∂φ(m)*, by way of χ(M) = table(M) D(M).
// If the lattice `is_dilated`, D counts from the `dilations`, which have the layout of the table.

// Turns D into χ. If it `keeps`, it also writes D(M) to an array of modes. A group takes some
// columns of one walker.
LINE_KERNEL filter(GLOBAL const Complex *twiddles, GLOBAL Complex *wide, GLOBAL const real *UNALIASED table,
                   GLOBAL const Complex *UNALIASED dilations, int is_dilated,
                   GLOBAL Complex *UNALIASED determinants, int keeps) {
    DECLARE_LINE(line, twiddles);
    const int walker = GROUP_Y;
    GLOBAL Complex *plane = wide + walker * PLANE_SIZE(WIDE);
    Complex v[POINTS];
    analyze_column(v, plane, WIDE, line);
    EACH_POINT(r) {
        v[r] = scaled(v[r], NORMALISATION);
        if (is_dilated) v[r] = minus(v[r], dilations[strain_table_index(line, r, walker)]);
        if (keeps && column_of(line) <= REACH && is_within(line, r, REACH)) {
            determinants[walker * MODE_ARRAY_SIZE + mode_index(line, r)] = v[r];
        }
        v[r] = scaled(v[r], table[strain_table_index(line, r, walker)]);
    }
    synthesize_column(v, plane, WIDE, line);
}

// Writes χ h_ab to `products`, which may be the `hessians` themselves. A group takes some rows of one walker.
LINE_KERNEL multiply(GLOBAL const Complex *twiddles, GLOBAL const Complex *hessians, GLOBAL const Complex *wide,
                     GLOBAL Complex *products) {
    DECLARE_LINE(line, twiddles);
    const int walker = walker_of_rows();
    Complex potential[POINTS], v[POINTS];
    synthesize_rows(potential, wide + walker * PLANE_SIZE(WIDE), WIDE, WIDE_REACH, line);
    // The planes of a walker's components follow each other.
    _Pragma("unroll 1") for (int part = 0; part < 3 * COMPONENTS; part++) {
        const size_t plane = hessian_plane(walker * COMPONENTS, part);
        synthesize_rows(v, hessians + plane, NARROW, REACH, line);
        EACH_POINT(r) v[r] = row_product(v[r], potential[r]);
        analyze_rows(v, products + plane, NARROW, REACH, line);
    }
}

// Writes the gradient, also to the places of the array that are no modes. A group takes some columns
// of one field.
LINE_KERNEL gradient(GLOBAL const Complex *twiddles, GLOBAL const Complex *products, GLOBAL Complex *gradients) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y;
    Complex column[POINTS];
    analyze_gradient(column, products, field, line);
    EACH_POINT(r) if (is_within(line, r, REACH)) gradients[field * MODE_ARRAY_SIZE + mode_index(line, r)] = column[r];
}
