"""`prove`: a proof with its certificate, a counterexample, or the reason why there is neither."""
