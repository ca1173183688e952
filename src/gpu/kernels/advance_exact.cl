// The inner step of the exact chain, in one kernel: the end of a force, a kick, a rotation, and the
// start of the next force. The force is in single precision, and the motion in double.

// The `planes` hold the products χ h_ab, and get the next Hessians. A kick of no `duration` needs no
// products. One group for some columns of one field.
LINE_KERNEL advance(GLOBAL const Complex *twiddles, GLOBAL Complex *planes, GLOBAL Complex64 *amplitudes,
                    GLOBAL Complex64 *momenta, GLOBAL const Mass *masses, GLOBAL const double *stresses,
                    double duration, double cosine, double sine) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y;
    Complex column[POINTS];
    EACH_POINT(r) column[r] = number(0, 0);
    if (duration != 0) analyze_gradient(column, planes, field, line);
    EACH_POINT(r) if (is_within(line, r, REACH)) {
        const Mass mass = masses[mode_index(line, r)];
        const Complex force = column[r];
        column[r] = number(0, 0);
        if (mass.root == 0) continue;
        const size_t index = field * MODE_ARRAY_SIZE + mode_index(line, r);
        Complex64 phi = amplitudes[index], momentum = momenta[index];
        const double stiffness =
            mass.bare_less_mass + stiffness_by_stress(stresses + 3 * (field / COMPONENTS), column_of(line), wave_number(line, r));
        momentum.re -= duration * mass.inverse_root * (force.re + stiffness * phi.re);
        momentum.im -= duration * mass.inverse_root * (force.im + stiffness * phi.im);
        const Complex64 turned = {cosine * momentum.re - sine * mass.root * phi.re, cosine * momentum.im - sine * mass.root * phi.im};
        phi.re = cosine * phi.re + sine * mass.inverse_root * momentum.re;
        phi.im = cosine * phi.im + sine * mass.inverse_root * momentum.im;
        amplitudes[index] = phi;
        momenta[index] = turned;
        column[r] = number((float)phi.re, (float)phi.im);
    }
    synthesize_hessian(column, planes, field, line);
}
