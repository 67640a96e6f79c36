"""Seeded simulators: each paper's Monte Carlo design, and a small economy."""
