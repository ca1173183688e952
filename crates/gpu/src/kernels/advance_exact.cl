// The inner step of the exact chain, in one kernel: the end of a force, a kick, a rotation, and the
// start of the next force. The force is in single precision, and the motion in double.

// The `planes` hold the products χ h_ab, and get the next Hessians. A kick of no `duration` needs no
// products. If the modes `are_pushed`, `random_forces` has an array for each component. A group takes
// some columns of one field.
LINE_KERNEL advance(GLOBAL const Complex *twiddles, GLOBAL Complex *planes, GLOBAL Complex64 *UNALIASED amplitudes,
                    GLOBAL Complex64 *UNALIASED momenta, GLOBAL const Mass *UNALIASED masses,
                    GLOBAL const double *UNALIASED stresses, GLOBAL const Complex64 *UNALIASED random_forces,
                    int are_pushed, double duration, double cosine, double sine) {
    DECLARE_LINE(line, twiddles);
    const int field = GROUP_Y;
    GLOBAL const double *stress = stresses + 3 * (field / COMPONENTS);
    Complex column[POINTS];
    EACH_POINT(r) column[r] = number(0, 0);
    if (duration != 0) analyze_gradient(column, planes, field, line);
    // What is no mode stays zero. No branch skips it, so a thread can wait for all of its points at once.
    EACH_POINT(r) if (is_within(line, r, REACH)) {
        const Mass mass = masses[mode_index(line, r)];
        const Complex force = mass.root == 0 ? number(0, 0) : column[r];
        const double stiffness = mass.root == 0 ? 0 : mass.bare_less_mass + stiffness_by_stress(stress, column_of(line), wave_number(line, r));
        const size_t index = field * MODE_ARRAY_SIZE + mode_index(line, r);
        const Complex64 start = amplitudes[index];
        Complex64 momentum = momenta[index], phi;
        momentum.re -= duration * mass.inverse_root * (force.re + stiffness * start.re);
        momentum.im -= duration * mass.inverse_root * (force.im + stiffness * start.im);
        if (are_pushed) {
            const Complex64 push = random_forces[field % COMPONENTS * MODE_ARRAY_SIZE + mode_index(line, r)];
            momentum.re += duration * mass.inverse_root * push.re;
            momentum.im += duration * mass.inverse_root * push.im;
        }
        phi.re = cosine * start.re + sine * mass.inverse_root * momentum.re;
        phi.im = cosine * start.im + sine * mass.inverse_root * momentum.im;
        momentum.re = cosine * momentum.re - sine * mass.root * start.re;
        momentum.im = cosine * momentum.im - sine * mass.root * start.im;
        amplitudes[index] = phi;
        momenta[index] = momentum;
        column[r] = number((float)phi.re, (float)phi.im);
    }
    synthesize_hessian(column, planes, field, line);
}
