// This kernel computes the stretching energy ½ Σ_M table(M) |D(M)|². If the lattice
// `is_dilated`, D counts from the `dilations`, which have the layout of the table.

// Writes each column's part of it. A group takes some columns of one walker.
LINE_KERNEL energy(GLOBAL const Complex *twiddles, GLOBAL const Complex *wide, GLOBAL const real *table,
                   GLOBAL const Complex *dilations, int is_dilated, GLOBAL double *column_energies) {
    DECLARE_LINE(line, twiddles);
    SHARED_ARRAY double parts[LINE_THREADS * LANES];
    const int walker = GROUP_Y;
    Complex v[POINTS];
    analyze_column(v, wide + walker * PLANE_SIZE(WIDE), WIDE, line);
    double sum = 0;
    EACH_POINT(r) {
        Complex amplitude = scaled(v[r], NORMALISATION);
        if (is_dilated) amplitude = minus(amplitude, dilations[strain_table_index(line, r, walker)]);
        sum += table[strain_table_index(line, r, walker)] * overlap(amplitude, amplitude);
    }
    parts[THREAD] = sum;
    BARRIER;
    if (line.place == 0) {
        for (int place = 1; place < LINE_THREADS; place++) sum += parts[place * LANES + line.lane];
        // Every column but the first stands for its mirror image too.
        column_energies[walker * WIDE + column_of(line)] = column_of(line) == 0 ? 0.5 * sum : sum;
    }
}
