"""The paper's algorithms as plain rules, a file for each. `agents.catalog` declares them."""
