"""Which columns the user has chosen, by their names or their numbers."""

from collections.abc import Sequence

from exactqsv.errors import InputError, brief, choose
from exactqsv.fields.contract import Array
from exactqsv.io.reading.cells import Source
from exactqsv.scalars.grammar import normalized

OTHER = ""  # in place of a name: the one column that is left when the named ones are taken


def folded(name: str) -> str:
    return " ".join(normalized(name).casefold().split())


def positions(names: Sequence[str], width: int, source: Source) -> list[int]:
    """Return where the chosen columns are, in a table that has these names, or none."""
    wanted = source.reading.columns
    found = {name: _position(name, names, width, source) for name in wanted if name != OTHER}
    if OTHER in wanted:
        left = [j for j in range(width) if j not in found.values() and (not names or names[j])]
        if len(left) != 1:
            raise needs_two_columns(width, source)
        found[OTHER] = left[0]
    return [found[name] for name in wanted]


def chosen_columns(values: Array, source: Source) -> Array:
    """Return the chosen columns of a vector or a matrix that has no header."""
    if not source.reading.columns:
        return values
    matrix = values if values.ndim > 1 else values.reshape(-1, 1)
    return matrix[:, positions([], matrix.shape[1], source)]


def needs_two_columns(width: int, source: Source) -> InputError:
    if width == 1:
        return InputError(f"there is no right-hand side in {source.name}; give it as in --rhs 1,2,3")
    return InputError(
        f"{source.name} has {width} columns; choose the nodes with --column NAME, "
        "and the right-hand side with --rhs-column NAME"
    )


def _position(name: str, names: Sequence[str], width: int, source: Source) -> int:
    if name.isdecimal():
        if len(name) > 9 or not 1 <= int(name) <= width:
            raise InputError(f"{source.name} has columns 1 to {width}, and no column {brief(name)}")
        return int(name) - 1
    if not names:
        raise InputError(
            f"{source.name} has no header that names its {width} columns; "
            f"choose one by its number, as in {source.flag('column', '1')}"
        )
    exact = [j for j, found in enumerate(names) if found == name]
    matches = exact or [j for j, found in enumerate(names) if folded(found) == folded(name)]
    if len(matches) > 1:
        raise InputError(f"{source.name} has several columns named {brief(name)!r}; choose one by its number")
    try:
        return matches[0] if matches else names.index(choose(name, filter(None, names), "column"))
    except InputError as error:
        advice = f". If that is garbled, give {source.flag('encoding', 'NAME')}" if source.guessed else ""
        raise InputError(f"{source.name}: {error}{advice}") from None
