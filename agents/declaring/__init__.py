"""What an algorithm declares: its colours, its model, its goal, and what it answers for."""
