"""The Field contract as laws that can be run.

suite    the laws that compare a field with exact rationals, and `check_conformance`
axioms   the axioms of a field, on elements that no rational number stands for
"""
