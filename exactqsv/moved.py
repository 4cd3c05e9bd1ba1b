"""A pickle names the module of each class and function in it. Here are the names that have moved since.

A row stays for as long as a release may have written that name.
"""

import sys
from importlib import import_module
from types import ModuleType

# Each module that is gone, and the one that has what it held.
MODULES = {
    "engines.integer_rows": "engines.rational.integer_rows",
    "fields.gaussian": "scalars.gaussian",
    "fields.intake": "scalars.intake",
    "fields.scalars": "scalars.scalar",
    "matrices.polynomial": "applications.polynomial",
    "proofs.counterexamples": "proofs.prover.counterexamples",
    "proofs.outcomes": "proofs.prover.outcomes",
    "proofs.verdicts": "proofs.prover.verdicts",
}

# Names that have changed, or that went elsewhere than the rest of their module.
NAMES = {
    "fields.intake:Rank": "scalars.intake:Category",
    "fields.symbolic:SymbolicField": "fields.symbolic.field:SymbolicField",
}


def find(module: str, name: str) -> object:
    """Return what a release called `name` in `module`. A module that has lost a name asks here for it."""
    old = module.removeprefix("exactqsv.")
    if f"{old}:{name}" in NAMES:
        new, name = NAMES[f"{old}:{name}"].split(":")
    elif old in MODULES and not name.startswith("__"):
        new = MODULES[old]
    else:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(f"exactqsv.{new}"), name)


class _Forwarder(ModuleType):
    """Stands in for a module that is gone, and imports nothing until it is asked for a name."""

    def __getattr__(self, name: str) -> object:
        return find(self.__name__, name)


def forward_old_modules() -> None:
    for old in MODULES:
        sys.modules.setdefault(f"exactqsv.{old}", _Forwarder(f"exactqsv.{old}"))
