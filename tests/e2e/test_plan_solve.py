"""wearplan-study solve: known optima, the written model in another solver, and bad plans."""

import json
import random
import re
import signal
import subprocess
from pathlib import Path

import numpy
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from harness import DEADLINE, data_file, program, run, wait_until

PLAN = {"now": 10, "horizon": 30, "downtime_cost": 5000,
        "groups": [{"name": "spindle", "setup_cost": 1400}],
        "parts": [{"name": "bearing", "groups": ["spindle"], "price": 800, "expected_life": 80,
                   "last_maintained": -40, "rul": 21.5},
                  {"name": "belt", "groups": ["spindle"], "price": 100, "repair_cost": 60,
                   "expected_life": 50, "last_maintained": -20, "rul": 12}]}


def solve(plan, *flags):
    source, text = ("-", json.dumps(plan)) if isinstance(plan, dict) else (plan, "")
    return json.loads(run("wearplan-study", "solve", source, "--json", *flags, input=text).stdout)


def price(plan, tasks):
    """The objective by the manual's formula. Asserts that the tasks keep the rules."""
    assert sorted(task["part"] for task in tasks) == sorted(p["name"] for p in plan["parts"])
    parts = {part["name"]: part for part in plan["parts"]}
    setups = {group["name"]: group["setup_cost"] for group in plan["groups"]}
    total, opened, work = 0, set(), {}
    for task in tasks:
        part, t = parts[task["part"]], task["period"]
        ahead, life = t - plan["now"], part["expected_life"]
        assert 0 <= ahead < plan["horizon"] and t not in plan.get("closed", ())
        assert life / 2 <= t - part["last_maintained"] <= 2 * life
        repair = part.get("repair_cost", numpy.inf)
        total += min(part["price"] + part.get("change_cost", 0),
                     repair[ahead] if isinstance(repair, list) else repair)
        total += part["price"] / life * max(part["rul"] - ahead, 0)
        total += plan["downtime_cost"] * max(ahead - part["rul"], 0)
        for group in part["groups"]:
            rebate = setups[group] * (plan.get("objective") == "paper")
            total += -rebate if (group, t) in opened else setups[group]
            opened.add((group, t))
        work[t] = work.get(t, 0) + part.get("work_hours", 0)
    assert max(work.values()) <= plan.get("crew_hours", numpy.inf) + 1e-6
    return total


def draw_plan(seed, parts, **more):
    chance = random.Random(seed)
    groups = [{"name": f"g{g}", "setup_cost": chance.randrange(200, 1500)} for g in range(4)]
    return {"now": 100, "horizon": 25, "downtime_cost": 900, "closed": [105, 106, 112, 113],
            "groups": groups, **more,
            "parts": [{"name": f"p{i}", "groups": ["g0", f"g{1 + i % 3}"], "expected_life": 40,
                       "price": chance.randrange(100, 4000), "last_maintained": 80,
                       "repair_cost": [1500 + 30 * t for t in range(25)],
                       "rul": round(chance.uniform(2, 24), 2), "work_hours": chance.randint(1, 3)}
                      for i in range(parts)]}


@pytest.mark.parametrize("name, optimum", [
    ("one-machine-paper", 52617.07), ("one-machine-stop", 77040.66), ("ten-machines", 570885.17),
    ("ten-machines-stop", 651836.72), ("hundred-machines-stop", 6604918.75)])
def test_known_optima(name, optimum):
    path = data_file(f"../plans/{name}.json")
    result = solve(path, "--time-limit", DEADLINE)
    assert (result["status"], result["gap"], result["warnings"]) == ("optimal", 0, [])
    assert result["objective"] == result["bound"] == pytest.approx(optimum, abs=0.01)
    assert price(json.loads(path.read_text()), result["tasks"]) == pytest.approx(optimum, abs=0.01)


@pytest.mark.once
@pytest.mark.parametrize("name, best_known, bound", [
    ("one-machine-crew", 75157.75, 73686), ("ten-machines-crew", 711593.50, 706114)])
def test_a_crew_limit_gives_a_valid_schedule_and_a_true_bound(name, best_known, bound):
    path = data_file(f"../plans/{name}.json")
    result = solve(path, "--time-limit", 2)
    plan = json.loads(path.read_text())
    assert price(plan, result["tasks"]) == pytest.approx(result["objective"])
    assert result["bound"] <= best_known + 0.01 and result["objective"] >= bound
    assert result["gap"] == pytest.approx(1 - result["bound"] / result["objective"], abs=1e-8)
    assert (result["status"] == "optimal") == (result["gap"] == 0)


def solve_lp_file(path):
    """By HiGHS, to which SciPy hands only matrices."""
    text = re.sub(r"(?m)^\\.*$", "", path.read_text())
    objective, rows, names = re.fullmatch(
        r"\s*Minimize\s+cost:(.*)Subject To(.*)Binary(.*)End\s*", text, re.S).groups()
    columns = {name: index for index, name in enumerate(names.split())}

    def vector(terms):
        factors = numpy.zeros(len(columns))
        for sign, factor, name in re.findall(r"([+-]?)\s*(\d\S*)?\s*([xy]\w+)", terms):
            factors[columns[name]] += float(sign + (factor or "1"))
        return factors

    found = re.findall(r"\w+:(.*?)(<?=) (\S+)", rows, re.S)
    limits = LinearConstraint([vector(terms) for terms, _, _ in found],
                              [float(end) if sign == "=" else -numpy.inf for _, sign, end in found],
                              [float(end) for _, _, end in found])
    return milp(vector(objective), constraints=limits, integrality=numpy.ones(len(columns)),
                bounds=Bounds(0, 1), options={"mip_rel_gap": 0}).fun


@pytest.mark.parametrize("seed, more", [
    (1, {}), (2, {"objective": "paper"}), (3, {"crew_hours": 9})])
def test_another_solver_finds_the_same_optimum_in_the_written_model(seed, more, tmp_path):
    plan = draw_plan(seed, 8, **more)
    plan["parts"][0]["pinned"], plan["parts"][1]["earliest"] = 101, 102
    result = solve(plan, "--write-lp", tmp_path / "model.lp", "--time-limit", DEADLINE)
    assert result["status"] == "optimal" and result["tasks"][0]["period"] == 101
    assert price(plan, result["tasks"]) == pytest.approx(result["objective"])
    assert solve_lp_file(tmp_path / "model.lp") == pytest.approx(result["objective"])


def test_the_table_tells_what_the_json_does():
    assert [(task["period"], task["action"]) for task in solve(PLAN)["tasks"]] == [
        (22, "renew"), (22, "repair")]
    table = run("wearplan-study", "solve", "-", input=json.dumps(PLAN)).stdout
    assert re.search(r"22 +belt +repair +60.00 +spindle", table)
    assert "Objective (cash): 2355.00, optimal" in table


def test_time_running_out_is_not_called_optimal():
    plan = draw_plan(4, 150, crew_hours=17)
    result = solve(plan, "--time-limit", 0.001)
    assert result["status"] == "feasible" and result["bound"] < result["objective"]
    assert len(result["tasks"]) + len(result["later"]) == 150


@pytest.mark.once
def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(plan := draw_plan(4, 150, crew_hours=20)))
    command = [program("wearplan-study"), "solve", tmp_path / "plan.json", "--json",
               "--time-limit", "3600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as search:
        try:
            wait_until(lambda: len(list(Path(f"/proc/{search.pid}/task").iterdir())) > 1, "a solve")
            search.send_signal(signal.SIGINT)
            result = json.loads(search.communicate(timeout=DEADLINE)[0])
        finally:
            search.kill()
    assert price(plan, result["tasks"]) == pytest.approx(result["objective"])


@pytest.mark.parametrize("old, new, message", [
    ('"horizon": 30', '"horizon": 30,', "plan.json:1:27: not valid JSON"),
    ('"horizon"', '"horizont"', 'did you mean "horizon"?'),
    ('"horizon": 30', '"horizon": 0', "give 1 to 10000 periods"),
    ('"now": 10', '"now": 10, "objective": "risk"', 'give "cash" or "paper"'),
    ('"now": 10', '"now": 10, "crew_hours": 0', "leave it out for no limit"),
    ('"now": 10', '"now": 10, "closed": [11.5]', "give a whole number"),
    ('"price": 100', '"price": "100"', 'parts[1] ("belt"): price is text; give a number'),
    ('"price": 100', '"price": -100', "belt"),
    ('"expected_life": 50', '"expected_life": 0', "expected_life"),
    (', "rul": 12', "", 'parts[1] ("belt"): "rul" is missing'),
    ('"repair_cost": 60', '"repair_cost": [60, 70]', "one for each of the 30 periods"),
    ('"name": "spindle"', '"name": "spindel"', 'did you mean "spindel"?'),
    ('"belt"', '"bearing"', "used twice"),
])
def test_a_bad_plan_is_refused_with_its_place_and_mend(old, new, message, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(PLAN).replace(old, new))
    refusal = run("wearplan-study", "solve", tmp_path / "plan.json", status=2)
    assert "plan.json" in refusal.stderr and message in refusal.stderr and not refusal.stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows_is_the_same(encoding, tmp_path):
    text = json.dumps(PLAN, indent=2).replace("\n", "\r\n")
    (tmp_path / "plan.json").write_bytes(text.encode(encoding))
    assert solve(tmp_path / "plan.json")["tasks"] == solve(PLAN)["tasks"]
