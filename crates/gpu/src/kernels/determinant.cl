// These kernels go from the amplitudes φ to the determinant D = Σ_α (h_xx h_yy − h_xy²). The strain
// is Φ(M) = 2 D(M)/|M|².

// Writes the planes of the Hessians. A group takes some columns of one field.
LINE_KERNEL synthesize(GLOBAL const Complex *twiddles, GLOBAL const Complex *amplitudes, GLOBAL Complex *hessians) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y;
    Complex column[POINTS];
    EACH_POINT(r) {
        column[r] = is_within(line, r, REACH) ? amplitudes[field * MODE_ARRAY_SIZE + mode_index(line, r)] : number(0, 0);
    }
    synthesize_hessian(column, hessians, field, line);
}

// Writes the wide plane of D. A group takes some rows of one walker.
LINE_KERNEL determinant(GLOBAL const Complex *twiddles, GLOBAL const Complex *hessians, GLOBAL Complex *wide) {
    DECLARE_LINE(line, twiddles);
    const int walker = walker_of_rows();
    Complex sum[POINTS], first[POINTS], second[POINTS];
    EACH_POINT(r) sum[r] = number(0, 0);
    _Pragma("unroll 1") for (int component = 0; component < COMPONENTS; component++) {
        const int field = walker * COMPONENTS + component;
        synthesize_rows(first, hessians + hessian_plane(field, XX), NARROW, REACH, line);
        synthesize_rows(second, hessians + hessian_plane(field, YY), NARROW, REACH, line);
        EACH_POINT(r) sum[r] = plus(sum[r], row_product(first[r], second[r]));
        synthesize_rows(first, hessians + hessian_plane(field, XY), NARROW, REACH, line);
        EACH_POINT(r) sum[r] = minus(sum[r], row_product(first[r], first[r]));
    }
    analyze_rows(sum, wide + walker * PLANE_SIZE(WIDE), WIDE, WIDE_REACH, line);
}
