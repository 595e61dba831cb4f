import pytest

from tests.loading import open_loader


@pytest.fixture
def loader(tmp_path):
    with open_loader(tmp_path) as loader:
        yield loader
