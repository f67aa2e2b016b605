import pytest

import sweep

JOB = {"model": {"map": "r*x*(1 - x)"}, "parameters": {"r": [3, 4]}, "initial": {"x": 0.2}}


def test_labels_are_for_parameters_variables_and_outputs():
    labels = {"r": r"growth rate $\rho$", "x": "stock", "lyapunov": r"cost in \$"}
    assert sweep.Job(JOB, labels=labels).labels == labels


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"r": r"$\alhpa$"}, r"labels.r: .* not valid mathtext: Unknown symbol: \\alhpa"),
        ({"r": "rate $r"}, "labels.r: a . is not closed"),
        ({"x": "$\beta$"}, "labels.x: .*single quotes"),
        ({"rr": "rate"}, "labels.rr: unknown key; did you mean 'r'"),
        ({"r": 3}, "labels.r: expected text"),
    ],
)
def test_a_bad_label_is_named_before_the_run(labels, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.Job(JOB, labels=labels)
