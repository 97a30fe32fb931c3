import pytest

import ionarc


@pytest.fixture(scope="session")
def mars():
    return ionarc.solve("earth-mars")
