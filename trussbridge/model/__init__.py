"""The truss, its load cases, units and findings: immutable arrays, no I/O."""
