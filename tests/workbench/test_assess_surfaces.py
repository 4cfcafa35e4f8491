"""An assessment through the API, the command and the page, and drafts as corrections."""

import json
import shutil

import numpy as np
import pytest

from tests.support import API, DATA, compiled, get, made_up, problem, seed_data, submit
from tests.workbench.draws import CP
from tests.workbench.files import made
from tests.workbench.test_commands import invoke
from tests.workbench.test_fit import fitted, zrc
from thermobase.catalog.snapshot import Snapshot
from thermobase.curation.accounts import LOCAL, create_token
from thermobase.curation.workbench_assess import load_plan
from thermobase.curation.workbench_correction import corrected
from thermobase.limits import Limits

FOLDER = DATA / "zrc-simulated"
ASSESS = f"{API}/workbench/assess"
FILES = [("files", (path.name, path.read_bytes())) for path in sorted(FOLDER.glob("*.csv"))]
PLAN = (FOLDER / "plan.yaml").read_text()


def test_an_assessment_is_published_and_extended_through_the_api(client, assessor, editor):
    assert client.post(ASSESS, data={"plan": PLAN}, files=FILES).status_code == 401
    answer = client.post(
        ASSESS, params={"correct": True}, data={"plan": PLAN}, files=FILES, headers=assessor
    ).json()
    assert [one["n"] for one in answer["series"]] == [15, 12, 37, 26]
    assert (answer["S298"], bool(answer["corrects"])) == (33.3, True)
    submit(client, editor, answer["draft"], publish=True)
    functions = get(client, "/substances/ZrC/functions", T=[100, 4000], uncertainty=True)
    row = answer["table"]["T"].index(4000)
    assert functions["S"] == pytest.approx([5.834, answer["table"]["S"][row]], abs=0.005)
    assert functions["uncertainty"]["H_H298"][1] == pytest.approx(answer["table"]["u_H_H298"][row], rel=0.03)
    assert get(client, "/substances/ZrC/functions", T=298.15)["DfH"] == pytest.approx([-207_100])

    later = [("plan", ("plan.yaml", (FOLDER / "later-plan.yaml").read_bytes())), FILES[2]]
    again = client.post(ASSESS, files=later, headers=assessor).json()
    assert [one["name"] for one in again["series"]] == ["scanning", "drop-a", "drop-b", "pulse", "levitation"]
    assert again["transitions"][0]["u_enthalpy"] < answer["transitions"][0]["u_enthalpy"]
    assert again["draft"]["formation_correlations"] == answer["draft"]["formation_correlations"]
    assert len(again["draft"]["measurements"]) == 5
    assert sum("least-squares" in note for note in again["draft"]["notes"]) == 1
    submit(client, editor, again["draft"], publish=True)


def test_a_snapshot_carries_the_fits_errors(client, assessor, editor):
    draft = client.post(ASSESS, data={"plan": PLAN}, files=FILES, headers=assessor).json()["draft"]
    assessment = submit(client, editor, draft, publish=True)["id"]
    model = Snapshot(client.get(f"{API}/snapshot").content).model(assessment)
    assert [phase.errors for phase in model.phases] == [
        phase.errors for phase in compiled(draft).model.phases
    ]
    assert model.phases[1].errors.transition


def test_the_server_reads_no_file_of_its_own(client, assessor):
    plan = {"formula": "ZrC", "series": [{"file": str(FOLDER / "pulse.csv")}]}
    assert "is missing" in problem(client.post(ASSESS, json=plan, headers=assessor), 422, "invalid")["detail"]
    assert "no plan" in problem(client.post(ASSESS, files=FILES, headers=assessor), 422, "invalid")["detail"]
    problem(client.post(ASSESS, json={"extends": "HfN"}, headers=assessor), 404, "not-found")


@pytest.mark.slow
def test_a_server_gives_the_commands_answers(seeded, serve, tmp_path):
    url = seeded.settings.database_url
    shutil.copytree(FOLDER, tmp_path / "data")
    (tmp_path / "plan.yaml").write_text(PLAN.replace("file: ", "file: data/"))
    remote = [
        "--server",
        serve(url).url,
        "--token",
        create_token(seeded, LOCAL, "plans", "assessor")["token"],
    ]
    for command in (
        ["assess", tmp_path / "plan.yaml", "-o", tmp_path / "a.yaml"],
        ["correct", tmp_path / "a.yaml"],
    ):
        assert json.loads(invoke(url, *command, "--json", *remote)) == json.loads(
            invoke(url, *command, "--json")
        )
    assert "ΔH at 3840 K" in invoke(url, "assess", tmp_path / "a.yaml")


def test_a_fit_of_the_crystal_keeps_the_records_liquid():
    T, record = np.linspace(298.15, 3000, 15), compiled(seed_data("ZrC"))
    draft = fitted(made(CP, T, 1.002 * zrc(T)), formula="ZrC").draft
    document = corrected(record.document.as_json(), draft)
    after = compiled(document)
    assert not after.faults
    assert (after.model.low, after.model.high) == (100, 5000)
    assert [(one.T, one.dH) for one in after.model.transitions()] == [(3840, pytest.approx(115_600))]
    assert after.model.phases[1].u_transition == 12_000
    assert after.model.segments[-1].coefficients == pytest.approx(record.model.segments[-1].coefficients)


def test_functions_that_cannot_be_joined_are_named_as_lost():
    record = compiled(seed_data("ZrC")).document.as_json()
    draft = made_up("ZrC", phases=[{"segments": [{"T": [298.15, 4500], "cp": {"0": 50}}]}])
    document = corrected(record, draft)
    assert compiled(document).model.high == 4500
    assert "from 100 to 298.15 K" in document["notes"][-1]
    assert document["formation_correlations"] == record["formation_correlations"]


def test_a_plan_whose_encoding_is_guessed_says_so():
    text = "formula: ZrC\nnames: [карбид циркония]\nnotes: [Mine]"
    assert load_plan(text.encode(), Limits())["notes"] == ["Mine"]
    plan = load_plan(text.encode("cp1251"), Limits())
    assert (plan["names"], plan["notes"][0]) == (["карбид циркония"], "Mine")
    assert "cp1251" in plan["notes"][1]
