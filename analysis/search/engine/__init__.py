"""Finds bad states and fair loops in a transition system. It knows nothing of robots."""
