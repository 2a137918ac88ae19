"""Runs whatever needs a user's file in a process of its own, which the caller only watches.

So no module of one project reaches another, none is stale, and no rule can hang or end the caller.
Built-ins and functions need no such process: the same calls then run in place.
"""
