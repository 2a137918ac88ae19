"""Searches every schedule from a small start, running the same laws and the same rule code."""

from lumiswarm.analysis.search.explore.explorer import explore_plan
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.result import SearchResult

__all__ = ["Question", "SearchResult", "explore_plan"]
