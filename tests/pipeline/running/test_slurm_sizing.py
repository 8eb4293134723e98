import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wetfront.pipeline.experiments.plan import Experiment
from wetfront.pipeline.slurm import sizing

SECONDS = st.lists(st.floats(2, 122), min_size=1, max_size=40)
JOB = {"_cores": 1, "mem_mb": 800}


@given(SECONDS, st.integers(1, 8))
def test_the_span_lies_within_grahams_bounds(seconds, lanes):
    mean, longest = sum(seconds) / lanes, max(seconds)
    span = sizing.span(seconds, lanes)
    assert max(mean, longest) - 1e-9 <= span <= mean + longest * (1 - 1 / lanes) + 1e-9


@given(SECONDS, st.integers(1, 8), st.integers(3, 60), st.randoms())
def test_any_group_of_the_chosen_size_ends_within_the_limit(seconds, cores, limit, random):
    size = sizing.group_size(seconds, cores, 16, limit)
    members = random.sample(seconds, random.randint(1, size))
    request = sizing.request(members, JOB, cores, limit)
    assert size <= 16
    assert request["_cores"] <= cores
    assert request["mem_mb"] == 800 * request["_cores"]
    assert sizing.span(members, request["_cores"]) / 60 < request["runtime"] <= limit


@pytest.mark.parametrize(
    ("seconds", "attempt", "cores", "minutes"),
    [
        ([60] * 16, 1, 2, 2 + 3 * 8),
        ([60] * 16, 2, 2, 3 * (2 + 3 * 8)),
        ([100, 5, 5, 10], 1, 1, 2 + 3 * 2),  # a second core would idle
    ],
)
def test_a_request_matches_how_its_jobs_run(seconds, attempt, cores, minutes):
    request = sizing.request(seconds, JOB, 2, math.inf, attempt)
    assert (request["_cores"], request["runtime"]) == (cores, minutes)


@pytest.mark.parametrize(("lacked", "cores", "memory"), [(0, 2, 1600), (1, 1, 2400), (2, 1, 4000)])
def test_memory_grows_up_to_a_nodes_and_then_fewer_jobs_run_at_once(lacked, cores, memory):
    job = sizing.with_more_memory(JOB, lacked, 4000)
    request = sizing.request([60, 60], job, 2, math.inf, room=4000)
    assert (request["_cores"], request["mem_mb"]) == (cores, memory)


def test_an_experiments_memory_comes_between_a_profiles_defaults_and_its_settings():
    experiment = Experiment("a", "solve", {}, [], {}, limits={"memory": 3000, "threads": 2})
    defaults = {"mem_mb": 1, "mem_mb_per_cpu": 100}
    asked = {"_cores": 2, "mem_mb": 3000, "mem_mb_per_cpu": 1500}
    assert sizing.resources_of(experiment, defaults) == asked
    assert sizing.resources_of(experiment, {}, {"mem_mb": 5})["mem_mb"] == 5


def test_an_odd_job_gets_its_own_submission_only_if_it_is_long():
    assert sizing.group_size([60] * 5, 2, 16, math.inf) == 4
    assert sizing.group_size([3] * 5, 2, 16, math.inf) == 5
