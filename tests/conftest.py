import os
import shutil
import signal
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("brief", max_examples=30, derandomize=True, **COMMON)
settings.register_profile("quick", max_examples=100, derandomize=True, **COMMON)
settings.register_profile("thorough", max_examples=5000, derandomize=False, **COMMON)
settings.load_profile(os.environ.get("MWCIS_HYPOTHESIS", "quick"))


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which are not part of the project."""
    if not os.environ.get("MWCIS_DATA"):
        pytest.skip("MWCIS_DATA is not set")
    return Path(os.environ["MWCIS_DATA"])


@pytest.fixture(autouse=True, scope="session")
def _nothing_downloaded(tmp_path_factory):
    """An empty folder is the mirror, unless a test brings its own."""
    with pytest.MonkeyPatch.context() as patch:
        for name in "MWCIS_MIRROR", "MWCIS_CACHE":
            patch.setenv(name, str(tmp_path_factory.mktemp("empty")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_heeded():
    """A process that a shell starts in the background ignores SIGINT, as its children do."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """The present folder has the files that the manual names, and the mirror every resource."""
    import invented  # It loads pandas.

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MWCIS_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("MWCIS_CACHE", str(tmp_path / "cache"))
    invented.write_mirror(tmp_path / "mirror")
    invented.write_users_files()


@pytest.fixture
def blood_cells(users_files, tmp_path, monkeypatch):
    """The mirror also knows the genes of Scanpy's blood cells, and gives EBF1 some as targets."""
    import invented

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of what Scanpy's own dependencies have deprecated.
        genes = pytest.importorskip("scanpy").datasets.pbmc68k_reduced().var_names.tolist()
        known = {symbol for symbol, *_ in invented.HUMAN}
        added = [(gene, "", "") for gene in ("EBF1", "RFX5", *genes) if gene not in known]
        monkeypatch.setattr(invented, "HUMAN", invented.HUMAN + added)
        monkeypatch.setattr(invented, "REGULONS", {"EBF1": genes[:40], "RFX5": genes[30:]})
        shutil.rmtree(tmp_path / "mirror")
        invented.write_mirror(tmp_path / "mirror")
        yield
