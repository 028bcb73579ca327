from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import varnotes as vn

HS = "--method hs --window 250"


@pytest.mark.parametrize(("level", "published"), [(0.99, 55), (0.95, 154)])
def test_riskmetrics_on_the_dax_gives_sazdanoskas_violations(run, shared, level, published):
    line = f"forecast --method riskmetrics --level {level} --format csv"
    table = run(line, shared / "market/dax.txt").csv().set_index("date")
    assert table.loc["2007-01-01":"2016-09-27", "hit"].sum() == published


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--level 0.95 0.99 --side both", {"level": [0.95, 0.99], "side": ["long", "short"]}),
        ("--level 0.9,0.95 --level 0.99", {"level": [0.9, 0.95, 0.99]}),
        ("--side short --refit-every 5", {"side": "short", "refit_every": 5}),
        ("--window expanding --start 2020-03", {"window": None, "start": "2020-03"}),
        (
            "--horizon 5 --scaling sqrt --no-overlap",
            {"horizon": 5, "scaling": "sqrt", "overlap": False},
        ),
        ("--paths 500 --seed 3 --start 2020-12", {"paths": 500, "seed": 3, "start": "2020-12"}),
    ],
)
def test_the_csv_is_the_date_and_then_the_frame(run, returns, flags, options):
    table = run(f"forecast {HS} --format csv {flags} prices.csv").csv()
    frame = vn.forecast(returns, "hs", **{"window": 250, **options}).to_frame().reset_index()
    assert list(table.columns[:7]) == ["date", "level", "loss", "var", "es", "hit", "status"]
    pd.testing.assert_frame_equal(table, frame.astype({"date": str}), check_dtype=False)


def test_the_file_may_follow_the_levels(run):
    assert run(f"forecast --level 0.95 0.99 prices.csv {HS} --format json").json()["levels"] == [
        0.95,
        0.99,
    ]


def test_tomorrow_follows_the_end_in_every_format(run, returns):
    var = np.sort(-returns[:"2020-03"].iloc[-250:])[247]
    line = f"forecast prices.csv {HS} --end 2020-03"
    found = run(f"{line} --format json").json()
    assert found["last_date"] == found["forecasts"][-1]["date"] == "2020-03-31"
    assert found["tomorrow"][0]["var"] == pytest.approx(var)
    assert f"{var:.4g}" in run(line).out
    assert f"VaR by hs is {var:.4g}" in run(f"{line} --format csv").err


def test_a_window_of_all_the_data_leaves_only_tomorrow(run, returns):
    line = f"forecast prices.csv --method vc --window {len(returns)}"
    assert run(f"{line} --format csv").out == "date,level,loss,var,es,hit,status\n"
    assert "0 forecasts" in run(line).out
    assert "no forecast to test" in run(line.replace("forecast", "backtest")).refusal()


def test_a_file_of_returns_in_percent_and_newest_first(run, prices, returns):
    table = pd.DataFrame({"Close": prices, "Log return": (100 * returns).map("{:.10f}%".format)})
    table[::-1].to_csv("percent.csv", sep=";", date_format="%d.%m.%Y")
    wanted = run(f"forecast prices.csv {HS} --format csv").csv()["var"]
    for file, unit in {"returns.csv": 1, "percent.csv": 100}.items():
        found = run(f"forecast {file} --returns {HS} --format csv").csv()["var"]
        np.testing.assert_allclose(found, unit * wanted)


def test_an_ambiguous_date_is_settled_by_the_flag_that_the_error_names(run):
    rows = [f"{d:02}/{m:02}/2020,{100 + d % 3 + m}" for m, d in [(1, 2), (1, 3), (2, 3), (4, 5)]]
    Path("odd.csv").write_text("\n".join(["Date,Close", *rows]))
    line = "forecast odd.csv --method vc --window 2 --format json"
    assert "--day-first or --month-first" in run(line).refusal()
    assert run(f"{line} --day-first").json()["last_date"] == "2020-04-05"
    assert run(f"{line} --month-first").json()["last_date"] == "2020-05-04"


def test_the_column_is_asked_for_and_then_named(run, prices):
    pd.DataFrame({"A": prices, "B": prices**2}).to_csv("two.csv")
    assert "set --column to one of 'A', 'B'" in run("forecast two.csv").refusal()
    assert "505 prices from the column 'B'" in run(f"forecast two.csv {HS} --column B").err


def test_warnings_are_plain_lines_apart_from_the_results(run, prices):
    prices.where(prices.index < "2020-06-01", prices / 2).to_csv("split.csv")
    result = run(f"forecast split.csv {HS} --format csv")
    assert len(result.csv()) == 254
    assert all(line.startswith("varnotes: ") for line in result.err.splitlines())
    assert "varnotes: warning: split.csv: check a jump" in result.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "name a command"),
        ("forcast", "invalid choice"),
        ("forecast", "FILE"),
        ("forecast absent.csv", "absent.csv: cannot be read"),
        ("forecast .", "folder"),
        ("forecast returns.csv", "add --returns"),
        ("forecast prices.csv --returns", "leave out --returns"),
        ("forecast returns.csv --returns --column x", "set --column to one of 'Close'"),
        ("forecast prices.csv --level 99", "--level must be at least 0.5 and below 1, not 99; did"),
        ("forecast prices.csv --level 0.01", "did you mean 0.99?"),
        ("forecast prices.csv --level 0,99", "--level: must be a number such as 0.99"),
        ("forecast prices.csv --method grach-t", "did you mean 'garch'?"),
        ("forecast prices.csv", "shorter --window"),
        ("forecast prices.csv --window 0", "--window must be"),
        ("forecast prices.csv --window long", "--window: must be"),
        ("forecast prices.csv --horizon 0", "--horizon must be"),
        ("forecast prices.csv --refit-every 0", "--refit-every must be"),
        ("forecast prices.csv --paths 10", "set --paths to at least 500"),
        ("forecast prices.csv --paths 900 --scaling sqrt", "drop --paths or --scaling sqrt"),
        ("forecast prices.csv --window 250 --seed -1", "--seed must be"),
        ("forecast prices.csv --window 250 --start 2019-02", "set --start to 2019-12-31 or later"),
        ("forecast prices.csv --window 250 --start 2030", "--start, 2030-01-01, is after"),
        ("forecast prices.csv --start 03/04/2020", "--start: must be like"),
        ("forecast prices.csv --end 2020-02-30", "--end: must be like"),
        ("forecast prices.csv --end 1990", "no day is left by --end 1990"),
        ("forecast prices.csv --start 2020 --end 2019", "--start 2020 is after --end 2019"),
        ("forecast prices.csv --sheet one", "leave out --sheet"),
        ("forecast prices.csv --encoding none", "with --encoding 'none'"),
        ("forecast prices.csv --decimal ,", "with --decimal ','"),
        ("forecast prices.csv --format xml", "--format"),
        ("forecast prices.csv --win 250", "--win"),
        ("forecast absent.csv --paths 10000001", "--paths must be at most 10,000,000"),
        ("backtest absent.csv --horizon 2501", "--horizon must be at most 2,500"),
        ("report absent.csv --output a.html --horizon 2501", "--horizon must be at most 2,500"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_flag(run, line, words):
    assert words in run(line).refusal()


@pytest.mark.parametrize(
    ("step", "unit", "per_year"), [("MS", "month", 12), ("W-FRI", "week", 52), ("D", "day", 365)]
)
def test_the_words_and_the_json_follow_the_frequency(run, prices, step, unit, per_year):
    prices[:150].set_axis(pd.date_range("2005", periods=150, freq=step)).to_csv("other.csv")
    advice = f"1,000 {unit}s is longer than the 149 returns; use more data or a shorter --window"
    assert f"{advice}, such as 60" in run("forecast other.csv").refusal()
    line = "other.csv --method hs --window 60"
    table = run(f"forecast {line}")
    assert f"1-{unit} VaR" in table.out and f"for the {unit} after" in table.out
    assert f"60 {unit}s are too few" in table.err
    saved = run(f"forecast {line} --horizon 3 --scaling sqrt --format csv")
    assert f"for the 3 {unit}s after" in saved.err
    assert unit == "day" or "day" not in table.out + table.err + saved.err
    Path("saved.csv").write_text(saved.out)
    assert f"1-{unit} VaR" in run(f"backtest {line} --tests kupiec").out
    assert f"3-{unit} VaR" in run("backtest saved.csv --tests kupiec").out
    for command in f"forecast {line}", "backtest saved.csv --tests kupiec":
        found = run(f"{command} --format json").json()
        assert (found["frequency"], found["periods_per_year"]) == (unit, per_year)


def test_a_simulated_var_shows_its_error_in_every_format(run, returns):
    line = f"forecast prices.csv {HS} --horizon 5 --start 2020-12"
    error = vn.forecast(returns, "hs", window=250, horizon=5, start="2020-12").tomorrow["var_error"]
    assert run(f"{line} --format json").json()["tomorrow"][0]["var_error"] == error.item()
    assert f"(simulation error {error.item():#.4g})" in run(f"{line} --format csv").err
    assert f"{error.item():#.4g}" in run(line).out


def test_a_fault_in_the_dates_is_said_once(run, prices):
    daily = prices.set_axis(pd.date_range("2019", periods=len(prices)))
    for words, series in [
        ("a gap from", prices.drop(prices["2019-04":"2019-05"].index)),
        ("a gap from", daily.drop(daily["2019-04-02":"2019-04-08"].index)),
        ("change their spacing", pd.concat([prices[:"2019-08":5], prices["2019-09":]])),
    ]:
        series.to_csv("odd.csv")
        assert run(f"forecast odd.csv {HS}").err.count(words) == 1
