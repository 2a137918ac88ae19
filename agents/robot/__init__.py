"""One robot: the body that runs its rule, and the process that talks to the world."""
