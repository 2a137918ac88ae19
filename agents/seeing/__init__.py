"""What a rule sees, and what it can do."""
