"""Reasoning about runs. Its public face is `lumiswarm.launch`."""
