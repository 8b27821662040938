"""The hand calculation: small dense matrices in a textbook's order, worked out apart from the solver."""

from trussbridge.analysis.worked.stiffness_method import WorkedSolution, work_through

__all__ = ["WorkedSolution", "work_through"]
