"""One command over many files. A bad file neither stops nor loses the others."""

import json
import os
from collections import Counter
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

from loewner.client.cli import inputs
from loewner.client.cli.commands import Command
from loewner.client.cli.exit_codes import Status, doubt
from loewner.client.cli.outputs import destinations, save
from loewner.client.cli.senders import open_sender
from loewner.client.cli.terminal import progress, say
from loewner.client.errors import LoewnerError, ServiceError
from loewner.client.transport.wire import Json, Send

_TALLY = {
    Status.GOOD: "good",
    Status.NOT_TRUSTED: "not to be trusted",
    Status.BAD_INPUT: "with bad input",
    Status.NO_SERVICE: "not answered",
    Status.NOT_SAVED: "not saved",
}


class _Task(NamedTuple):
    file: Path
    out: Path | None
    report: Path | None


class _Outcome(NamedTuple):
    status: Status
    lines: list[str]
    errors: list[str]


class Batch(NamedTuple):
    command: Command
    files: list[Path]
    options: Json
    as_json: bool = False
    out: str | None = None
    report: str | None = None
    max_error: float | None = None
    url: str | None = None
    jobs: int | None = None
    scheduler: str | None = None

    def run(self) -> Status:
        files = list(dict.fromkeys(self.files))  # patterns may overlap
        outs = destinations("--out", self.out, files, f"{self.command.name}.json")
        reports = destinations("--report", self.report, files, f"{self.command.name}.html")
        tasks = list(map(_Task, files, outs, reports))
        tally: Counter[Status] = Counter()
        try:
            # ThreadPool's threads are daemons, so that Ctrl-C does not wait for the jobs in hand.
            with (
                open_sender(len(files), self.url, self.jobs, self.scheduler) as (send, at_once),
                ThreadPool(min(at_once, len(files))) as pool,
                progress(len(files)) as show,
            ):
                each = pool.imap if min(at_once, len(files)) > 1 else map
                for outcome in each(lambda task: self._attempt(send, task), tasks):
                    gap = [""] if outcome.lines and len(files) > 1 and not self.as_json else []
                    show(outcome.lines + gap, outcome.errors)
                    tally[outcome.status] += 1
        except ServiceError as error:  # the workers did not start
            say(line for task in tasks for line in self._failure(task, error).lines)
            say([error.detail], error=True)
            return Status.NO_SERVICE
        if len(files) > 1:
            say([f"{len(files)} files: " + ", ".join(f"{tally[s]} {_TALLY[s]}" for s in sorted(tally))], error=True)
        return max(tally)

    def _attempt(self, send: Send, task: _Task) -> _Outcome:
        try:
            return self._process(send, task)
        except LoewnerError as error:
            return self._failure(task, error)
        except Exception as error:
            detail = f"This is a fault in loewner, not in the file: {type(error).__name__}: {error}"
            return self._failure(task, ServiceError._of("internal_error", detail))

    def _process(self, send: Send, task: _Task) -> _Outcome:
        source = inputs.load(task.file)
        answer, options = source.ask(send, self.command, self.options)
        why = doubt(answer, self.max_error, bool(options.get("enforce_passivity")))
        saved, errors = [], []
        for path in filter(None, (task.out, task.report)):
            try:
                content = json.dumps(answer) + "\n" if path == task.out else self._page(source, send, answer, options)
                save(path, content.encode(errors="replace"))
                saved.append(f"  saved {path}")
            except (OSError, LoewnerError) as error:
                errors.append(f"{task.file}: {path} was not saved: {getattr(error, 'strerror', None) or error}")
        status = Status.NOT_SAVED if errors else Status.NOT_TRUSTED if why else Status.GOOD
        if self.as_json:
            return _Outcome(status, [_record(task, status, answer)], errors)
        return _Outcome(status, [*self.command.describe(str(task.file), answer, why), *saved], errors)

    def _page(self, source: inputs.Source, send: Send, answer: Json, options: Json) -> str:
        from loewner.service.page.report import render_report

        return render_report(self.command.name, answer, source.samples(send, options), source.name, options)

    def _failure(self, task: _Task, error: LoewnerError) -> _Outcome:
        status = Status.of(error)
        stale = [path for path in (task.out, task.report) if path and os.path.lexists(path)]
        errors = [f"{task.file}: {error.detail} ({error.code})", *(f"  {p} is from an earlier run." for p in stale)]
        return _Outcome(status, [_record(task, status, {"problem": error.problem})] if self.as_json else [], errors)


def _record(task: _Task, status: Status, result: Json) -> str:
    return json.dumps({"file": str(task.file), "exit_code": status, **result})
