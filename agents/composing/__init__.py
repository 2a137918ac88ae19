"""What makes one algorithm out of others: a lift, and a sequence."""
