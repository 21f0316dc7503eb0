import pytest
from processes import SEARCH

import designer


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The run that every other way of making it must match."""
    return designer.optimise(**SEARCH, threads=1, out=tmp_path_factory.mktemp("unbroken"))
