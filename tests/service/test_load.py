"""A short form of the load run, at the default settings."""

import asyncio
from dataclasses import replace

from tests.support.traffic import drive, mixed_cases


def test_64_callers_each_get_their_own_answer(service):
    assert asyncio.run(drive(service, mixed_cases(devices=4), 160, 64)) == {"right": 160}


def test_the_load_run_sees_a_wrong_answer(service):
    case = mixed_cases(devices=1)[0]
    planted = [replace(case, answer=case.answer + b" "), replace(case, status=422)]
    assert asyncio.run(drive(service, planted, 2, 1)) == {"wrong": 1, 200: 1}
