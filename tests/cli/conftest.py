import json

import pytest


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def answer_of(calchain):
    """Run a command that must succeed, and give what its `--json` prints."""

    def run(*arguments):
        done = calchain(*arguments, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return run


@pytest.fixture
def refusal_of(calchain):
    """Run a command that must be refused, and give the line that says why."""

    def run(*arguments):
        done = calchain(*arguments)
        assert (done.status, done.out) == (1, ""), done.out + done.err
        return done.err.splitlines()[-1]

    return run


@pytest.fixture
def file(tmp_path):
    """Write a table, or an object as JSON, and give the file's name."""

    def write(content, name=None, encoding="utf-8"):
        is_table = isinstance(content, str)
        name = name or ("table.csv" if is_table else "request.json")
        (tmp_path / name).write_text(content if is_table else json.dumps(content, ensure_ascii=False), encoding)
        return name

    return write
