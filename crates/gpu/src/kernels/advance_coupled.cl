// The inner step of coupled chains, in one kernel: the end of a force, a kick, a rotation, and the
// start of the next force.

// The `planes` hold the products χ h_ab, and get the next Hessians. A kick of no `duration` needs no
// products. Unless it `rotates`, the positions stay where they are. A group takes some columns of one field.
LINE_KERNEL advance(GLOBAL const Complex *twiddles, GLOBAL Complex *planes, GLOBAL Complex *UNALIASED positions,
                    GLOBAL Complex *UNALIASED momenta, GLOBAL const Stiffness *UNALIASED stiffnesses,
                    GLOBAL const Rotation *UNALIASED rotations, float duration, int rotates) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y, chain = field / COMPONENTS % CHAINS;
    Complex column[POINTS];
    EACH_POINT(r) column[r] = number(0, 0);
    if (duration != 0) analyze_gradient(column, planes, field, line);
    // What is no mode stays zero. No branch skips it, so a thread can wait for all of its points at once.
    EACH_POINT(r) if (is_within(line, r, REACH)) {
        const Rotation rotation = rotations[mode_index(line, r)];
        const Stiffness stiffness = stiffnesses[chain * MODE_ARRAY_SIZE + mode_index(line, r)];
        const size_t index = field * MODE_ARRAY_SIZE + mode_index(line, r);
        const Complex force = rotation.frequency == 0 ? number(0, 0) : column[r], start = positions[index];
        const Complex momentum = kicked(momenta[index], start, force, stiffness, rotation, duration);
        const Complex position = rotates ? plus(scaled(start, rotation.cosine), scaled(momentum, rotation.sine)) : start;
        momenta[index] = minus(scaled(momentum, rotation.cosine), scaled(start, rotation.sine));
        positions[index] = position;
        column[r] = scaled(position, stiffness.inverse_root);
    }
    synthesize_hessian(column, planes, field, line);
}
