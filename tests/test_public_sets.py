"""The quick files of the public sets keep their status, and are judged row by row against reference.tsv."""

import csv

import pytest
from verdicts import INACCURATE, SOLVED, UNSOLVED, judge

import iipm

# A file is quick if a peer takes no more seconds than this, or if it is named below.
PEER_SECONDS = 1.5
PEER_SECONDS_IN = {"exp-pow": 0.3}
ALSO_QUICK = {
    "netlib": "cre-b",
    "netlib-infeasible": "",
    "maros-meszaros": "cvxqp2_l",
    "cblib": "150_0_5_w strictmin_2D_43_dual",
    "dimacs": "",
    "sdplib": "control6 maxG11 mcp500-1",
    "exp-pow": "HMCR-n20-m800 HMCR-n100-m400 HMCR-n20-m1200 rsyn0805h rsyn0810m04h rsyn0840m04h",
    "qp-apps": "huber-maragal_5 lasso-maragal_5 qplib-8792",
    "libraries": "dcopf_9241_pegase pypsa_4x720 socopf_1354_pegase sos_goldstein toq_diamond4 "
    "toq_discrim_dual toq_discrim_primal toq_symext_l1 tv_l1_128",
}
MAY_BE_INACCURATE = {
    "dimacs": "sched_100_100_orig",
    "sdplib": "qap6 qap7 qap9 qap10",
    "libraries": "toq_chanfid4",
}
# These are ill-posed or nearly so. They need no answer, but may not get a false one.
MAY_BE_UNSOLVED = {
    "netlib-infeasible": "cplex2",
    "sdplib": "hinf2 hinf3 hinf5 hinf6 hinf8 hinf10 hinf11 hinf13 hinf14",
}


def allowed_verdicts(row):
    """None for a file that is not quick."""
    folder, name = row["file"].partition(".")[0].split("/")
    if name in MAY_BE_UNSOLVED.get(folder, "").split():
        return SOLVED, INACCURATE, UNSOLVED
    if name in MAY_BE_INACCURATE.get(folder, "").split():
        return SOLVED, INACCURATE
    most_seconds = PEER_SECONDS_IN.get(folder, PEER_SECONDS)
    quick = name in ALSO_QUICK[folder].split() or float(row["peer_seconds"] or "inf") <= most_seconds
    return (SOLVED,) if quick else None


def verdict_on(problem, result, row):
    status = row["status"]
    if status == "infeasible":  # on either side
        status = "dual_infeasible" if result.status == "dual_infeasible" else "primal_infeasible"
    objective = float(row["objective"] or result.objective)
    return judge(problem, result, status, objective, objective_tolerance=float(row["tolerance"] or 1e-6))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("folder", ALSO_QUICK)
def test_quick_files(data, folder):
    with (data / "reference.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"].startswith(folder + "/")]
    quick, failures = list(filter(allowed_verdicts, rows)), []
    for row in quick:
        problem = iipm.read(data / row["file"], relax_integers=True)
        result = iipm.solve(problem, threads=1)
        verdict, reason = verdict_on(problem, result, row)
        if verdict not in allowed_verdicts(row):
            failures.append(f"{row['file']}: {verdict}: {reason}")
        elif verdict != UNSOLVED and not iipm.verify(problem, result, 1e-8 if verdict == SOLVED else 1e-4):
            failures.append(f"{row['file']}: {result.status}, but verify fails")
    assert quick
    assert not failures, "\n".join(failures)
