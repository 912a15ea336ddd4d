"""The listed codes are exactly those that the source can answer with."""

import ast
import re
from collections import defaultdict
from http import HTTPStatus

import pytest

from service import errors
from service.api.openapi import codes
from service.api.problems import STATUSES
from tests.simulated import ROOT

LISTED = codes.listed()
# These have a `code` too, which is that of no error or warning.
OTHER_CODES = {"Omission", "KnownCorrection", "Acknowledgement", "_Row"}
# A refusal under the code of a warning or of another refusal, which `code=other.code` passes on.
PASSED_ON = {
    "409": {"withdrawn", "upstream_withdrawn", "replaced", "calibration_expired", "no_calibration_in_force"},
    "422": {"incomplete"},
}


def callee(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


class Source:
    """Follows each value that reaches the `code` of a warning or a refusal, through any helpers, back to its text."""

    def __init__(self, texts):
        self.trees = [ast.parse(text) for text in texts]
        self.nodes = [node for tree in self.trees for node in ast.walk(tree)]
        self.parents = {child: node for node in self.nodes for child in ast.iter_child_nodes(node)}
        self.calls = defaultdict(list)
        for node in self.nodes:
            if isinstance(node, ast.Call):
                self.calls[callee(node)].append(node)
        self.found, self.followed = defaultdict(set), set()

    def emitted(self):
        """The codes, by `doubts`, `notes`, a status, or `item` for a refusal within an answer."""
        for name, position in (("Notice", None), ("Remark", 0)):
            for call in self.calls[name]:
                self.follow(self.argument(call, "code", position), "doubts" if self.may_be_doubt(call) else "notes")
        for call in self.calls["partial"]:
            if ast.unparse(call.args[0]) in ("Notice", "Remark"):
                for use in self.calls[self.parents[call].targets[0].id]:
                    self.follow(self.argument(use, "code", None), "doubts" if self.may_be_doubt(use) else "notes")
        for call in self.calls["Refusal"]:
            self.follow(self.argument(call, "code", None), "item")
        for call in self.calls["problem"]:
            if len(call.args) > 1 and isinstance(call.args[0], ast.Constant):
                self.follow(call.args[1], str(call.args[0].value))
        for status in (404, 405, *(call.args[0].value for call in self.calls["HTTPException"])):
            self.found[str(status)].add(HTTPStatus(status).name.lower())
        for kind, status in STATUSES.items():
            self.found[str(status)].add(kind.code)
            self.refusals(kind.__name__, str(status))
        return self.found

    def refusals(self, name, status):
        for call in self.calls[name]:
            self.follow(self.argument(call, "code", 1), status)
        for node in self.nodes:
            if isinstance(node, ast.ClassDef) and name in map(ast.unparse, node.bases):
                self.refusals(node.name, status)
                for part in ast.walk(node):
                    if isinstance(part, ast.Assign) and ast.unparse(part.targets[0]) == "code":
                        self.follow(part.value, status)
                    if isinstance(part, ast.Call) and callee(part) == "__init__":
                        self.follow(self.argument(part, "code", None), status)

    def may_be_doubt(self, call):
        stated = [each.value for each in call.keywords if each.arg in ("severity", "is_doubt", "doubt")]
        return any(ast.unparse(each) not in ("'note'", "False") for each in stated)

    def argument(self, call, name, position):
        named = [each.value for each in call.keywords if each.arg == name]
        return next(iter(named or (call.args[position : position + 1] if position is not None else [])), None)

    def follow(self, node, kind):
        if (node, kind) in self.followed:  # helpers are known by name, so two of one name can lead in a circle
            return
        self.followed.add((node, kind))
        match node:
            case None | ast.Constant(None) | ast.Attribute(attr="code"):
                pass
            case ast.Constant(str(code)):
                self.found[kind].add(code)
            case ast.IfExp():
                self.follow(node.body, kind)
                self.follow(node.orelse, kind)
            case ast.Name(name) | ast.Attribute(attr=name) if name.isupper():
                self.follow_all(self.assigned(name, [part for tree in self.trees for part in tree.body]), node, kind)
            case ast.Name():
                self.follow_variable(node, kind)
            case _:
                raise AssertionError(f"the code {ast.unparse(node)} cannot be listed; write it out")

    def follow_variable(self, node, kind):
        function = node
        while not isinstance(function, ast.FunctionDef):
            function = self.parents[function]
        positional = [each.arg for each in function.args.args if each.arg not in ("self", "cls")]
        names = positional + [each.arg for each in function.args.kwonlyargs]
        if node.id not in names:
            self.follow_all(self.assigned(node.id, ast.walk(function)), node, kind)
            return
        position = positional.index(node.id) if node.id in positional else None
        defaults = dict(zip(positional[::-1], function.args.defaults[::-1], strict=False))
        self.follow(defaults.get(node.id), kind)
        for call in self.calls[self.parents[function].name if function.name == "__init__" else function.name]:
            is_note = kind == "doubts" and "doubt" in names and not self.may_be_doubt(call)
            self.follow(self.argument(call, node.id, position), "notes" if is_note else kind)

    def follow_all(self, values, node, kind):
        assert values, f"the code {ast.unparse(node)} cannot be listed; write it out"
        for value in values:
            self.follow(value, kind)

    def assigned(self, name, nodes):
        pairs = []
        for node in nodes:
            if isinstance(node, ast.Assign):
                pairs.append((node.targets[0], node.value))
            elif isinstance(node, ast.For) and isinstance(node.iter, ast.Tuple):
                pairs += [(node.target, value) for value in node.iter.elts]
        for target, value in pairs:
            if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
                pairs += zip(target.elts, value.elts, strict=True)
        return [value for target, value in pairs if getattr(target, "id", None) == name]


@pytest.fixture(scope="module")
def source():
    files = set((ROOT / "service").rglob("*.py")) - set((ROOT / "service/cli").rglob("*.py"))
    return Source(file.read_text("utf-8") for file in files)


@pytest.fixture(scope="module")
def emitted(source):
    return source.emitted()


def test_every_warning_is_listed_with_its_severity(emitted):
    assert set(LISTED.doubts) == emitted["doubts"]
    assert set(LISTED.notes) == emitted["notes"] - emitted["doubts"]


def test_every_refusal_is_listed_with_its_status(emitted):
    wanted = {
        (status, code)
        for found in (emitted, PASSED_ON)
        for status in found
        if status.isdigit()
        for code in found[status]
    }
    wanted |= {("422", code) for code in emitted["item"] - {code for _, code in wanted}}
    assert {(status, code) for status, meanings in LISTED.errors.items() for code in meanings} == wanted


def test_no_code_takes_a_way_that_is_not_followed(source, emitted):
    followed = set().union(*emitted.values())
    for name, calls in source.calls.items():
        for call in calls if name not in OTHER_CODES else []:
            if isinstance(code := source.argument(call, "code", None), ast.Constant):
                assert code.value in followed, ast.unparse(call)


def test_a_code_is_found_behind_a_helper_and_one_that_is_put_together_is_refused():
    helper = "def warn(text, code='a'):\n    return Notice(code=code)\nwarn('', 'b' if x else 'c')"
    assert Source([helper]).emitted()["notes"] == {"a", "b", "c"}
    with pytest.raises(AssertionError, match="cannot be listed"):
        Source(["Conflict('', code=f'no_{x}')"]).emitted()


def test_every_kind_of_refusal_has_a_status():
    assert set(errors.CalchainError.__subclasses__()) == set(STATUSES)


def test_the_description_and_the_manual_list_them(shared_api):
    description = shared_api.get("/openapi.json")
    assert description["x-codes"] == LISTED._asdict()
    assert (ROOT / "docs/codes.md").read_text("utf-8") == codes.manual_page(), "run `make openapi`"
    every = {*LISTED.doubts, *LISTED.notes, *(code for meanings in LISTED.errors.values() for code in meanings)}
    for text in (description["info"]["description"], codes.manual_page()):
        assert set(re.findall(r"(?m)^\| `(\w+)` \|", text)) == every
