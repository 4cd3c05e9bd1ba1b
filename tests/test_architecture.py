"""Imports point one way, and the public names are the ones that we mean to keep."""

import ast
import graphlib
import importlib
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import exactqsv

ROOT = Path(__file__).parents[1]
LAYERS = [
    {"errors", "ticker"},
    {"limiting", "moved", "progress", "threads"},
    {"scalars"},
    {"fields", "parallel"},
    {"results"},
    {"bases"},
    {"kernels"},
    {"runners"},
    {"problem"},
    {"engines"},
    {"matrices"},
    {"applications"},
    {"io"},
    {"__init__"},
    {"proofs", "study"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
SOURCES = sorted([*(ROOT / "exactqsv").rglob("*.py"), *(ROOT / "proofs").rglob("*.py")])


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports(path):
    """Yield every module that a file imports, inside functions too."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            # The package names the two modules that it loads on demand, for type checkers alone.
            lazy = path == ROOT / "exactqsv" / "__init__.py" and node.col_offset > 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names if not lazy)


def layer_of(path):
    top, second, *_ = path.relative_to(ROOT).with_suffix("").parts
    return top if top == "proofs" else second


def test_imports_point_down():
    assert {layer_of(path) for path in SOURCES} == set(HEIGHT)
    for path in SOURCES:
        for top, *rest in (name.split(".") for name in imports(path)):
            target = rest[0] if rest and rest[0] in HEIGHT else "__init__"
            if top == "exactqsv" and target != layer_of(path):
                assert HEIGHT[target] < HEIGHT[layer_of(path)], f"{path} imports {target}"


def module_of(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return ".".join(parts if parts[0] == "exactqsv" else ["exactqsv", *parts])


def test_no_import_cycle_even_inside_functions():
    modules = set(map(module_of, SOURCES))
    needs = {}
    for path in SOURCES:
        named = (name if name in modules else name.rpartition(".")[0] for name in imports(path))
        needs[module_of(path)] = modules.intersection(named)
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(modules)


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 16} == {}


# What Python, SymPy, mpmath and Numba ask their callers to use, though it starts with an underscore.
FOREIGN = {
    "_asdict",
    "_replace",
    "_fields",
    "_exit",
    "_getframe",
    "_getvalue",
    "_from_args",
    "_prec",
    "_print",
    "_rebuild",
    "_reduce",
    "_linking_libraries",
}


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and name not in FOREIGN


@pytest.mark.parametrize("path", SOURCES, ids=module_of)
def test_no_module_uses_the_private_names_of_another(path):
    nodes = nodes_of(path)
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    used = {node.attr for node in attributes if ast.unparse(node.value) not in ("self", "cls", "super()")}
    imported = {name.rpartition(".")[2] for name in imports(path)}
    assert sorted(filter(is_private, (used - own) | imported)) == []


@pytest.mark.parametrize("path", [path for path in SOURCES if layer_of(path) != "fields"], ids=module_of)
def test_only_the_fields_know_their_classes(path):
    taken = [name for name in imports(path) if name.startswith("exactqsv.fields.")]
    assert [name for name in taken if re.search(r"\.\w+Field$", name)] == []
    assert not re.search(r"\b(K|field|base)\.name (==|!=|in) ", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", [path for path in SOURCES if layer_of(path) != "threads"], ids=module_of)
def test_no_lock_can_outlive_its_thread(path):
    assert not {"functools.cached_property", "threading.Lock", "threading.RLock"} & set(imports(path))
    assert not re.search(r"threading\.R?Lock|functools\.cached_property", path.read_text(encoding="utf-8"))


def test_kernels_name_no_backend():
    found = {name.split(".")[0] for path in SOURCES if layer_of(path) == "kernels" for name in imports(path)}
    assert found <= {"collections", "exactqsv", "numpy", "typing"}


PUBLIC = {
    "exactqsv": """AccuracyWarning CompressedInverse Error InputError LimitError Polynomial PrecisionError
        RectangularMatrix Result SingularMatrixError StructuredMatrix bases derivative_weights displacement
        fields fit from_dense interpolate limits load nodes quadrature_weights save vandermonde
        vandermonde_like""",
    "exactqsv.bases": """Basis chebyshev_t chebyshev_u from_hessenberg from_polynomials gegenbauer general
        hermite hermite_e jacobi laguerre legendre monomial newton quasiseparable semiseparable szego
        three_term well_free""",
    "exactqsv.fields": "Field Gaussian check_conformance field",
    "exactqsv.proofs": "ClaimError Proof Verdict claim prove",
    "exactqsv.study": "Results load run",
}
MEMBERS = {
    "StructuredMatrix": """B G T basis compressed_inverse cond dense det dtype field form inverse lu matvec
        nodes plan rmatvec shape solve""",
    "CompressedInverse": "T X Y column dense dtype field matvec rmatvec row shape shift",
    "Result": "T elements shape subs sum to_flint to_fractions to_mpmath to_numpy to_sympy tolist",
    "Polynomial": "coefficients degree derivative integral to_numpy to_sympy",
    "RectangularMatrix": "T cond dense dtype field lstsq matvec nodes pinv rmatvec shape",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_names_are_pinned_and_documented(name):
    module, manual = importlib.import_module(name), (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    for public in module.__all__:
        assert getattr(module, public).__doc__
        assert f"`{public}" in manual


@pytest.mark.parametrize("name", MEMBERS)
def test_the_public_members_are_pinned(name):
    assert [a for a in dir(getattr(exactqsv, name)) if not a.startswith("_")] == MEMBERS[name].split()


@pytest.mark.slow
def test_a_small_job_loads_nothing_heavy():
    script = """
import sys, exactqsv as qsv
qsv.vandermonde(range(60), "legendre").inverse().to_numpy()
qsv.vandermonde_like(range(1, 13), "hermite", range(1, 13), range(1, 13)).inverse()
qsv.vandermonde([0.5, 1.5], "chebyshev_t").inverse()
print(*{"sympy", "numba", "matplotlib", "scipy", "mpmath"} & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        == "\n"
    )
