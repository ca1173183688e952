"""What a user's own data can be wrong with."""


class TrajectoryError(ValueError):
    """A trajectory cannot be read, or is not of a single periodic sheet."""


class FitError(ValueError):
    """The constants of a fit are bad, or a spectrum cannot be fitted."""
