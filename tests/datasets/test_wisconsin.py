"""Downloads are tested against a server that the test runs on the loopback address."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog.datasets import _wisconsin
from spatiodemog.datasets._wisconsin_build import _polygon, recover_counts


def test_the_recovered_counts_and_polygons(wisconsin):
    assert wisconsin.population.sum().tolist() == [4_417_731, 4_705_540, 4_891_731, 5_363_675, 5_689_511]
    assert (len(wisconsin), wisconsin.parent.nunique()) == (1837, 72)
    assert wisconsin.geometry.area.sum() / 1e6 == pytest.approx(145_249, abs=0.5)
    milwaukee = "5555500029"
    assert (wisconsin.names[milwaukee], wisconsin.parent[milwaukee]) == ("Milwaukee city", "55079")
    assert wisconsin.population.loc[[milwaukee, "5555500051"], 2000].tolist() == [596_974, 3700]
    assert list(wisconsin.covariates) == ["old", "unemployment"]


@given(st.lists(st.integers(30, 50_000), min_size=4, max_size=4), st.floats(0.05, 0.4))
def test_counts_are_recovered_from_six_decimals(counts, share):
    rates = np.log(np.divide(counts[:-1], counts[1:])).round(6)
    found = recover_counts(round(round(share * counts[0]) / counts[0], 6), rates, counts[0] + 0.3)
    assert found.tolist() == counts


def test_an_island_inside_a_hole_is_kept():
    rings = [(shapely.box(4, 4, 6, 6), False), (shapely.box(0, 0, 10, 10), False), (shapely.box(2, 2, 8, 8), True)]
    assert _polygon([SimpleNamespace(coords=box.exterior.coords, hole=[hole]) for box, hole in rings]).area == 68


@pytest.fixture
def mirror(tmp_path, monkeypatch, simulated):
    """Small stand-ins for the two files, served locally, and a build step that checks what it is given."""
    served, requests = tmp_path / "served" / "wisconsin", []
    served.mkdir(parents=True)

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    def build(*files):
        assert [file.read_text() for file in files] == list(_wisconsin.SOURCES)
        return simulated.to_frame().rename(columns={"parent": "county"}).reset_index()

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=served))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    for name in _wisconsin.SOURCES:
        (served / name).write_text(name)
        source = f"http://127.0.0.1:{server.server_port}/{name}", hashlib.sha256(name.encode()).hexdigest()
        monkeypatch.setitem(_wisconsin.SOURCES, name, source)
    monkeypatch.setattr(_wisconsin, "build", build)
    monkeypatch.setenv("SPATIODEMOG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("SPATIODEMOG_DATA", raising=False)
    yield SimpleNamespace(served=served, requests=requests, server=server, cache=tmp_path / "cache" / "wisconsin")
    server.shutdown()
    server.server_close()


def test_files_are_downloaded_once_with_a_progress_bar_and_the_result_is_cached(mirror, capsys, monkeypatch):
    first = sd.datasets.wisconsin()
    assert "100%" in capsys.readouterr().err
    (mirror.cache / _wisconsin._CACHED).write_text("damaged")
    assert sd.datasets.wisconsin().population.equals(first.population)
    monkeypatch.setattr(_wisconsin, "build", None)
    assert sd.datasets.wisconsin().population.equals(first.population)
    assert mirror.requests == ["/sptdmg.RData", "/sub-est2019_55.csv"]


def test_local_copies_are_preferred_and_verified(mirror, monkeypatch):
    monkeypatch.setenv("SPATIODEMOG_DATA", str(mirror.served.parent))
    assert (len(sd.datasets.wisconsin()), mirror.requests) == (150, [])
    (mirror.cache / _wisconsin._CACHED).unlink()
    (mirror.served / "sptdmg.RData").write_text("changed")
    with pytest.raises(sd.InputError, match=r"sptdmg\.RData is not the expected file"):
        sd.datasets.wisconsin()


def test_a_changed_download_is_refused_and_not_kept(mirror):
    (mirror.served / "sptdmg.RData").write_text("changed")
    with pytest.raises(sd.InputError, match="wrong SHA-256"):
        sd.datasets.wisconsin()
    assert list(mirror.cache.iterdir()) == []


def test_offline_it_says_which_files_to_put_where_and_that_works(mirror):
    mirror.server.shutdown()
    mirror.server.server_close()
    with pytest.raises(sd.InputError) as caught:
        sd.datasets.wisconsin()
    for part in (str(mirror.cache), "SPATIODEMOG_DATA", *(url for url, _ in _wisconsin.SOURCES.values())):
        assert part in str(caught.value)
    for file in mirror.served.iterdir():
        file.rename(mirror.cache / file.name)
    assert len(sd.datasets.wisconsin()) == 150
