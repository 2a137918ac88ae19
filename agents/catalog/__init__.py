"""Finds an algorithm by its name: a built-in one, a ready family, a lift or a user's file."""
