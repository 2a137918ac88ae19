"""Goes through a trace as a stream, and trusts none of its verdict."""

from lumiswarm.analysis.check.checker import algorithm_for, check_trace
from lumiswarm.analysis.check.report import CheckResult

__all__ = ["CheckResult", "algorithm_for", "check_trace"]
