"""The files that are written in Coq. Each compiles by itself in its folder, by `Load`ing those it needs."""

import re
from importlib.resources import files

# The claims whose whole statement is proved in a file of its own.
THEORIES = {
    "displacement-vandermonde": "displacement_vandermonde",
    "inversion-formula": "inversion_formula",
    "inverse-displacement": "inverse_displacement",
    "lemma-2.1": "lemma_2_1",
    "lemma-3.1": "lemma_3_1",
    "lemma-3.2": "lemma_3_2",
    "lemma-4.1": "lemma_4_1",
    "lemma-5.1": "lemma_5_1",
    "lemma-5.2": "lemma_5_2",
    "lemma-5.3": "lemma_5_3",
    "lemma-6.1": "lemma_6_1",
}

# Its blocks are infinite. No finite matrices satisfy its hypotheses, so a theorem about those would be empty.
ENDLESS = "order-m-transformation"

_LOAD = re.compile(r'^Load "\./(\w+)\.v"\.\n+', re.MULTILINE)


def inlined(*names: str) -> str:
    """Return these files as one text. Each stands once, after those that it loads."""
    texts: dict[str, str] = {}

    def include(name: str) -> None:
        if name not in texts:
            source = (files("exactqsv.proofs.coq") / "theories" / f"{name}.v").read_text(encoding="utf-8")
            for needed in _LOAD.findall(source):
                include(needed)
            texts[name] = _LOAD.sub("", source)

    for name in names:
        include(name)
    return "\n".join(texts.values())
