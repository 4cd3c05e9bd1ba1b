"""gmpy2, imported when one of its names is first used. Most small jobs never need it."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return globals().setdefault(name, getattr(import_module("gmpy2"), name))
