import pytest
from fastapi.testclient import TestClient

from tests.workbench.files import BA3N2, BE3N2, BE3N2_STANDARD, HFN, cells, paper, typed, xlsx
from thermobase.curation.accounts import LOCAL, create_token
from thermobase.server import create_app

R = 8.314462618
ROUTES = [f"/api/v1/workbench/{tool}" for tool in ("fit", "pressure", "audit", "estimate")]
FIT, PRESSURE, AUDIT, ESTIMATE = ROUTES


@pytest.fixture(scope="module")
def bench(seeded):
    token = create_token(seeded, LOCAL, "workbench-routes", "assessor")["token"]
    with TestClient(create_app(seeded), headers={"Authorization": f"Bearer {token}"}) as client:
        yield client


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("authorization", ["", "Bearer wrong"])
def test_the_token_is_checked_before_the_body_is_read(bench, route, authorization):
    def body():
        pytest.fail("the body was read")
        yield b""

    response = bench.post(route, content=body(), headers={"Authorization": authorization})
    assert (response.status_code, response.json()["code"]) == (401, "unauthorized")


def test_each_draft_can_be_submitted_as_it_stands(client, assessor, editor):
    for route, params, name in (
        (FIT, {"formula": "HfN"}, HFN),
        (FIT, BE3N2_STANDARD, BE3N2),
        (PRESSURE, {"equation": BA3N2}, "ba3n2-pressure-corrected"),
    ):
        draft = client.post(route, params=params, content=paper(name).content, headers=assessor).json()[
            "draft"
        ]
        submitted = client.post("/api/v1/admin/assessments?publish=true", json=draft, headers=editor)
        assert submitted.status_code == 201, submitted.text
    S = client.get("/api/v1/substances/HfN/functions?T=298.15").json()["S"]
    assert [pytest.approx(5.28 * R, abs=0.03 * R)] == S
    assert client.get("/api/v1/substances/Be3N2/functions?T=800").json()["Cp"] == [
        pytest.approx(117.323, rel=0.007)
    ]
    assert client.get("/api/v1/substances/Ba3N2/equilibria?T=950").json()["items"][0]["p"] == [
        pytest.approx(2.42, rel=0.01)
    ]


@pytest.mark.parametrize("kind", ["text/csv", "application/x-www-form-urlencoded", "application/json"])
def test_the_body_is_the_file_whatever_its_type(bench, kind):
    blanks = "?formula=HfN&form=&Cp298=&S298=&H298_H0="
    answer = bench.post(FIT + blanks, content=paper(HFN).content, headers={"Content-Type": kind}).json()
    assert {"row": 58, "T": 59.58}.items() <= answer["outliers"][-1].items()


def test_several_files(bench):
    heat = b"T (K),Cp (J/mol/K)\n300,65.275\n310,67.675\n"
    files = [("files", ("drop.xlsx", xlsx(typed(cells(BE3N2))))), ("files", ("adiabatic.csv", heat))]
    answer = bench.post(FIT, params={"formula": "Be3N2", "exponents": "0,1,-1,-2,-3"}, files=files).json()
    assert [series["name"] for series in answer["draft"]["measurements"]] == ["drop.xlsx", "adiabatic.csv"]
    assert answer["Cp298"] == pytest.approx(64.81, rel=0.002)


def test_a_question_and_its_answer(bench):
    content = paper("ba3n2-pressure-corrected").content.replace(b"p (torr)", b"p")
    asked = bench.post(PRESSURE, content=content)
    assert (asked.status_code, asked.json()["option"]) == (422, "column")
    assert "2=p (torr)" in asked.json()["choices"]
    answer = bench.post(PRESSURE + "?column=2=p (torr)&equation=Ba3N2=3/2Ba2N+1/4N2", content=content).json()
    assert answer["DrH"] == pytest.approx(41_700, abs=100)


def test_an_unknown_parameter_is_refused(bench):
    response = bench.post(FIT + "?formula=Be3N2&cp298=64.81", content=paper(BE3N2).content)
    assert (response.status_code, response.json()["code"]) == (422, "invalid")


def test_audit(bench):
    findings = bench.post(AUDIT, content=paper("hfn-functions-as-printed").content).json()["findings"]
    assert [(f["T"], f["printed"], f["suggested"]) for f in findings] == [
        (120, 114.85, 144.85),
        (350, 6.446, 6.092),
    ]


@pytest.mark.parametrize(
    "body", [b"", b"[]", b"{", b'{"method": {}}', b'{"method": "worrell", "t_metal": 1e999}']
)
def test_a_bad_estimate(bench, body):
    assert bench.post(ESTIMATE, content=body).status_code == 422


@pytest.mark.parametrize("route", ROUTES)
def test_the_documented_example_works(bench, route):
    operation = bench.get("/openapi.json").json()["paths"][route]["post"]
    params = {p["name"]: p["schema"]["example"] for p in operation["parameters"] if "example" in p["schema"]}
    sample = next(iter(operation["requestBody"]["content"].values()))["example"]
    response = bench.post(route, params=params, **{"json" if route == ESTIMATE else "content": sample})
    assert response.status_code == 200, response.text
    assert response.json()["findings" if route == AUDIT else "draft"]
