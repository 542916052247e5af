"""Run a page of the manual as a reader would, and put the real output into its sample answers.

The language of a fenced block says what it is:

    sh          commands. One that should not exit with 0 ends in a comment, as in `# exit code 8`
    python      a program. A page's blocks share their names
    LANG FILE   a file to save under that name
    text        the last output; or its first lines, if it ends in a line with only …
    jsonc       some fields of the last output. A list that ends in … shows only its first items
"""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import chdir, contextmanager, redirect_stdout
from decimal import Decimal
from pathlib import Path

from typer.testing import CliRunner

from loewner.client.cli import app

ROOT = Path(__file__).parents[2]
# Not production.md, whose commands start servers: tests/deploy runs those.
_DOCS = "tutorial recipes guarantee decisions api calling command-line files simulation"
PAGES = ["README.md", *(f"docs/{name}.md" for name in _DOCS.split())]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|//.*|[\w.+-]+|\S')
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_DIGITS = 3  # of a number in a JSON sample
_SLACK = 2  # units of the last digit shown: one for rounding, and one for another machine's arithmetic
_LEAST_SLACK = Decimal("1e-5")  # of the number: a fit does not converge to the same sixth digit everywhere


@contextmanager
def beside_the_examples():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        yield


def replayed(page, url, program):
    """The page's text with real output as its samples. `program` finds one by name. Files go to the working folder."""
    names, output = {}, None

    def replay(block):
        nonlocal output
        language, file, text = block.groups()
        here = text.replace("localhost:8000", url.removeprefix("http://"))
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "sh":
            for command in _commands(here):
                output = _run(command, program)
        elif language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(here, names)
            output = printed.getvalue()
        elif language == "text":
            *shown, last = text.splitlines()
            text = "".join(output.splitlines(keepends=True)[: len(shown)]) + f"{last}\n" if "…" in last else output
        elif language == "jsonc":
            text = filled(text, json.loads(output))
        return block[0].partition("\n")[0] + f"\n{text}```"

    return BLOCK.sub(replay, (ROOT / page).read_text(encoding="utf-8"))


def _commands(text):
    command = ""
    for line in text.replace("\\\n", "").splitlines(keepends=True):
        command += line
        if command.partition(" # ")[0].count("'") % 2 == 0:
            if not command.startswith("make "):  # test_readme.py runs that in a fresh clone
                yield command
            command = ""


def _run(command, program):
    name, *words = shlex.split(command, comments=True)
    if Path(name).name == "loewner":  # in this process and with no workers, which saves seconds each time
        words = [str(x) for word in words for x in (sorted(Path().glob(word)) if "*" in word else [word])]
        done = CliRunner().invoke(app, words, catch_exceptions=False, env={"LOEWNER_WORKERS": "1"})
        code, output = done.exit_code, done.output
    else:
        strict = ["--fail-with-body"] if name == "curl" else []
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        done = subprocess.run([program(name), *strict, *words], capture_output=True, env=environment)
        code, output = done.returncode, done.stdout.decode(errors="replace")
    expected = re.search(r"# exit code (\d+)", command)
    assert code == int(expected[1] if expected else 0), f"{command}gave exit code {code}:\n{output}"
    return output


def filled(sample, answer):
    """The sample's fields, layout and comments, with the answer's values."""
    tokens = [token for token in _TOKEN.finditer(sample) if not token[0].startswith(("//", ",", ":"))][::-1]
    edits = []

    def walk(real):
        first = last = tokens.pop()
        if first[0] == "{":
            while (key := tokens.pop()[0]) != "}":
                walk(real[json.loads(key)])
            return
        if first[0] == "[" and tokens[-1][0] != "]":
            rest = list(real)
            while tokens[-1][0] not in ("]", "…"):
                walk(rest.pop(0))
            assert bool(rest) == (tokens[-1][0] == "…"), f"A list ends in … just where items are left out: {real}"
            del tokens[-1 - bool(rest) :]
            return
        if first[0] == "[":
            last = tokens.pop()
        text = repr(float(f"{real:.{_DIGITS}g}")).removesuffix(".0") if isinstance(real, float) else None
        edits.append((first.start(), last.end(), text or json.dumps(real, ensure_ascii=False)))

    walk(answer)
    for start, end, text in reversed(edits):
        sample = sample[:start] + text + sample[end:]
    return sample


def agree(shown, real):
    """Whether the words and whole numbers are the same, and other numbers are so to about their last digit."""
    ours, theirs = (_NUMBER.split(" ".join(text.split())) for text in (shown, real))
    return ours[::2] == theirs[::2] and all(map(_close, map(Decimal, ours[1::2]), map(Decimal, theirs[1::2])))


def _close(a, b):
    last = min(a.as_tuple().exponent, b.as_tuple().exponent)
    return abs(a - b) <= (max(_SLACK * Decimal(10) ** last, _LEAST_SLACK * abs(a)) if last < 0 else 0)
