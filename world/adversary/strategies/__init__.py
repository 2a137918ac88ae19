"""The built-in strategies, a file for each."""
