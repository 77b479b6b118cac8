"""What each release's package wrote, and a program for it. The files in tests/released are never made again."""

import json
import pickle
import runpy

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::gluepoll.GluepollWarning")


def leaves(tree):
    if isinstance(tree, dict | list):
        return [leaf for item in (tree.items() if isinstance(tree, dict) else tree) for leaf in leaves(item)]
    return leaves(list(tree)) if isinstance(tree, tuple) else [tree]


RESULTS = {"second": 12, "third": 9}


@pytest.fixture(params=RESULTS)
def released(project, request):
    folder = project / "tests/released" / request.param
    printed = json.loads((folder / "program.json").read_text(encoding="utf-8"))
    expected = [pytest.approx(leaf, rel=1e-9) if isinstance(leaf, float) else leaf for leaf in leaves(printed)]
    return runpy.run_path(folder / "program.py"), expected, folder


def test_its_program_prints_the_same(released):
    program, printed, _ = released
    assert leaves(program["figures"](program["results"]())) == printed


def test_its_pickles_open_whole_and_pickle_again(released):
    program, printed, folder = released
    opened = pickle.loads((folder / "results.pickle").read_bytes())
    for objects in (opened, pickle.loads(pickle.dumps(opened))):
        assert leaves(program["figures"](objects)) == printed
        results = [own for own in objects.values() if hasattr(own, "to_csv")]
        assert len(results) == RESULTS[folder.name]
        for result in results:
            assert repr(result) and result._repr_html_() and result.to_latex() and len(result.to_pandas())
        assert objects["solution"].stations["port"] is objects["solution"].stations[0]
        assert objects["model"] == program["results"]()["model"]
