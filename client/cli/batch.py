"""One command over many files. A bad file neither stops nor loses the others."""

import json
import os
from collections import Counter
from contextlib import suppress
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

from loewner.client.cli import inputs, units
from loewner.client.cli.commands import Command
from loewner.client.cli.exit_codes import TALLY, Status, doubt
from loewner.client.cli.outputs import destinations, save
from loewner.client.cli.senders import open_sender
from loewner.client.cli.terminal import misuse, progress, say
from loewner.client.errors import LoewnerError, ServiceError
from loewner.client.transport.wire import Json, Send, given


class _Task(NamedTuple):
    file: Path
    out: Path | None
    report: Path | None
    table: int | None = None  # one pass of the file

    @property
    def name(self) -> str:
        return f"{self.file} (pass {self.table})" if self.table else str(self.file)

    def of_pass(self, number: int) -> "_Task":
        out, report = (path and path.with_suffix(f".pass{number}{path.suffix}") for path in (self.out, self.report))
        return _Task(self.file, out, report, number)


class _Outcome(NamedTuple):
    status: Status
    lines: list[str]
    errors: list[str]
    row: units.Unit


class Batch(NamedTuple):
    command: Command
    files: list[Path]
    options: Json
    as_json: bool = False
    out: str | None = None
    report: str | None = None
    csv: str | None = None
    each_pass: bool = False
    max_error: float | None = None
    url: str | None = None
    jobs: int | None = None
    scheduler: str | None = None

    def run(self) -> Status:
        files = list(dict.fromkeys(self.files))  # patterns may overlap
        outs = destinations("--out", self.out, files, f"{self.command.name}.json")
        reports = destinations("--report", self.report, files, f"{self.command.name}.html")
        self._check(files)
        tasks = list(map(_Task, files, outs, reports))
        outcomes: list[_Outcome] = []
        try:
            with open_sender(len(files), self.url, self.jobs, self.scheduler) as (send, at_once):
                tasks = [one for task in tasks for one in self._passes(send, task)]
                # Many units with the same questions read best as one table.
                tabled = len(tasks) > 1 and not self.as_json and any(map(self.options.get, ("mask", "readings")))
                # ThreadPool's threads are daemons, so that Ctrl-C does not wait for the jobs in hand.
                with ThreadPool(min(at_once, len(tasks))) as pool, progress(len(tasks)) as show:
                    each = pool.imap if min(at_once, len(tasks)) > 1 else map
                    for outcome in each(lambda task: self._attempt(send, task), tasks):
                        gap = [""] if outcome.lines and len(tasks) > 1 and not self.as_json else []
                        show([] if tabled else outcome.lines + gap, outcome.errors)
                        outcomes.append(outcome._replace(lines=[]))
        except ServiceError as error:  # the workers did not start
            say(line for task in tasks for line in self._failure(task, error).lines)
            say([error.detail], error=True)
            return Status.NO_SERVICE
        rows, tally = [outcome.row for outcome in outcomes], Counter(outcome.status for outcome in outcomes)
        say(units.as_table(rows) if tabled else [])
        if len(tasks) > 1:
            what = "files" if len(tasks) == len(files) else "sweeps"
            say([f"{len(tasks)} {what}: " + ", ".join(f"{tally[s]} {TALLY[s]}" for s in sorted(tally))], error=True)
        return max(*tally, self._save_rows(rows))

    def _check(self, files: list[Path]) -> None:
        if self.report and self.options.get("brief"):
            misuse("--report", "a report needs the whole answer. Leave out --brief.")
        if self.each_pass and (self.options.get("table") or inputs.STDIN in files):
            misuse("--each-pass", "it takes every pass of a named file. Leave out --table, or name the file.")
        if self.csv is not None:
            if not self.csv.lower().endswith(".csv"):
                misuse("--csv", "name a file that ends in .csv.")
            # `--csv *.csv` would take the first measurement for the table's name.
            if os.path.lexists(self.csv) and not units.is_ours(Path(self.csv)):
                misuse("--csv", f"{self.csv} holds other data, and would be overwritten. Choose another name.")

    def _save_rows(self, rows: list[units.Unit]) -> Status:
        try:
            if self.csv:
                save(Path(self.csv), units.as_csv(rows))
        except OSError as error:
            say([f"{self.csv} was not saved: {error.strerror}"], error=True)
            return Status.NOT_SAVED
        return Status.GOOD

    def _passes(self, send: Send, task: _Task) -> list[_Task]:
        with suppress(LoewnerError):  # the file's own attempt reports it
            if self.each_pass and (source := inputs.load(task.file)).saved is None:
                passes = source.samples(send, self.options).get("passes", 1)
                return [task.of_pass(k + 1) for k in range(passes)] if passes > 1 else [task]
        return [task]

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
        answer, options = source.ask(send, self.command, self.options | given({"table": task.table}))
        why = doubt(answer, self.max_error, bool(options.get("enforce_passivity")))
        saved, errors = [], []
        for path in filter(None, (task.out, task.report)):
            try:
                content = json.dumps(answer) + "\n" if path == task.out else self._page(source, send, answer, options)
                save(path, content.encode(errors="replace"))
                saved.append(f"  saved {path}")
            except (OSError, LoewnerError) as error:
                errors.append(f"{task.name}: {path} was not saved: {getattr(error, 'strerror', None) or error}")
        status = max(Status.after(answer, why), Status.NOT_SAVED if errors else Status.GOOD)
        verdict = answer.get("summary") or answer.get("quality") or {}
        note = self.command.worded(verdict.get("message", "")) if why else ""
        row = units.Unit.of(task.name, status, answer if verdict else {}, note)
        if self.as_json:
            return _Outcome(status, [_record(task, status, answer)], errors, row)
        return _Outcome(status, [*self.command.describe(task.name, answer, why), *saved], errors, row)

    def _page(self, source: inputs.Source, send: Send, answer: Json, options: Json) -> str:
        from loewner.service.page.report import render_report

        return render_report(self.command.name, answer, source.samples(send, options), source.name, options)

    def _failure(self, task: _Task, error: LoewnerError) -> _Outcome:
        status = Status.of(error)
        stale = [path for path in (task.out, task.report) if path and os.path.lexists(path)]
        detail = self.command.worded(error.detail)
        errors = [f"{task.name}: {detail} ({error.code})", *(f"  {p} is from an earlier run." for p in stale)]
        lines = [_record(task, status, {"problem": error.problem})] if self.as_json else []
        return _Outcome(status, lines, errors, units.Unit.of(task.name, status, {}, detail))


def _record(task: _Task, status: Status, result: Json) -> str:
    return json.dumps({"file": str(task.file), **given({"table": task.table}), "exit_code": status, **result})
