"""Finds the starts at which an algorithm's code changes its mind, without reading that code."""
