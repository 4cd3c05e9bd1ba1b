"""Whether a user's code acts on the text or the Python type of a value, which are those of a symbol.

A step that asks `str(k) == "100"` or `isinstance(k, int)` gets one answer for every k, and not the one
that its author means. Text for a label, a message or a log is harmless, and the source tells these apart.
"""

import ast
import linecache
import re
from functools import lru_cache
from itertools import islice
from types import FrameType

NO_TEXT = (
    "the text of a symbol or an index is its name, not its value; give it only to print, or to p.equal "
    "as a label, and use p.sequence for symbols that depend on an index"
)
NO_TYPE = (
    "a symbol or an index is no int, Fraction or complex, whatever its value, so a claim cannot ask for its "
    "type; remove the test, since arithmetic and .conjugate() work on all of them"
)
NUMBER_TYPES = re.compile(
    r"\b(int|float|complex|Fraction|Integral|Rational|Real|Complex|Number|integer|number)\b"
)
_BUILDS_TEXT = ("str", "repr", "ascii", "format", "join", "map")
_SHOWS_TEXT = ("print", "equal")
_PASSES_TEXT_ON = (
    *(ast.Call, ast.keyword, ast.JoinedStr, ast.FormattedValue, ast.BinOp, ast.IfExp),
    *(ast.Tuple, ast.List, ast.ListComp, ast.GeneratorExp),
)


class _Source:
    def __init__(self, text: str) -> None:
        self.parents = {
            child: node for node in ast.walk(ast.parse(text)) for child in ast.iter_child_nodes(node)
        }

    def at(self, frame: FrameType) -> ast.AST | None:
        """Return the innermost expression, pattern or statement that the frame is evaluating."""
        line, end_line, column, end_column = next(
            islice(frame.f_code.co_positions(), frame.f_lasti // 2, None)
        )
        found = None
        for node in self.parents if column is not None else ():  # Outer nodes come first.
            if (
                isinstance(node, ast.expr | ast.pattern | ast.stmt)
                and (node.lineno, node.col_offset) <= (line, column)
                and (node.end_lineno, node.end_col_offset) >= (end_line, end_column)
            ):
                found = node
        return found

    def only_shows(self, node: ast.AST, followed: frozenset[str] = frozenset()) -> bool:
        """Return whether the text that this node gives ends in a message, and decides nothing."""
        parent = self.parents[node]
        if isinstance(parent, ast.Expr | ast.Raise) or _called(node) in _SHOWS_TEXT:
            return True
        if isinstance(parent, ast.Assert):
            return node is parent.msg
        if isinstance(parent, ast.Assign) and all(isinstance(a, ast.Name) for a in parent.targets):
            names = set(map(ast.unparse, parent.targets)) - followed
            return all(self.only_shows(use, followed | names) for use in self._uses(names, parent))
        if isinstance(parent, ast.Call) and _called(parent) not in (*_BUILDS_TEXT, *_SHOWS_TEXT):
            return isinstance(self.parents[parent], ast.Expr | ast.Raise)
        return isinstance(parent, _PASSES_TEXT_ON) and self.only_shows(parent, followed)

    def _uses(self, names: set[str], scope: ast.AST) -> list[ast.Name]:
        while not isinstance(scope, ast.FunctionDef | ast.Module):
            scope = self.parents[scope]
        found = (node for node in ast.walk(scope) if isinstance(node, ast.Name))
        return [node for node in found if node.id in names and isinstance(node.ctx, ast.Load)]


def _called(node: ast.AST) -> str:
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


@lru_cache(maxsize=4)
def _parsed(text: str) -> _Source:
    try:
        return _Source(text)
    except SyntaxError:  # The file has changed since it was run.
        return _Source("")


def _source(frame: FrameType) -> _Source:
    linecache.checkcache(frame.f_code.co_filename)
    return _parsed("".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals)))


def acts_on_text(frame: FrameType) -> bool:
    """The frame has asked for the text of a value. Without its source, we trust code that shows any."""
    source = _source(frame)
    if (node := source.at(frame)) is None:
        return not set(frame.f_code.co_names) & {*_SHOWS_TEXT, "debug", "info"}
    return not source.only_shows(node)


def acts_on_type(frame: FrameType) -> bool:
    """The frame has asked for the class of a value. That is harmless unless it looks for a number's."""
    if (node := _source(frame).at(frame)) is None:
        names = frame.f_code.co_names
        return "isscalar" in names or ("isinstance" in names and any(map(NUMBER_TYPES.fullmatch, names)))
    if isinstance(node, ast.Call) and _called(node) == "isinstance":
        classes = ast.unparse(node.args[-1])  # or a variable that holds them
        return bool(NUMBER_TYPES.search(str((frame.f_globals | frame.f_locals).get(classes, classes))))
    if isinstance(node, ast.MatchClass):
        return bool(NUMBER_TYPES.search(ast.unparse(node.cls)))
    return _called(node) == "isscalar" or (isinstance(node, ast.Attribute) and node.attr == "__class__")
