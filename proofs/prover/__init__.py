"""What a claim's function can do, and how it is judged. Nothing here knows the paper.

claims                      a statement, and the functions that check it
proof                       the `p` that such a function receives
ledger, hypotheses          what one run has compared, and what it has taken as given
induction, steps            an induction's base case and step; the argument that the step keeps the invariant
inspection                  what the values cannot see for themselves: hidden state, `.real`, caught errors
runs, counterexamples       the runs of a function: on numbers, on symbols, and in search of a counterexample
record                      each argument as data, for an independent checker
verdicts, report            what the runs amount to
values/                     what a function computes with
"""
