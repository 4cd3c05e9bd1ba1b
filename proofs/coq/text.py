"""Users' names and sentences stay text: none of them can close a comment or add a command."""

import re
import textwrap
import unicodedata

WIDTH = 110
TIE = "\N{NO-BREAK SPACE}"

# Coq's keywords, and every other name that an exported statement or proof mentions.
_RESERVED = """
    Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type Variable
    as at by cofix else end exists exists2 fix for forall fun if in is let match of return then using where
    with mod nosimpl F X int nat bar invmx unitmx mulmxV mulVmx proj2 adding named inverse_is upward downward
    conjugation conjugates is_conjugation invariant law range base keeps previous always last
"""
# Our hypotheses and theorems are a word and a number.
_NUMBERED = re.compile(r"(bound|given|real|start|step|old|solved|factor|is_factor|inverse|part|size)\d+")

_SPELLED = {
    "⁻¹": "_inv",
    "ᵀ": "T",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat",
    "\N{COMBINING TILDE}": "_tilde",
}
_LONGEST = 60  # characters in a name


def comment(*paragraphs: str) -> str:
    """Return a Coq comment. Coq reads strings and nested comments inside one, so it has neither."""
    lines = []
    for paragraph in paragraphs:
        printable = "".join(c if c.isprintable() else " " for c in paragraph).replace('"', "'")
        harmless = printable.replace("(*", "( *").replace("*)", "* )")
        lines += [*textwrap.wrap(harmless, WIDTH - 6, break_on_hyphens=False), ""]
    return "(* " + textwrap.indent("\n".join(lines).strip(), "   ").lstrip() + " *)"


def sentence(text: str) -> str:
    """Break a long line of Coq at its spaces, but not at a TIE."""
    indent = " " * (len(text) - len(text.lstrip()) + 4)
    lines = textwrap.fill(
        text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines.replace(TIE, " ")


def word(text: str) -> str:
    """Return ASCII letters, digits and underscores that resemble `text`, beginning with a letter."""
    text = unicodedata.normalize("NFD", text)
    for sign, spelled in _SPELLED.items():
        text = text.replace(sign, spelled)
    letters = "".join(map(_latin, unicodedata.normalize("NFKD", text)))
    plain = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST]
    return plain if plain[:1].isalpha() else f"v{plain}"


def identifier(text: str, taken: set[str]) -> str:
    """Return a name for a user's object that means nothing else, and add it to those that are `taken`."""
    name = word(text) + "'" * text.count("'")
    while name in taken or name in _RESERVED.split() or _NUMBERED.fullmatch(name):
        name += "'"
    taken.add(name)
    return name


def _latin(character: str) -> str:
    script, *_, name = unicodedata.name(character, "? ?").split() * 2
    if script != "GREEK":
        return character
    return name.capitalize() if character.isupper() else name.lower()
