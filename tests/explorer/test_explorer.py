import math
import threading

import numpy as np
import pytest
from matplotlib.backend_bases import CloseEvent, NavigationToolbar2

import sweep
from sweep.explorer import click, view
from tests.pictures import forced_job, legend_of, sides

PERIOD_1, PERIOD_2, PERIOD_3, EXTINCT = "#56b4e9", "#e69f00", "#009e73", "#d4d4d4"


def cells(user):
    return f"{round(user.map.bbox.width)} × {round(user.map.bbox.height)} cells"


def test_the_map_has_a_cell_for_each_pixel_in_the_colours_of_the_plots(job, explore, backend):
    user = explore(job, backend)
    assert user.status.startswith(cells(user))
    places = [(0.2, 1), (0.85, 1.55), (2, 0.5)]
    assert [user.colour(*place) for place in places] == [PERIOD_1, PERIOD_2, EXTINCT]


def test_a_zoom_keeps_the_point_under_the_pointer_and_resolves_a_thin_window(user):
    user.map.set(xlim=(0.4, 0.7), ylim=(1.3, 1.5))
    pixel = user.pixel(0.5392, 1.4).astype(int)
    under = user.map.transData.inverted().transform(pixel)
    user.scroll((0.5392, 1.4), 6)
    user.explorer.wait()
    assert np.ptp(user.map.get_xlim()) == pytest.approx(0.3 / 1.5**6)
    assert user.pixel(*under) == pytest.approx(pixel)
    assert user.colour(0.5392, 1.4) == "#882255"  # period 10, on H from 0.537387 to 0.540778


@pytest.mark.exhaustive
def test_limits_set_by_the_toolbar_are_computed_too_and_reset_undoes_them(user):
    user.map.set(xlim=(3, 4), ylim=(1, 1.5))
    user.explorer.wait()
    assert user.colour(3.5, 1.2) == EXTINCT
    user.press(user.reset)
    assert user.map.get_xlim() == (0, 2.2)
    assert user.colour(1.1, 1.8) == PERIOD_3


@pytest.mark.exhaustive
def test_the_toolbar_takes_the_map_home_and_leaves_the_cobweb(user):
    toolbar = NavigationToolbar2(user.canvas)
    user.scroll((0.9, 1.5), 2)
    user.click(0.9, 1.5)
    limits = user.phase.get_xlim()
    toolbar.home()
    user.explorer.wait()
    assert (user.map.get_xlim(), user.phase.get_xlim()) == ((0, 2.2), limits)


@pytest.mark.exhaustive
def test_dragging_pans_and_is_no_click(user):
    user.drag(user.pixel(1.5, 1), user.pixel(0.5, 1))
    user.explorer.wait()
    assert user.map.get_xlim() == pytest.approx((1, 3.2), abs=0.05)
    assert user.colour(3, 1) == EXTINCT
    assert not user.phase.get_visible()


@pytest.mark.exhaustive
def test_the_map_ends_where_the_model_does(user):
    user.scroll((1, 1), -2)
    user.explorer.wait()
    assert (user.colour(-0.5, 1), user.colour(0.2, 1)) == ("#ffffff", PERIOD_1)
    assert 0 <= user.explorer.job.axes["H"][0] < 0.01


@pytest.mark.parametrize(
    ("limits", "cause"), [((-2, -1), "needs r >= 0, H >= 0"), ((1, 1 + 1e-13), "narrow")]
)
@pytest.mark.exhaustive_after(1)
def test_a_view_that_cannot_be_computed_is_blank_and_says_why(user, limits, cause):
    user.map.set_xlim(limits)
    user.explorer.wait()
    assert cause in user.status
    assert not user.map.images[0].get_visible()
    user.press(user.reset)
    assert user.colour(0.2, 1) == PERIOD_1


def test_a_click_gives_period_word_exponent_and_yield(user):
    user.click(0.9, 1.5)
    H, T = (float(part.split("=")[1]) for part in user.phase.get_title().split(","))
    assert math.dist((H, T), (0.9, 1.5)) < 0.04
    # The low point solves f(f(x)) - H = x, where f(f(x)) = 9x/(1 + 4x).
    low = max(np.roots([4, 4 * H - 8, H]))
    ((name, word, exponent, catch, starts),) = user.rows
    assert (name, word, starts) == ("period 2", "LR", "4/4")
    assert float(exponent.replace("−", "-")) == pytest.approx(math.log(3 / (1 + 4 * low)), rel=1e-3)
    assert float(catch) == pytest.approx(H / 2, rel=1e-3)
    assert user.series.lines[0].get_ydata().min() == pytest.approx(low)
    assert sorted(user.phase.lines[-1].get_xdata()) == pytest.approx([low, 3 * low / (1 + low)])


def test_a_click_lists_coexisting_attractors(user):
    user.click(0.4, 0.1)
    assert sorted(row[0] for row in user.rows) == ["extinct", "period 1"]


@pytest.mark.exhaustive
def test_a_slider_moves_the_map_and_the_clicked_point(user):
    user.click(0.85, 1.55)
    user.press(user.sliders[0], 0.999)
    assert user.explorer.job.fixed == {"r": 4.5}
    assert user.map.get_title().endswith("r = 4.5")
    assert (user.colour(0.7, 1.7), user.rows[0][0]) == (PERIOD_1, "period 1")


def test_a_slider_steps_through_the_third_axis(job, explore):
    user = explore(job.replace(r=[2, 3, 7.5]))
    assert user.explorer.job.fixed == {"r": 3}
    user.press(user.sliders[0], 0.9)
    assert user.explorer.job.fixed == {"r": 7.5}


@pytest.mark.exhaustive
def test_logarithmic_and_swapped_axes(job, explore):
    user = explore(job.replace(H={"start": 0.01, "stop": 10, "num": 50, "log": True}), x="T")
    assert (sides(user.map)[0], user.map.get_yscale()) == ("T", "log")
    assert [user.colour(1.5, H) for H in (0.3, 0.9, 4)] == [PERIOD_1, PERIOD_2, EXTINCT]
    assert list(user.explorer.job.axes) == ["T", "H"]
    assert user.explorer.job["parameters"]["H"] == {"start": 0.01, "stop": 10, "num": 512, "log": True}


def test_a_map_of_two_variables_gets_a_portrait(job, explore):
    ranges = {"a": {"start": 0.9, "stop": 1.9, "num": 9}, "b": {"start": 0.2, "stop": 0.4, "num": 9}}
    user = explore(sweep.Job(model={"map": "henon"}, parameters=ranges, orbit=job["orbit"]))
    user.click(1, 0.3)
    assert (user.rows[0][0], sides(user.phase)[1]) == ("period 4", "y")
    user.click(1.8, 0.3)
    assert user.rows == [["divergent", "–", "–", "–", "1/1"]]


@pytest.mark.exhaustive
def test_a_forced_map_with_a_delay_is_drawn_against_its_last_step(job, explore):
    user = explore(sweep.Job(forced_job().replace(r=[0.5, 0.7], a=[0.2, 0.4]), orbit=job["orbit"]))
    user.click(0.6, 0.3)
    assert (user.rows[0][0], sides(user.phase)) == ("period 2", ("x[-1]", "x"))
    first, second = user.phase.lines[0].get_xydata()
    assert first == pytest.approx(second[::-1])


@pytest.mark.exhaustive
def test_the_key_names_the_species_that_the_view_lacks(job, explore):
    parameters = {"r": 1, "s": 1, "a": [0.5, 1.5], "b": [0.5, 0.7]}
    user = explore(sweep.Job(model={"map": "ricker_competition"}, parameters=parameters, orbit=job["orbit"]))
    assert legend_of(user.key)[-1] == "x absent"
    user.map.set_xlim(0.5, 0.8)
    user.explorer.wait()
    assert legend_of(user.key)[-1] == "coexisting attractors"


def test_saving_writes_the_view_and_never_over_a_file(user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "view-1.toml").write_text("mine")
    user.map.set(xlim=(0.50000001, 0.6), ylim=(1.3, 1.5))
    user.press(user.save)
    assert user.status.endswith("view-2.toml")
    assert sweep.Job("view-2.toml")["parameters"] == {
        "r": 3,
        "H": {"start": 0.5, "stop": 0.6, "num": 600},
        "T": {"start": 1.3, "stop": 1.5, "num": 600},
    }
    with pytest.raises(sweep.JobError, match=r"view-1\.toml: cannot save"):
        user.explorer.save("view-1.toml")
    assert (tmp_path / "view-1.toml").read_text() == "mine"


def test_nothing_is_computed_on_the_thread_that_draws(user, monkeypatch):
    threads = set()
    for module, name in ((view, "in_memory"), (click, "endings_of")):
        run = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, run=run: threads.add(threading.get_ident()) or run(*a))
    user.scroll((1, 1), 1)
    user.click(1, 1)
    assert len(threads - {threading.get_ident()}) == len(threads) == 2


@pytest.mark.exhaustive
def test_copied_panels_look_as_if_drawn_anew(user):
    user.canvas.figure.set_dpi(60)
    for place in ((0.4, 0.1), (0.9, 1.5)):
        user.click(*place)
        user.canvas.draw()
    user.scroll((1, 1), 1)
    user.canvas.draw()
    copied = bytes(user.canvas.buffer_rgba())
    for ax in user.explorer.figure.axes:
        ax.stale = True
    user.canvas.draw()
    user.explorer.stop()
    assert copied == bytes(user.canvas.buffer_rgba())


def test_closing_the_window_cancels_the_work(user):
    user.scroll((1, 1), 1)
    user.canvas.callbacks.process("close_event", CloseEvent("close_event", user.canvas))
    user.explorer.wait()
    assert user.map.images[0].get_extent() == [0, 2.2, 0, 2.2]
