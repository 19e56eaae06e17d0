"""The weibull, spares, payback and quality studies, run as a user runs them."""

import json
import math
import random
from xml.etree import ElementTree

import pytest
from harness import SOURCE, data_file, run

SPARES = ["spares", "--scale", 2141, "--shape", 2.9, "--parts", 40, "--at", "1000,1900,2800"]
COSTS = ["payback", "--scale", 2000, "--shape", 2, "--preventive-cost", 200, "--failure-cost", 1000,
         "--scorings", 20, "--window", 1760, "--investment", 250]
PAYBACK = [*COSTS, "--hit-rate", 0.9, "--false-alarm-rate", "1%"]
LIVES = "time,state,count\n1200.5,failed,2\n1500,suspended,3\n2100,failed,1\n2600,failed,1\n"


def study(*arguments, **options):
    return json.loads(run("wearplan-study", *arguments, "--json", **options).stdout)


def words_in(plot):
    return " ".join(ElementTree.parse(plot).getroot().itertext())


@pytest.mark.parametrize("name, scale, shape", [
    ("bearing_cage", 11792.18, 2.035319), ("generator_fans", 26296.8, 1.058446),
    ("shock_absorbers", 27718.7, 3.16046), ("ball_bearings", 81.88, 2.102),
    ("heat_exchanger", 23.6199, 1.345515), ("turbine_part_cracks", 71.6904, 1.485367)])
def test_known_fits_match_to_four_digits(name, scale, shape):
    fit = study("weibull", data_file(f"lives/{name}.csv"))
    tolerance = 1e-4 if name == "ball_bearings" else 1e-5  # published with four digits only
    assert (fit["scale"], fit["shape"]) == pytest.approx((scale, shape), rel=tolerance)
    for key in ("scale", "shape", "b10"):
        assert fit[key + "_low"] < fit[key] < fit[key + "_high"]
    assert not fit["weak"]


def test_a_fit_reports_its_own_likelihood_b10_and_mean():
    fit = study("weibull", "-", input=LIVES)
    scale, shape = fit["scale"], fit["shape"]
    likelihood = -3 * (1500 / scale) ** shape + sum(
        math.log(shape / scale * (t / scale) ** (shape - 1)) - (t / scale) ** shape
        for t in (1200.5, 1200.5, 2100, 2600))
    assert fit["log_likelihood"] == pytest.approx(likelihood)
    assert fit["b10"] == pytest.approx(scale * (-math.log(0.9)) ** (1 / shape))
    assert fit["mean"] == pytest.approx(scale * math.gamma(1 + 1 / shape))
    line = study("weibull", "-", "--method", "lsm", input="time\n1000\n1900\n2800\n")
    assert (round(line["scale"], 1), round(line["shape"], 3)) == (2233.8, 1.861)


@pytest.mark.parametrize("text", [
    "\ufeffPump log\r\n\r\nLife (h);Status;Qty\r\n"
    "1200,5;F;2\r\n1500;S;3\r\n2100;F;1\r\n2600;f;1\r\n",
    "hours,censored,n\n1200.5,0,2\n1500,1,3\n2100,no,1\n2600,FALSE,1\n",
    "time_from,time_to,count\n1200.5,1200.5,2\n1500,,3\n2100,2100,1\n2600,2600,1\n"])
def test_lives_are_read_as_people_write_them(text):
    assert study("weibull", "-", input=text) == study("weibull", "-", input=LIVES)


def test_an_unknown_outcome_column_is_pointed_out():
    done = run("wearplan-study", "weibull", "-", input="time,ended\n5,yes\n7,no\n")
    assert 'column "ended" is not used' in done.stderr


@pytest.mark.parametrize("rows", ["100,suspended\n", "100,suspended\n70,failed\n"])
@pytest.mark.parametrize("method", ["mle", "lsm"])
def test_few_failures_give_a_weak_fit_and_a_plot(rows, method, tmp_path):
    fit = study("weibull", "-", "--method", method, "--plot", tmp_path / "fit.svg",
                input="time,state\n" + rows)
    assert fit["weak"] and fit["shape_stated"] and fit["shape"] == 2 and 70 < fit["scale"] < 150
    assert "a weak fit" in words_in(tmp_path / "fit.svg")
    assert "nan" not in (tmp_path / "fit.svg").read_text()


def test_a_plot_keeps_the_users_text_as_text(tmp_path):
    lives = tmp_path / "<b>&.csv"
    lives.write_text(LIVES)
    run("wearplan-study", "weibull", lives, "--plot", tmp_path / "fit.svg")
    assert "<b>&.csv" in words_in(tmp_path / "fit.svg")
    assert (tmp_path / "fit.svg").read_text().count("<circle") == 4 + 1  # one is the legend's


@pytest.mark.parametrize("text, message", [
    ("", "empty"),
    ("time\n", "has no lives"),
    ("time\n5\n-3\n", 'lives.csv:3: time "-3" is negative'),
    ("time\n5\n0\n", "lives.csv:3: time \"0\" is a failure at age 0"),
    ("time\n5\nsoon\n", "lives.csv:3: "),
    ("time,state\n5,failed\n6,gone\n", 'lives.csv:3: state "gone" is not an outcome'),
    ("time,count\n5,-1\n", 'lives.csv:2: count "-1" is negative'),
    ("time_from,time_to\n5,4\n", 'lives.csv:2: time_to "4" is before time_from'),
    ("time,state\n0,suspended\n", "nothing to fit"),
    ("when,what\n5,4\n", "time")])
def test_bad_lives_name_the_row(text, message, tmp_path):
    (tmp_path / "lives.csv").write_text(text)
    assert message in run("wearplan-study", "weibull", tmp_path / "lives.csv", status=2).stderr


@pytest.mark.parametrize("command, flag, value", [
    (["weibull", "-"], "--method", "bayes"), (["weibull", "-"], "--forgetting", 0.5),
    (["weibull", "-"], "--confidence", 95), (SPARES, "--scale", 0), (SPARES, "--shape", -2),
    (SPARES, "--parts", 0), (SPARES, "--at", "5,x"), (SPARES, "--at", "5,4"), (SPARES, "--at", -5),
    (SPARES, "--service-level", 1), (SPARES, "--assembly-cost", 900), (PAYBACK, "--hit-rate", 1.2),
    (PAYBACK, "--false-alarm-rate", -0.1), (PAYBACK, "--window", 0), (PAYBACK, "--investment", -1),
    (PAYBACK, "--history", "x.csv"), (["quality"], "--vary", "colour=1"),
    (["quality"], "--vary", "e1=0.1,7"), (["quality"], "--vary", "e1"),
    (["quality"], "--plot", "x.svg")])
def test_bad_flags_are_named(command, flag, value):
    assert flag in run("wearplan-study", *command, flag, value, status=2).stderr


def test_spares_by_overhaul():
    spares = study(*SPARES, "--part-cost", 100, "--assembly-cost", 3000)
    assert spares["rejected"] == spares["replaced"]
    assert spares["rejected"] == pytest.approx([4.16, 16.44, 18.03], abs=0.005)
    assert spares["reused"] == pytest.approx([35.84, 23.56, 21.97], abs=0.005)
    assert spares["stock"] == [8, 22, 23]
    assert (spares["scrap_overhaul"], spares["scrap_at"]) == (2, 1900)
    assert study(*SPARES)["scrap_at"] is None
    assert "Keep the assembly" in run("wearplan-study", *SPARES).stdout


def test_payback_and_its_plot(tmp_path):
    payback = study(*PAYBACK, "--plot", tmp_path / "saving.svg")
    mean = 1000 * math.sqrt(math.pi)
    assert payback["run_to_failure"]["cost_rate"] == pytest.approx(1000 / mean)
    assert payback["preventive"] == pytest.approx({"age": 1021.3, "cost_rate": 0.40852}, rel=1e-4)
    assert payback["predictive"]["cost_rate"] == pytest.approx(290 / 1760 + 280 / mean)
    assert study(*PAYBACK, "--investment", payback["break_even_investment"])["saving"] == \
        pytest.approx(0, abs=1e-12)
    assert "Break-even" in words_in(tmp_path / "saving.svg")
    assert study(*PAYBACK, "--shape", 1)["preventive"]["age"] is None
    assert "no hit rate is enough" in run("wearplan-study", *PAYBACK, "--investment", 1e4).stdout


@pytest.mark.parametrize("column, sign", [("score", 1), ("rul", -1)])
def test_the_threshold_from_history_is_the_theoretical_one(column, sign):
    draw = random.Random(1)
    rows = "".join(f"{sign * draw.gauss(3 * (i % 2), 1):.4f},{i % 2}\n" for i in range(40000))
    payback = study(*COSTS, "--history", "-", input=f"{column},failed\n{rows}")
    odds = (200 * 20 / 1760) / (800 / (1000 * math.sqrt(math.pi)))
    assert sign * payback["threshold"] == pytest.approx(1.5 + math.log(odds) / 3, abs=0.15)
    assert payback["predictive"]["hit_rate"] == pytest.approx(0.83, abs=0.04)


def lead_over(result, rival):
    """The learned policy's lead, in standard errors."""
    rates, errors = result["reward_rate"], result["standard_error"]
    return (rates["learned"] - rates[rival]) / math.hypot(errors["learned"], errors[rival])


def test_quality_on_the_papers_parameters():
    result = study("quality", "--seed", 7)
    assert lead_over(result, "run_to_failure") > 10
    assert result["reward_rate"]["learned"] > 0.99 * result["reward_rate"]["sequential"]
    hours = {(state["sub_cycle"], state["produced"], state["rejected"]): state["hours"]
             for state in result["time_to_maintenance"]}
    assert hours[1, 0, 0] > hours[1, 10, 0] > hours[1, 10, 6] > 0 == hours[1, 20, 0]
    assert {"produced": 20, "rejected": 0} in result["policy"][0]["maintain_from"]


@pytest.mark.once
def test_quality_is_clearly_better_where_wear_varies():
    result = study("quality", SOURCE / "conf/quality-variable.conf")
    assert result["reward_rate"]["learned"] > 1.05 * result["reward_rate"]["sequential"]


@pytest.mark.once
def test_quality_sensitivity(tmp_path):
    model = tmp_path / "model.conf"
    model.write_text("[quality]\nsub_cycles = 2\n")
    slow, even = study("quality", model, "--vary", "b_s=0.6,1",
                       "--plot", tmp_path / "v.svg")["results"]
    assert (slow["value"], even["value"]) == (0.6, 1)
    assert slow["reward_rate"]["learned"] > even["reward_rate"]["learned"] + 3
    assert slow["hours_to_maintenance"]["new"] > even["hours_to_maintenance"]["new"]
    assert "Sensitivity to b_s" in words_in(tmp_path / "v.svg")
