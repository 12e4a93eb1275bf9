import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public problem sets."""
    folder = os.environ.get("IIPM_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("IIPM_DATA does not name the folder of public problem sets")
    return Path(folder)
