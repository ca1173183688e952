// The tables that more than one program reads, each with an entry for each place of an array of modes.
// Where there is no mode, the entry is all zeros.

// A mode's mass in the exact chain, whose positions are x = √mass φ.
typedef struct ALIGNED(16) { double root, inverse_root, bare_less_mass, bare; } Mass;

// A mode's stiffness k in a coupled chain, whose positions are x = √k φ. The fields are 1/√k, and the
// bare stiffness over k, less 1.
typedef struct ALIGNED(8) { float inverse_root, excess; } Stiffness;

// A mode's frequency in the coupled chains, and its rotation in half a step.
typedef struct ALIGNED(16) { float frequency, cosine, sine, unused; } Rotation;

// What the stress of a fixed box adds to the stiffness of the mode (x, y).
INLINE double stiffness_by_stress(GLOBAL const double *stress, int x, int y) {
    return stress[0] * (x * x) + stress[1] * (y * y) + stress[2] * (x * y);
}

// The momentum of a coupled chain's mode, after a kick for this `duration`.
INLINE Complex32 kicked(Complex32 momentum, Complex32 position, Complex32 gradient, Stiffness stiffness,
                        Rotation rotation, float duration) {
    const float rate = duration * rotation.frequency;
    momentum.re -= rate * (stiffness.inverse_root * gradient.re + stiffness.excess * position.re);
    momentum.im -= rate * (stiffness.inverse_root * gradient.im + stiffness.excess * position.im);
    return momentum;
}
