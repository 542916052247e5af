import os
import sys
from concurrent.futures import wait

import pytest

from loewner.service import jobs
from loewner.service.messages import Job
from loewner.service.settings import Settings, StartupError
from loewner.service.workers.pool import open_workers
from tests.support.watching import ENDLESS, QUICK, SLOW, alive, busy, code, eventually, workers_of


def own_workers():
    """Not those of a service that another test has left running."""
    return [process for process in workers_of(os.getpid()) if os.getpid() in (process.ppid(), process.parent().ppid())]


@pytest.fixture
def pool():
    with open_workers(Settings(workers=2)) as workers:
        yield workers


def test_a_worker_gives_the_answer_that_the_job_gives(pool):
    assert len(own_workers()) == 2
    assert pool.submit(QUICK).result() == jobs.run(QUICK)


def test_an_exception_becomes_a_problem_without_its_text(pool):
    reply = pool.submit(Job("secret route", b"")).result()
    assert code(reply) == (500, "internal_error")
    assert b"secret" not in reply.body
    assert pool.submit(QUICK).result().status == 200


def test_a_killed_worker_costs_only_its_own_job(pool):
    doomed = pool.submit(ENDLESS)
    victim = busy(own_workers())
    others = [pool.submit(job) for job in (SLOW, QUICK, QUICK)]
    victim.kill()
    assert code(doomed.result()) == (503, "worker_lost")
    assert [future.result().status for future in others] == [200] * 3
    eventually(lambda: len(own_workers()) == 2 and not alive(victim))


def test_workers_killed_while_idle_cost_nothing(pool):
    for process in own_workers():
        process.kill()
    assert [future.result().status for future in [pool.submit(QUICK) for _ in range(4)]] == [200] * 4


def test_cancelling_stops_a_running_job_and_drops_a_queued_one():
    with open_workers(Settings(workers=1)) as pool:
        running, queued = pool.submit(ENDLESS), pool.submit(ENDLESS)
        process = busy(own_workers())
        assert queued.cancel()
        assert running.cancel()
        assert not wait([running, queued], timeout=0).not_done
        eventually(lambda: not alive(process))
        assert pool.submit(QUICK).result().status == 200


def test_the_deadline_stops_the_job_and_does_not_count_the_queue():
    with open_workers(Settings(workers=1, deadline_seconds=0.5)) as pool:
        [process] = own_workers()
        late, behind = pool.submit(ENDLESS), pool.submit(Job("fit", b"{"))
        assert code(late.result()) == (504, "deadline_exceeded")
        assert not alive(process)
        assert code(behind.result()) == (400, "invalid_json")


def test_closing_resolves_every_future_and_leaves_no_process():
    with open_workers(Settings(workers=1)) as pool:
        futures = [pool.submit(ENDLESS) for _ in range(3)]
        busy(own_workers())
    assert {code(future.result(0)) for future in [*futures, pool.submit(QUICK)]} == {(503, "worker_lost")}
    assert not own_workers()


def test_workers_start_as_they_do_on_windows_and_macos(monkeypatch, tmp_path):
    (tmp_path / "signal.py").write_text("raise SystemExit('a file in the current folder was imported')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("loewner.service.workers.process._FORKS", False)
    with open_workers(Settings(workers=1)) as pool:
        assert pool.submit(QUICK).result() == jobs.run(QUICK)


def test_a_scheduler_without_dask_gets_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(StartupError, match="pip install"), open_workers(Settings(scheduler="tcp://127.0.0.1:0")):
        pass
