"""One subdomain advanced in time, by the finite-volume scheme of the paper's Section 5.

Start at `line.march`, the time loop. A `subdomain` supplies such a loop, the `stepper` runs jobs
with it, and `observers` keep the requested output. `whole_domain` has `solve` and `tents`.
All warnings and advice are in `checks`.
"""
