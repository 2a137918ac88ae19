"""What an algorithm answers for: its starts, colours, faults and scheduler, and what success is."""
