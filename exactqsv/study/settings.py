"""The settings of a study, from Python, flags or a TOML file, checked before any work is done."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from exactqsv.bases.basis import NAMED, Basis, as_basis
from exactqsv.bases.node_families import FAMILIES
from exactqsv.errors import InputError, brief, choose
from exactqsv.fields.contract import Field
from exactqsv.fields.selection import field
from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.reader import located
from exactqsv.io.stored import problems
from exactqsv.io.stored.problems import Given
from exactqsv.io.stored.settings import boolean, integer, keyed, read_toml, require_version, string
from exactqsv.limiting import require
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.structured import StructuredMatrix, definition_of
from exactqsv.scalars.containers import is_sequence, listed
from exactqsv.scalars.intake import Table, table, vector
from exactqsv.study import fits
from exactqsv.study.inputs import ORDERS, RANDOM_BASES, RIGHT_HAND_SIDES
from exactqsv.study.methods import NAMES, PIVOTING, TASKS, Method, Named

T = TypeVar("T")
VERSION = 1
DEFAULTS: dict[str, Any] = {
    "problem": None,
    "basis": "chebyshev_t",
    "nodes": "chebyshev",
    "interval": None,
    "sizes": "8,16,24,32,48",
    "ranks": "plain",
    "orders": "auto",
    "tasks": "inverse",
    "rhs": "random",
    "precisions": "24,53,113",
    "methods": "paper,direct,auto,dense",
    "pivoting": "partial",
    "trials": 1,
    "seed": 0,
    "digits": None,
    "stages": True,
}
_DEMONSTRATION = {"methods": "paper,direct,traub,dense,lapack", "digits": 10}
_OWN = "given"  # the label of the user's own nodes or right-hand side

# A comma ends an item, unless it stands between the parameters of a basis, as in jacobi:1/2,3.
_BETWEEN_BASES = r",(?=\s*[^\W\d][\w-]{3,}\s*(?:[:,]|$))"


@dataclass(frozen=True)
class Settings:
    """Each dictionary goes from the label that rows carry to the thing itself."""

    problem: Definition | None
    basis: dict[str, Basis | str]  # A name stands for a random basis.
    nodes: dict[str, Table | None]  # None stands for the family of that name.
    interval: Table | None
    sizes: list[int]
    ranks: list[int | str]
    orders: list[str]
    tasks: list[str]
    rhs: dict[str, Table | None]
    precisions: dict[int | str, Field]
    methods: dict[str, Method]
    pivoting: list[str]
    trials: int
    seed: int
    digits: int | None
    stages: bool


def read_settings(file: str | os.PathLike[str] | None, given: Mapping[str, Any]) -> Settings:
    """Return the settings in the file, if there is one, with each given value in place of its key."""
    chosen = {} if file is None else _file(file)
    chosen |= {key: value for key, value in keyed(given, DEFAULTS, "the study").items() if value is not None}
    chosen = chosen or dict(_DEMONSTRATION)
    problem = None
    if "problem" in chosen:
        if extra := [key for key in ("basis", "nodes", "interval", "sizes", "ranks") if key in chosen]:
            raise InputError(
                f"the problem fixes the matrix, so {' and '.join(extra)} cannot be set; remove one"
            )
        problem, b = _problem(chosen["problem"])
        rank = "plain" if problem.generators is None else len(problem.generators[1].values)
        chosen = ({} if b is None else {"rhs": b, "tasks": "inverse,solve"}) | chosen
        chosen |= {"basis": problem.basis, "nodes": problem.nodes, "ranks": rank}
    values = DEFAULTS | ({"tasks": "solve"} if "rhs" in chosen else {}) | chosen

    nodes, implied = _nodes(values["nodes"])
    sizes = _each(values["sizes"], "sizes", _size)
    if implied is not None:
        if "sizes" in chosen and sizes != [implied]:
            raise InputError(
                f"there are {implied} nodes; to sweep over sizes, name a family such as chebyshev"
            )
        sizes = [implied if problem is None else problem.n]
    if _OWN in nodes and "interval" in chosen:
        raise InputError(
            "the interval moves a family such as chebyshev, but these nodes are listed; remove it"
        )
    tasks = _each(values["tasks"], "tasks", lambda name: fits.task_named(name, TASKS))
    methods, ranks = _methods(values["methods"]), _each(values["ranks"], "ranks", _rank)
    if any(map(fits.is_fit, tasks)):
        if ranks != ["plain"] or (problem is not None and problem.n > len(problem.nodes.values)):
            raise InputError("a fit is for plain nodes; remove the task, or the ranks or multiplicities")
        if (degree := max(fits.degree_of(task, min(sizes)) for task in tasks)) >= min(sizes):
            raise InputError(
                f"a fit of degree {brief(degree)} needs more than {min(sizes)} nodes; raise the sizes"
            )
        if not any(method.can_fit() for method in methods.values()):
            raise InputError(f"none of these methods can fit; add one of {', '.join(fits.METHODS)}")
    if tasks == ["inverse"] and given.get("rhs") is not None:
        raise InputError("there is a right-hand side, but no task is a solve; add the task solve")
    digits = None if values["digits"] is None else integer(values["digits"], "digits", 1)
    require("precision", 8 * (digits or 0), f"the search for {brief(digits)} digits needs too many bits")
    return Settings(
        problem=problem,
        basis=_labelled(_each(values["basis"], "basis", _basis, _BETWEEN_BASES)),
        nodes=nodes,
        interval=None if values["interval"] is None else _numbers(values["interval"], "interval"),
        sizes=sorted(sizes),
        ranks=ranks,
        orders=_each(values["orders"], "orders", lambda name: choose(name, ORDERS, "order")),
        tasks=tasks,
        rhs=_right_hand_sides(values["rhs"], sizes),
        precisions=dict(_each(values["precisions"], "precisions", _precision)),
        methods=methods,
        pivoting=_each(values["pivoting"], "pivoting", lambda name: choose(name, PIVOTING, "pivoting")),
        trials=integer(values["trials"], "trials", 1),
        seed=integer(values["seed"], "the seed", 0),
        digits=digits,
        stages=boolean(values["stages"], "stages"),
    )


def _file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a study file. A file that holds one whole matrix, and nothing else, is a problem file."""
    document = read_toml(path)
    folded = {key.strip().casefold(): value for key, value in document.items()}
    require_version(folded, VERSION, str(path))
    sweeps = folded.keys() & (DEFAULTS.keys() - problems.KEYS)
    folder = Path(path).parent
    if not sweeps and "nodes" in folded:
        names = _names(folded["nodes"], FAMILIES, folder)
        if names is None or any(":" in name for name in names):
            return {"problem": path}
    keys = keyed(document, ["version", *DEFAULTS], str(path))
    keys.pop("version", None)
    if not keys:
        raise InputError(f"{path} sets nothing; add a key such as sizes = [8, 16], or leave the file out")

    def placed(key: str, value: Any) -> Given:
        return Given(value, Source(f"{key} in {path}", Reading(), is_file=False, in_toml=True), folder)

    for key, choices in (("nodes", FAMILIES), ("rhs", RIGHT_HAND_SIDES), ("interval", ())):
        if key in keys and _names(keys[key], choices, folder) is None:
            keys[key] = placed(key, keys[key])
    if "basis" in keys:
        items = _items(keys["basis"], _BETWEEN_BASES)
        keys["basis"] = [placed("basis", item) if isinstance(item, dict) else item for item in items]
    if "problem" in keys:
        keys["problem"] = located(string(keys["problem"], f"problem in {path}"), folder)
    if any(":" in str(name) for name in _items(keys.get("methods", []))):
        raise InputError(f"{path} names a function, but a study file never runs code; give it with --methods")
    return keys


def _problem(given: Any) -> tuple[Definition, Table | None]:
    if isinstance(given, StructuredMatrix):
        return definition_of(given), None
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"the problem is a problem file or a structured matrix, not {brief(repr(given))}")
    p = problems.read_problem(given)
    # Exact input is checked in a field so fine that it merges no nodes that a study could tell apart.
    if p.G is None or p.B is None:
        R = vandermonde(p.nodes, p.basis, "mp:65536", multiplicities=p.multiplicities)
    else:
        R = vandermonde_like(p.nodes, p.basis, p.G, p.B, "mp:65536", p.form)
    return definition_of(R), None if p.rhs is None else table(p.rhs, "the right-hand side")


def _items(value: Any, separator: str = ",") -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in re.split(separator, value.strip(", \t\n")) if item.strip()]
    return listed(value, "a setting") if is_sequence(value) else [value]


def _each(value: Any, key: str, read: Callable[[Any], T], separator: str = ",") -> list[T]:
    """Read one value, a list or comma-separated text. What is named twice is run once."""
    found: list[T] = []
    for item in map(read, _items(value, separator)):
        if item not in found:
            found.append(item)
    if not found:
        raise InputError(f"{key} is empty; give at least one, or leave it out")
    return found


def _labelled(pairs: Iterable[tuple[str, T]]) -> dict[str, T]:
    """Number the things that share a name."""
    labelled: dict[str, T] = {}
    for name, thing in pairs:
        label, count = name, 1
        while label in labelled:
            label = f"{name} #{(count := count + 1)}"
        labelled[label] = thing
    return labelled


def _size(value: Any) -> int:
    require("size", n := integer(value, "a size", 1), f"the size {brief(n)} is asked for")
    return n


def _rank(value: Any) -> int | str:
    if str(value).casefold() == "plain":
        return "plain"
    require("size", rank := integer(value, "a rank other than 'plain'", 1), f"the rank is {brief(rank)}")
    return rank


def _precision(value: Any) -> tuple[int | str, Field]:
    """Bits, or digits as in 50d, stand for the field mp, whose exponents are all but unbounded."""
    if isinstance(value, Field) or re.match(r"\s*[^\W\d]", str(value)):
        K = field(value)
    else:
        K = field(f"mp:{value}")
    if K.precision is None or K.rigorous:
        raise InputError(
            f"{K} makes no rounding errors to study; give bits, as in 53, or a format, as in float16:up"
        )
    is_just_bits = field(f"mp:{K.precision}") == K
    return K.precision if is_just_bits else K.name, K


def _basis(value: Any) -> tuple[str, Basis | str]:
    if isinstance(value, Given):
        value = problems.assemble({"basis": value, "nodes": replace(value, value=[1])}).basis
    if not isinstance(value, str):
        basis = as_basis(value)
        return basis.name, basis
    head, colon, rest = value.partition(":")
    name = choose(head, [*NAMED, *RANDOM_BASES], "basis") + colon + rest.replace(" ", "")
    return name, name if name in RANDOM_BASES else as_basis(value)


def _names(value: Any, choices: Iterable[str], folder: Path = Path()) -> list[str] | None:
    """Return the items of a value that is meant as names, or None if it holds numbers or names a file."""
    if isinstance(value, Table | Given) or not choices:
        return None
    items = _items(value)
    if not all(
        isinstance(item, str) and re.fullmatch(r"\s*[^\W\d][\w-]{3,}(:\d+)*\s*", item) for item in items
    ):
        return None
    is_file = isinstance(value, str) and value not in choices and os.path.exists(located(value, folder))
    return None if is_file else items


def _numbers(value: Any, key: str, flat: bool = True) -> Table:
    if isinstance(value, str | os.PathLike):
        value = Given(os.fspath(value), Source(key, Reading(), is_file=False, column_flag=None))
    values = value.array(flat) if isinstance(value, Given) else value
    return vector(values, key) if flat else table(values, key)


def _nodes(value: Any) -> tuple[dict[str, Table | None], int | None]:
    """Return the nodes, and their number if they fix it."""
    if (names := _names(value, FAMILIES)) is None:
        own = _numbers(value, "nodes")
        return {_OWN: own}, len(own.values)
    families = _each(names, "nodes", lambda name: choose(name.partition(":")[0], FAMILIES, "node family"))
    counts = {name.partition(":")[2].strip() for name in names}
    if len(counts) > 1 or ":" in (count := counts.pop()):
        raise InputError(
            "name the node families alone, as in chebyshev,random, and give sizes and seed apart"
        )
    return dict.fromkeys(families), _size(count) if count else None


def _right_hand_sides(value: Any, sizes: list[int]) -> dict[str, Table | None]:
    if (names := _names(value, RIGHT_HAND_SIDES)) is not None:
        return dict.fromkeys(
            _each(names, "rhs", lambda name: choose(name, RIGHT_HAND_SIDES, "right-hand side"))
        )
    values, kind = _numbers(value, "rhs", flat=False)
    if sizes != [len(values)] or not values.size:
        raise InputError(
            f"the right-hand side has {len(values)} rows, but the sizes are {', '.join(map(str, sizes))}; "
            f"give one row for each row of the matrix, or one of {', '.join(RIGHT_HAND_SIDES)}"
        )
    return {_OWN: Table(values.reshape(len(values), -1), kind)}


def _methods(value: Any) -> dict[str, Method]:
    def read(item: Any) -> tuple[str, Callable[..., Any] | None]:
        function = Named.of(item) if isinstance(item, str) and ":" in item else item
        if not callable(function):
            return choose(item, NAMES, "method"), None
        name = function.name if isinstance(function, Named) else getattr(function, "__name__", "function")
        return f"your {name}" if name in NAMES else name, function

    return {name: Method(name, f) for name, f in _labelled(_each(value, "methods", read)).items()}
