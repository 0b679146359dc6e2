import os
from pathlib import Path

import pytest


@pytest.fixture
def command():
    return Path(os.environ.get("STARDISC", "target/debug/stardisc")).resolve()
