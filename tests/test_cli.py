"""The command line, and the solution file that it writes and checks."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from file_cases import MPS, SAMPLES

import iipm
from iipm.cli import main

COMMAND = [sys.executable, "-P", "-m", "iipm"]
INFEASIBLE = MPS.replace("4.0", "-4.0")
UNBOUNDED = MPS.replace(" L  CAP", " G  CAP").replace(" UP BND       X         3.0\n", "")
# Written by version 0.1.0. It must always open: never write it again.
VERSION_1 = Path(__file__).with_name("solution_version_1.json")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in (SAMPLES | {"infeasible.mps": INFEASIBLE, "unbounded.mps": UNBOUNDED}).items():
        Path(name).write_text(text)
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("name", "objective"),
    [("small.mps", -4.25), ("small.dat-s", 3 * 2.5**0.5), ("small.cbf", 2.5 * 3.25**0.5)],
)
def test_json_is_alone_on_stdout(run, name, objective):
    code, out, err = run("solve", name, "--json")
    report = strict_json(out)
    assert (code, report["status"], report["objective"]) == (0, "optimal", pytest.approx(objective, 1e-7))
    assert len(err.splitlines()) > report["iterations"]
    assert run("solve", name, "--json", "--quiet")[2] == ""


def test_progress_comes_before_the_summary(run):
    code, out, err = run("solve", "small.cbf")
    assert (code, err) == (0, "")
    assert out.startswith("Reading small.cbf") and "4.50693" in out
    assert len(out.splitlines()) > len(run("solve", "small.cbf", "--quiet")[1].splitlines()) + 4


@pytest.mark.parametrize(
    ("name", "status", "carrier"),
    [("infeasible.mps", "primal_infeasible", "CAP"), ("unbounded.mps", "dual_infeasible", "X")],
)
def test_a_certificate_succeeds_names_its_carriers_and_verifies(run, name, status, carrier):
    code, out, _ = run("solve", name, "--json", "--output", "proof.json")
    assert (code, strict_json(out)["status"]) == (0, status)
    assert carrier in strict_json(out)["explanation"] and carrier in run("solve", name, "--quiet")[1]
    assert strict_json(Path("proof.json").read_text())["status"] == status
    assert (run("verify", name, "proof.json")[0], run("verify", "small.mps", "proof.json")[0]) == (0, 1)


def test_no_answer_exits_with_1(run):
    code, out, _ = run("solve", "small.cbf", "--json", "--max-iterations", 1, "--output", "early.json")
    assert (code, strict_json(out)["status"]) == (1, "iteration_limit")
    assert run("verify", "small.cbf", "early.json")[0] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve absent.mps --json", "absent.mps: there is no such file"),
        ("solve small.mps --json --tol -1", "tol"),
        ("solve small.mps --json --method best", "best"),
        ("solve small.mps --output absent/a.json", "there is no folder absent"),
        ("solve small.mps --output ./small.mps", "would destroy the problem"),
        ("solve small.mps --plot a.txt", "plot"),
        ("convert small.cbf out.dat-s", "SDPA cannot hold"),
        ("convert small.cbf out.nl", "must end in"),
        ("convert small.cbf absent/out.cbf", "absent/out.cbf: No such file"),
        ("verify small.mps small.mps", "small.mps, line 1: not a solution file"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    code, out, err = run(*arguments.split())
    assert (code, out) == (2, "")
    assert err.splitlines()[-1].startswith("iipm: error: ") and message in err


def test_integers_and_warnings(run):
    Path("binary.mps").write_text(MPS.replace("ENDATA", " BV BND X\nENDATA"))
    assert run("solve", "binary.mps")[0] == 2
    code, _, err = run("solve", "binary.mps", "--relax-integers", "--quiet")
    assert code == 0 and err.startswith("iipm: warning: binary.mps, line 17")


def test_names_never_reach_the_terminal_as_commands(run):
    Path("a.mps").write_text(INFEASIBLE.replace("CAP", "\x1b[2J\u202e{0}%s"), "utf-8")
    code, out, err = run("solve", "a.mps")
    assert code == 0 and "{0}%s" in out and (out + err).replace("\n", "").isprintable()


def test_convert(run):
    assert run("convert", "small.mps", "out.cbf.gz") == (0, "", "")
    assert iipm.solve(iipm.read("out.cbf.gz")).objective == pytest.approx(-4.25)


def test_plot(run):
    pytest.importorskip("matplotlib")
    assert run("solve", "small.cbf", "--plot", "steps.png")[0] == 0
    assert Path("steps.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", SAMPLES)
def test_solutions_verify(run, name):
    run("solve", name, "--output", "solution.json.gz")
    code, out, _ = run("verify", name, "solution.json.gz", "--json")
    assert (code, strict_json(out)["passed"]) == (0, True)


def test_solution_file_has_names_and_every_digit(run):
    run("solve", "small.mps", "--output", "solution.json")
    saved = strict_json(Path("solution.json").read_text())
    assert (saved["column_names"], saved["row_names"]) == (["X", "Y"], ["CAP", "MIX"])
    assert saved["x"] == iipm.solve(iipm.read("small.mps")).x.tolist()
    assert saved.keys() >= json.loads(VERSION_1.read_text()).keys()


@pytest.mark.parametrize(
    ("changes", "code", "message"),
    [
        ({}, 0, ""),
        ({"a later field": 1}, 0, ""),
        ({"column_names": ["Y", "X"], "x": [3.25, 0.75]}, 0, ""),
        ({"x": [3.25, 0.75]}, 1, ""),
        ({"x": [None, 0.75]}, 1, ""),
        ({"y": [0, 0]}, 1, ""),
        ({"objective": -5}, 1, ""),
        ({"status": "primal_infeasible"}, 1, ""),
        ({"version": 3}, 2, "upgrade"),
        ({"status": "fine"}, 2, "not a status"),
        ({"form": "standard"}, 2, "linear form"),
        ({"row_names": ["CAP", "OTHER"]}, 2, 'no row "MIX"'),
        ({"x": [1]}, 2, "x has length 1"),
        ({"x": ["1", 2]}, 2, "other than numbers"),
    ],
)
def test_verify_on_the_first_format_version(run, changes, code, message):
    Path("changed.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | changes))
    found, _, err = run("verify", "small.mps", "changed.json")
    assert found == code and message in err


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_reports_and_writes_the_best_iterate(run):
    # A callback holds the solve at its second step until the signal comes.
    script = """
import sys, time, iipm.cli
solve = iipm.cli.solve
def waiting(iteration):
    if iteration.iteration == 2:
        print("waiting", flush=True)
        time.sleep(60)
iipm.cli.solve = lambda problem, **settings: solve(problem, callback=waiting, **settings)
sys.exit(iipm.cli.main())
"""
    arguments = [sys.executable, "-P", "-c", script, "solve", "small.cbf", "--json", "--output", "best.json"]
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "waiting\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    assert (process.returncode, strict_json(out)["status"]) == (1, "interrupted")
    assert None not in strict_json(Path("best.json").read_text())["x"]


@pytest.mark.skipif(os.name != "posix", reason="reads /dev/stdin")
def test_as_a_module_in_a_pipeline():
    done = subprocess.run(
        [*COMMAND, "solve", "/dev/stdin", "--json"], input=MPS, capture_output=True, text=True
    )
    assert (done.returncode, strict_json(done.stdout)["objective"]) == (0, pytest.approx(-4.25))
