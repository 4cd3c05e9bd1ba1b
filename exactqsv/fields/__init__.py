"""Fields: the arithmetic that the kernels run on. docs/fields.md says which to pick, and how to add one."""

from exactqsv.fields.conformance.suite import check_conformance
from exactqsv.fields.contract import Field
from exactqsv.fields.selection import field
from exactqsv.scalars.gaussian import Gaussian

__all__ = ["Field", "Gaussian", "check_conformance", "field"]
