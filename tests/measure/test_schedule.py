import itertools

import pytest

from sweep.job.budget import Budget
from sweep.measure.schedule import attempts, search_windows


@pytest.mark.parametrize(
    ("transient", "observe", "extra"),
    list(itertools.product([0, 7, 4096], [1, 1024, 10**5], [0, 1, 999, 10**6])),
)
def test_the_budget_is_spent_exactly(transient, observe, extra):
    budget = Budget(transient, observe, max_steps=transient + observe + extra)
    plan, elapsed = list(attempts(budget)), 0
    for attempt in plan:
        assert (attempt.elapsed, attempt.is_last) == (elapsed, attempt is plan[-1])
        assert attempt.observe >= observe
        windows = list(search_windows(attempt.elapsed, attempt.observed_from, 1024))
        assert sum(window for _, window in windows) == attempt.transient
        assert all(age + window == later for (age, window), (later, _) in itertools.pairwise(windows))
        elapsed += attempt.transient + attempt.observe
    assert elapsed == budget.max_steps
    assert plan[0].transient >= transient
    assert plan[0].observe == observe
