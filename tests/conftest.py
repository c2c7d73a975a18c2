import pytest
from hypothesis import settings

from validation import references

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    try:
        return references.reference_data()
    except references.Unavailable as reason:
        pytest.skip(str(reason))
