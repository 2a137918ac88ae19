"""Reads a rule's questions, by running it on numbers that carry a formula.

A rule is exact arithmetic and comparisons. If its numbers are formulas in some unknowns, each
comparison says where its answer could change. It is asked again at each such place and between
them, until no new question comes. The answers are then all that it can give.

Most of its modules load python-flint, so import them where they are needed.
"""
