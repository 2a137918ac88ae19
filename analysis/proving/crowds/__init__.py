"""Proves that any number of robots on a line gather. `docs/proving.md` has the argument.

A proof rests on these, in reading order:

    rows         what is known of the lights, and how that is told more finely or more coarsely
    questions    what a row answers, and how it is split where it does not
    opaque, view the view of a robot in a row, which holds no coordinates
    looks        all that the rule may decide in a row
    steps        the laws and the scheduler, on crowds
    loops        the three arguments that end loops
    audit        checks a proof

`prover` only finds the states, and `obstacles` says why there is no proof.
"""
