// These kernels find the change of D along a second field ψ, which is Σ_α Σ_m (M×m)² ψ(m) φ(M−m).

// Writes that change to a wide plane. A group takes some rows of one walker.
LINE_KERNEL mixed_determinant(GLOBAL const Complex *twiddles, GLOBAL const Complex *hessians,
                              GLOBAL const Complex *other_hessians, GLOBAL Complex *wide) {
    DECLARE_LINE(line, twiddles);
    const int walker = GROUP_Y;
    Complex sum[POINTS], first[POINTS], second[POINTS];
    EACH_POINT(r) sum[r] = number(0, 0);
    _Pragma("unroll 1") for (int turn = 0; turn < 3 * COMPONENTS; turn++) {
        const int field = walker * COMPONENTS + turn / 3, part = turn % 3;
        synthesize_rows(first, hessians + hessian_plane(field, part), NARROW, REACH, line);
        synthesize_rows(second, other_hessians + hessian_plane(field, YY - part), NARROW, REACH, line);
        EACH_POINT(r) sum[r] = plus(sum[r], scaled(row_product(first[r], second[r]), part == XY ? -2 : 1));
    }
    analyze_rows(sum, wide + walker * PLANE_SIZE(WIDE), WIDE, REACH, line);
}

// Writes the amplitudes of that to an array of modes. A group takes some columns of one walker.
LINE_KERNEL mixed_amplitudes(GLOBAL const Complex *twiddles, GLOBAL const Complex *wide, GLOBAL Complex *amplitudes) {
    DECLARE_LINE(line, twiddles);
    const int walker = GROUP_Y;
    Complex v[POINTS];
    analyze_column(v, wide + walker * PLANE_SIZE(WIDE), WIDE, line);
    EACH_POINT(r) if (is_within(line, r, REACH)) {
        amplitudes[walker * MODE_ARRAY_SIZE + mode_index(line, r)] = scaled(v[r], NORMALISATION);
    }
}
