"""One function as a claim."""

from exactqsv.proofs import claim, prove


def judged(function, **options):
    return prove(claim("mine", "A statement.", **options)(function))[0]


def outcome(function, **options):
    found = judged(function, **options)
    return found.verdict, found.scope
