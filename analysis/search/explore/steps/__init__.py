"""The steps between the states of a search, under each kind of scheduler."""
