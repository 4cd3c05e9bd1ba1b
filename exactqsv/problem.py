"""A structured matrix over one field, in either form of the displacement equation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exactqsv.bases.families import Recurrence
from exactqsv.bases.normal_form import NormalForm, shifted
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.selection import field
from exactqsv.kernels import sweeps
from exactqsv.progress import report
from exactqsv.runners.runner import Runner
from exactqsv.runners.stream import Blocks
from exactqsv.scalars.scalar import Scalar
from exactqsv.threads import cached_property

_GROUP, _ROUND = 512, 8  # nodes in a group, and groups that run side by side


@dataclass(frozen=True)
class Options:
    """What a study may change or watch. Users get the defaults."""

    pivoting: bool = True
    reorder: bool = True  # In floating point the plain-V methods take the nodes in an order of their own.
    swaps: Sequence[int] | None = None  # Step k swaps rows k and swaps[k], whatever the pivot rule says.
    shift: Scalar | None = None  # σ
    observe: Callable[[str, Any], None] | None = None
    """Called with each stage's name and values. They must be copied if they are to be kept.

    "shift": σ.  "step": (k, G, B) before step k, the generators of the Schur complement.
    "elimination": the `Factors`.  "X and Y": two α×n arrays.  "transformation", "d" and "sums":
    steps 3 to 5 of Algorithm 2.  "master polynomial" and "weights": the Traub-like method.
    """

    @property
    def steered(self) -> bool:
        """Whether a study has asked for something that only the raw algorithms can give."""
        return not (self.pivoting and self.reorder and self.swaps is None and self.shift is None)

    def show(self, stage: str, values: Any) -> None:
        if self.observe:
            self.observe(stage, values)


def _none(generators_only: bool = False) -> int:
    return 0


@dataclass(frozen=True, eq=False)
class Problem:
    """Use it inside the field's arithmetic. G and B are α×n, as in the kernels."""

    K: Field
    run: Runner
    basis: Recurrence
    c: NormalForm
    x: Array
    G: Array
    B: Array
    pencil: bool
    multiplicities: Array | None = None  # Only the plain V has them. x repeats each node that often.
    infinite: int | None = None  # the row of a node at infinity; see engines/infinity.py

    # What a field that rounds needs, to get back to the input as it was given.
    source: "Callable[[str], Problem] | None" = None  # from a field's name, the input over that field
    faithful: bool = False  # whether the numbers above are the input's, unrounded
    input_bits: Callable[..., int] = _none  # the length of the longest number given: how far it could cancel
    entries: Array | None = None  # R itself, if that is what was given; G and B are then only near it

    @property
    def n(self) -> int:
        return len(self.B[0])

    @property
    def plain(self) -> bool:
        return self.multiplicities is not None

    @property
    def confluent(self) -> bool:
        return self.multiplicities is not None and len(self.multiplicities) < self.n

    @cached_property
    def orders(self) -> Array:
        """The order of the derivative in each row, as elements; empty if there are no derivatives."""
        if self.multiplicities is None or not self.confluent:
            return self.K.zeros(0)
        return self.K.constants(np.concatenate([np.arange(count) for count in self.multiplicities]))

    def finer(self, bits: int) -> "Problem":
        """Return the matrix in multiprecision, from the input if there is one, and else from our numbers."""
        if self.source:
            return self.source(f"mp:{bits}")
        L = field(f"mp:{bits}")
        x, G, B, *c = (self.K.rounded_to(L, a) for a in (self.x, self.G, self.B, *self.c))
        return replace(self, K=L, run=Runner(L), c=NormalForm(*c), x=x, G=G, B=B)

    @cached_property
    def in_pencil_form(self) -> "Problem":
        """Multiply D⁻¹R − RW = GB by D and by M: RM − DRN = DG·BM."""
        if self.pencil:
            return self
        run = self.run
        x, G, B = map(run.load, (self.x, self.G, self.B))
        run.call(sweeps.to_pencil, run.load_basis(self.c), x, G, B)
        return replace(self, G=run.unload(G), B=run.unload(B), pencil=True, faithful=False)

    def in_sylvester_form(self, sigma: Element) -> "Problem":
        """Return the same matrix in the variable x − σ, where σ is no node.

        RM − DRN = R(M − σN) − (D − σ)RN, so G becomes (D − σ)⁻¹G and B becomes B(M − σN)⁻¹.
        """
        K = self.K
        if not self.pencil and sigma == K.zero:
            return self
        points = K.zeros(1)
        points[0] = sigma
        x, B = self.x - points, self.rows_at(points)[0]
        G = self.in_pencil_form.G / x
        return Problem(
            K,
            self.run,
            self.basis.shifted(sigma),
            shifted(self.c, sigma),
            x,
            G,
            B,
            pencil=False,
            faithful=True,
        )

    def rows_at(self, points: Array) -> Array:
        """Return the α×n array B(M − tN)⁻¹ for each t among `points`, with the B of the pencil form."""
        B = self.in_pencil_form.B
        G = np.tile(self.K.identity(len(B)), len(points))
        rows = self._sweep(np.repeat(points, len(B)), self.K.zeros(0), G, B).full()
        elements: Array = rows[...]
        return elements.T.reshape(len(points), len(B), self.n)

    def dense(self) -> Array:
        """Return the elements of R."""
        return self.transposed().full().T[...] if self.entries is None else self.entries

    def rows(self, chosen: Array) -> Array:
        """Return some rows of a matrix that has no derivatives."""
        pencil = self.in_pencil_form
        return replace(pencil, x=pencil.x[chosen], G=pencil.G[:, chosen]).dense()

    def transposed(self) -> Blocks:
        """Return Rᵀ, a few rows at a time."""
        return self._sweep(self.x, self.orders, self.in_pencil_form.G, self.in_pencil_form.B)

    def times(self, rows: Array, transposed: bool) -> Array:
        """Return R·v, or Rᵀ·v, for each v among `rows`, in O(n) memory."""
        if self.entries is not None:
            return self.K.matmul(rows, self.entries if transposed else self.entries.T)
        sides = (rows[:0], rows) if transposed else (rows, rows[:0])
        zeros = self.K.zeros(sides[0].shape), self.K.zeros(sides[1].shape)
        return self.residuals(self.run, sides, zeros)[transposed]

    def residuals(
        self, run: Runner, given: tuple[Array, Array], wanted: tuple[Array, Array]
    ) -> tuple[Array, Array]:
        """Return R·u − b for the rows u and b of the first arrays, and Rᵀ·v − b for those of the second.

        The arithmetic is that of `run`. The nodes go in groups that fit the processor's cache, and that
        do not depend on the number of cores.
        """
        c, (x, orders, G, B) = run.load_basis(self.c), map(run.load, (self.x, self.orders, self.G, self.B))
        if not self.pencil:
            run.call(sweeps.to_pencil, c, x, G, B)
        U, V, RU, VR = map(run.load, (*given, -wanted[0], -wanted[1]))

        def add_group(at: slice) -> Array:
            own, partial = RU[:, at].copy(), run.zeros(VR.shape)
            run.call(
                sweeps.products, c, x[at], orders[at], G[:, at].copy(), B, U, V[:, at].copy(), own, partial
            )
            RU[:, at] = own
            return partial.reshape(-1)

        whole = self.confluent or self.n < run.threaded_from
        size = self.n if whole else min(_GROUP, (self.n + 1) // 2)
        groups = [slice(first, first + size) for first in range(0, self.n, size)]
        total, ones = run.zeros(VR.size), run.load(self.K.array([1] * (_ROUND + 1)))
        for first in range(0, len(groups), _ROUND):
            parts = np.stack([VR.reshape(-1), *run.each(add_group, groups[first : first + _ROUND], self.n)])
            run.call(sweeps.combine, total, ones[: len(parts)], parts, 0)
            VR = total.reshape(VR.shape)
            report("Multiplying", min(first + _ROUND, len(groups)), len(groups))
        return run.unload(RU), run.unload(VR)

    def _sweep(self, x: Array, *arrays: Array) -> Blocks:
        c, loaded = self.run.load_basis(self.c), map(self.run.load, (x, *arrays))
        return Blocks(self.run, "Evaluating", sweeps.columns, (c, *loaded), (self.n, len(x)), rising=True)
