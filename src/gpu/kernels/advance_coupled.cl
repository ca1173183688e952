// The inner step of coupled chains, in one kernel: the end of a force, a kick, a rotation, and the
// start of the next force.

// The `planes` hold the products χ h_ab, and get the next Hessians. A kick of no `duration` needs no
// products. Unless it `rotates`, the positions stay where they are. One group for some columns of one field.
LINE_KERNEL advance(GLOBAL const Complex *twiddles, GLOBAL Complex *planes, GLOBAL Complex *positions,
                    GLOBAL Complex *momenta, GLOBAL const Stiffness *stiffnesses, GLOBAL const Rotation *rotations,
                    float duration, int rotates) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y, chain = field / COMPONENTS % CHAINS;
    Complex column[POINTS];
    EACH_POINT(r) column[r] = number(0, 0);
    if (duration != 0) analyze_gradient(column, planes, field, line);
    EACH_POINT(r) if (is_within(line, r, REACH)) {
        const Rotation rotation = rotations[mode_index(line, r)];
        const Complex force = column[r];
        column[r] = number(0, 0);
        if (rotation.frequency == 0) continue;
        const Stiffness stiffness = stiffnesses[chain * MODE_ARRAY_SIZE + mode_index(line, r)];
        const size_t index = field * MODE_ARRAY_SIZE + mode_index(line, r);
        Complex position = positions[index];
        if (rotates) {
            const Complex momentum = kicked(momenta[index], position, force, stiffness, rotation, duration);
            momenta[index] = minus(scaled(momentum, rotation.cosine), scaled(position, rotation.sine));
            position = plus(scaled(position, rotation.cosine), scaled(momentum, rotation.sine));
            positions[index] = position;
        }
        column[r] = scaled(position, stiffness.inverse_root);
    }
    synthesize_hessian(column, planes, field, line);
}
