import os

import pytest

from ldpcgen.asic.liberty import read_liberty
from ldpcgen.asic.pdk import BUNDLED, find_liberty


@pytest.fixture(scope="session")
def bundled():
    return read_liberty(BUNDLED)


@pytest.fixture
def skywater():
    if "PDK_ROOT" not in os.environ:
        pytest.skip("PDK_ROOT does not name SkyWater's PDK")
    return find_liberty()


@pytest.fixture
def no_pdk(monkeypatch, tmp_path):
    monkeypatch.delenv("PDK_ROOT", raising=False)
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
