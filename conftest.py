"""The command line's own settings for speed. They must be made before NumPy is imported."""

import gc

from studyrunner import cores

cores.limit_library_threads()
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay, so no collection needs to look at them
