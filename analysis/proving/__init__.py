"""Proves that robots on a line gather, from every start, for every δ and every schedule.

`docs/proving.md` has the argument. A proof rests on `tracing` and on these, in reading order:

    cells, cones    what is kept of the robots' places, and what one step can make of that
    decisions       what the rule does, on a whole cell and in every frame
    steps           the laws and the scheduler, on cells
    loops           which loops could go on for ever, and which a ranking ends
    theorem         what is claimed
    audit           checks a proof

`prover` and `rankings` only find a proof. No mistake of theirs could pass the audit.
These are for one number of robots. `crowds` is for any number, and shares `theorem`.
"""
