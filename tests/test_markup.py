from xml.etree import ElementTree

import sweep

JOB = sweep.Job(
    title="<script>alert('$x$')</script> & co",
    model={"growth": "beverton_holt", "rule": "f if f<T else T"},
    parameters={"r": 3, "T": {"start": 0, "stop": 2, "num": 11}},
)


def texts(thing):
    """What a browser would show; all of it must be inside `code`, where MathJax does not look."""
    page = ElementTree.fromstring(thing._repr_html_())
    pieces = ["".join(code.itertext()) for code in page.iter("code")]
    assert "".join(pieces) == "".join(page.itertext())
    return pieces


def test_a_job_shows_its_title_formulas_and_grid_as_text():
    assert texts(JOB) == [
        *("Job <script>alert('$x$')</script> & co: 22 orbits", "f =", "r*x/(1 + x)"),
        *("x' =", "f if f<T else T", "r =", "3", "T:", "11 values from 0 to 2"),
        *("in each cell:", "2 start(s)"),
    ]
    assert repr(JOB).splitlines()[1:3] == ["  f = r*x/(1 + x)", "  x' = f if f<T else T"]


def test_a_model_shows_its_formulas():
    assert texts(JOB.model)[1:] == ["f =", "r*x/(1 + x)", "x' =", "f if f<T else T"]
