"""The commands in the README and the manual run, and what they name exists."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from examples import figures, pressure_balance
from examples.service_client import poster
from service.settings import PREFIX, Settings
from tests.simulated import ROOT

PAGES = {page.name: page.read_text("utf-8") for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}
STATED = re.search(r"is ([\d.]+ °C, with u = [\d.]+ °C)", PAGES["README.md"])[1]


@pytest.fixture
def run(tmp_path):
    """Run a page's bash blocks beside copies of the files that they name."""
    if os.name == "nt" or not (shutil.which("bash") and shutil.which("curl")):
        pytest.skip("needs bash and curl")
    for folder in ("examples", "openapi"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}

    def blocks(page, server=None):
        script = "\n".join(re.findall(r"```bash\n(.*?)```", PAGES[page], re.DOTALL))
        script = script.replace("http://127.0.0.1:8000", server.url) if server else script
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.splitlines()

    return blocks


def test_the_readme_gives_the_figures_that_it_states(run, server):
    [row] = json.loads(run("README.md", server)[-1])["rows"]
    assert f"{row['reference']:.2f} °C, with u = {row['u']:.2f} °C" == STATED


def test_a_generated_client_gives_them_too(run, server):
    output = run("lims.md", server)
    assert output[-1] == STATED
    assert not [line for line in output if "WARNING" in line]


def test_the_command_line_page(run, tmp_path):
    output = run("command-line.md")
    assert "Certificate C-000001, point 3 as found: fail becomes pass." in output
    assert output[-1].split() == ["Example", "Foundry", "C-000001"]
    assert (tmp_path / "draft.pdf").exists()


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_the_certificates_page(run, server, tmp_path):
    assert f'"{run("certificates.md", server)[-1]}"' in PAGES["certificates.md"]
    assert (tmp_path / "certificate.pdf").read_bytes().startswith(b"%PDF")


def test_the_operations_page(run):
    assert run("operations.md")[-1].startswith("1 entries agree")
    assert set(re.findall(rf"\| `{PREFIX}(\w+)`", PAGES["operations.md"])) == {
        name.upper() for name in Settings.model_fields
    }


def test_the_examples(server, tmp_path, capsys):
    figures.main(poster(server.url), tmp_path)
    pressure_balance.main(poster(server.url))
    assert len(list(tmp_path.glob("*.png"))) == 3
    assert "15 MPa: u = 171 Pa" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_and_routes_exist(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        file = folder / (target or page)
        assert file.exists()
        assert not anchor or anchor.replace("-", " ") in re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8").lower())
    paths = json.loads((ROOT / "openapi/openapi.json").read_text("utf-8"))["paths"]
    for method, path in re.findall(r"`(GET|POST|PUT) (/[^`?]*)", PAGES[page]):
        assert method.lower() in paths[path]
