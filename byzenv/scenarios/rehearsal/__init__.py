"""Let the adversary rehearse: run the algorithm on arrivals and coins of its own, and aim its reds by what it sees.

A `Move` is stated relative to the instance and to the algorithm's thresholds. A layout turns moves into a `Draft`, in
which some values are still open, and `Rehearsals` settle those. The result is an ordinary plan, or ordinary raises. It
stays within the paper's model as long as it is scored on other episodes than the rehearsals.
"""
