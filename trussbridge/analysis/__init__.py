"""Stiffness, factorisation, stability, results, checks and worked steps. No I/O."""
