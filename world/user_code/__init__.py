"""Users' files: how they are named and loaded, and what they read. It knows nothing of algorithms.

A file is loaded only in a process of our own that serves one algorithm. See `launch/apart`.
"""
