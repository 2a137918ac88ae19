"""A function that is passed from Python: how it is packed, saved and recognised again."""
