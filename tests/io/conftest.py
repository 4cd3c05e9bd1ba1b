import pytest

from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.reader import read


@pytest.fixture
def saved(tmp_path):
    def saved(content, flat=True, width=None, **reading):
        path = tmp_path / "numbers.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(str(path), Source("--nodes", Reading(**reading), flat, width)).tolist()

    return saved
