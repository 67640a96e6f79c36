"""Business cycles: the chronology, the threshold rule and the scores."""
