"""The paper's algorithms, a file for each. They use only what any user's algorithm can."""
