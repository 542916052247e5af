"""What can go wrong between the client and a service."""

import socket
import time
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from loewner.client import Client, InputError, ServiceError
from loewner.client.transport import remote
from tests.client.devices import OMEGA, resonator

FINE = (200, {"warnings": []}, {})


def busy(retry_after):
    return 503, {"status": 503, "code": "overloaded", "detail": "The queue is full."}, {"Retry-After": retry_after}


@pytest.fixture
def pauses(monkeypatch):
    pauses = []
    monkeypatch.setattr(remote, "time", SimpleNamespace(sleep=pauses.append, time=time.time))
    return pauses


def limits(url, **settings):
    with Client(url, **settings) as client:
        return client.limits()


def failure(url, **settings):
    with pytest.raises(ServiceError) as caught:
        limits(url, **settings)
    return caught.value


def test_retry_after_is_honoured_in_both_forms(scripted, pauses):
    scripted.script += [busy("3"), busy(formatdate(time.time() + 40, usegmt=True)), busy("soon"), None, FINE]
    assert limits(scripted.url) == {"warnings": []}
    assert [low <= pause <= high for pause, low, high in zip(pauses, (3, 30, 1, 2), (4, 50, 2, 3), strict=True)] == [
        True
    ] * 4


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs to set the time zone")
@pytest.mark.parametrize("zone", ["EAST-9", "WEST8"])
def test_a_date_with_no_zone_is_in_utc(scripted, pauses, zone):
    scripted.script += [busy(time.asctime(time.gmtime(time.time() + 40))), FINE]
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            time.tzset()
            limits(scripted.url)
    finally:
        time.tzset()
    assert 30 <= pauses[0] <= 50


def test_tries_are_bounded(scripted, pauses):
    scripted.script += [busy("1")] * 5
    error = failure(scripted.url, tries=3)
    assert (error.code, error.status, len(scripted.seen), len(pauses)) == ("overloaded", 503, 3, 2)


@pytest.mark.parametrize("reply", [busy("3600"), (504, {"code": "deadline_exceeded", "detail": "Too slow."}, {})])
def test_what_waiting_would_not_cure_is_raised_at_once(scripted, pauses, reply):
    scripted.script.append(reply)
    assert (failure(scripted.url).code, pauses) == (reply[1]["code"], [])


def test_the_key_comes_from_the_argument_or_the_environment(scripted, monkeypatch):
    scripted.script += [FINE] * 3
    limits(scripted.url)
    monkeypatch.setenv("LOEWNER_API_KEY", "first\n")
    limits(scripted.url)
    limits(scripted.url, api_key="second")
    assert [seen.get("Authorization") for seen in scripted.seen] == [None, "Bearer first", "Bearer second"]


@pytest.mark.parametrize(("ending", "path"), [("/", ""), ("/v1/", ""), ("/lab/loewner", "/lab/loewner")])
def test_urls_as_people_write_them(scripted, ending, path):
    scripted.script.append(FINE)
    limits(scripted.url.removeprefix("http://") + ending)
    assert scripted.seen[0]["path"] == f"{path}/v1/limits"


@pytest.mark.parametrize("url", ["", "ftp://127.0.0.1", "http://127.0.0.1:port", "127.0.0.1:99999", "http://a..b"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match="URL is not valid"):
        Client(url)


def test_a_proxy_is_not_used_for_this_machine(scripted, nobody, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://{nobody}")
    monkeypatch.setenv("no_proxy", "")
    scripted.script.append(FINE)
    assert limits(scripted.url) == {"warnings": []}


def test_an_unreachable_service_is_named_without_its_password(nobody):
    error = failure(f"http://user:secret@{nobody}")
    assert (error.code, error.status) == ("unreachable", None)
    assert nobody in error.detail
    assert "secret" not in error.detail


def test_a_silent_service_times_out():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert failure(f"127.0.0.1:{silent.getsockname()[1]}", timeout=0.1).code == "timed_out"


@pytest.mark.parametrize("reply", [(200, b"<html>", {}), (200, {}, {}), (404, b"", {}), (400, {"detail": []}, {})])
def test_some_other_server_is_recognised(scripted, reply):
    scripted.script.append(reply)
    assert failure(scripted.url).code == "unexpected_reply"


def test_fields_from_a_newer_service_are_passed_over(scripted):
    arguments = {"rad_s": OMEGA}, resonator()
    answer = Client().fit(*arguments).document
    for part in (answer, answer["model"], answer["model"]["A"], answer["quality"], answer["modes"][0]):
        part["novelty"] = 1
    answer["quality"]["verdict"] = "unheard_of"
    scripted.script.append((200, answer, {}))
    with Client(scripted.url) as client:
        fit = client.fit(*arguments)
    assert (fit.quality.verdict, fit.document["novelty"]) == ("unheard_of", 1)
    assert fit.model.to_scipy().A.shape == (2, 2)
