"""From a trajectory of molecular dynamics to its spectrum, and on to the constants of its sheet.

| Module | Its job |
| --- | --- |
| `frames` | It reads the frames of a file through ASE, one at a time. |
| `cell` | It finds the plane of the sheet, and refuses what is no periodic sheet. |
| `heights` | It turns the atoms of one frame into the amplitudes of the waves. |
| `averages` | It averages over the frames, with errors that allow for their correlation. |
| `tables` | It makes G(q) and the correlations of those averages. |
| `spectrum` | It puts those steps together. |
| `program` | It runs `fmcrg` on a sheet with trial constants. |
| `waves` | It leads from those runs to the stiffness of any wave, at nearby constants. |
| `likelihood` | It fits such a stiffness to a spectrum. |
| `comparison` | It chooses the modes and the box, and fits the constants to one pair of runs. |
| `fit`, `findings` | They alternate runs and fits, and say what has come of them. |
| `command` | It is `fmcrg-fit`. |
"""
