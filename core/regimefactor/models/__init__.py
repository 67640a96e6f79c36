"""Factor models whose parameters switch with a hidden Markov chain."""
