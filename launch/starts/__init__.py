"""Starts: seeded shapes, regions and files."""
