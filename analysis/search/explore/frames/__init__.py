"""In which frames a search asks the rule."""
