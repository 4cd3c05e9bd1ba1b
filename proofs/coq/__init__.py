"""Certificates that Coq checks, so that a verdict need not rest on our own prover.

expressions, algebra    what the real code computed, and the factors and multipliers that a proof needs
text, shapes, notation  users' names and sentences, the sizes of blocks, and Coq's syntax
scripts, statements     the proof of some equations, and the theorem of an induction or an identity
sources                 the proofs that are written in Coq, in theories/
certificates, checker   the file for one claim, and the run of `coqc` on it
certification           a folder of those files, and what Coq says of them
"""
