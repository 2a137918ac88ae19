"""The states of a search: their parts, their canonical form, and what is true in them."""
