"""A forecast keeps its meaning in a file, and a profit is never taken for a loss."""

from pathlib import Path

import pandas as pd
import pytest

import varnotes as vn

MADE = "prices.csv --method riskmetrics --window 250"
TEN = "--side short --horizon 10 --scaling sqrt"


def save(run, flags):
    Path("saved.csv").write_text(run(f"forecast {MADE} {flags} --format csv").out)


@pytest.mark.parametrize(
    "flags", ["", "--side short", TEN, f"{TEN} --no-overlap --level 0.9", f"{TEN} --side both"]
)
def test_a_saved_csv_needs_no_flags(run, flags):
    fresh = run(f"backtest {MADE} {flags} --format json").json()
    save(run, f"{flags} --full")
    result = run("backtest saved.csv --format json")
    assert result.err == ""
    assert result.json() == {
        k: x for k, x in fresh.items() if k not in ("series", "method", "window")
    }
    save(run, flags)  # without the volatility and the pit, which three tests use
    plain = run("backtest saved.csv --format json").json()["tests"]
    for row, wanted in zip(plain, fresh["tests"], strict=True):
        assert row == wanted or row["test"].startswith(("du_escanciano", "mcneil_frey"))


def test_a_json_file_is_tested_whole_or_in_part(run, returns):
    options = {"horizon": 10, "scaling": "sqrt", "window": 250}
    vn.forecast(returns, "riskmetrics", [0.95, 0.99], side=["long", "short"], **options).save(
        "saved.json"
    )
    fresh = run(f"backtest {MADE} {TEN} --level 0.95 --start 2020-03")
    assert run("backtest saved.json --side short --level 0.95 --start 2020-03").out == fresh.out
    assert len(run("backtest saved.json --tests kupiec --format csv").csv()) == 4
    assert "leave out --var" in run("backtest saved.json --var x").refusal()


def test_other_json_files_are_refused(run, returns):
    vn.fit(returns, "vc").save("fit.json")
    assert "holds a fit" in run("backtest fit.json").refusal()
    Path("printed.json").write_text(run(f"forecast {MADE} --format json").out)
    assert "--format csv" in run("backtest printed.json").refusal()


@pytest.mark.parametrize("file", ["saved.csv", "saved.json"])
def test_flags_may_repeat_the_file_but_not_contradict_it(run, returns, file):
    save(run, TEN)
    vn.forecast(returns, "vc", 0.99, 250, "short", 10, scaling="sqrt").save("saved.json")
    line = f"backtest {file} --tests kupiec"
    plain = run(line)
    assert "99% 10-day VaR" in plain.out and ", short\n" in plain.out
    assert run(f"{line} --side short --horizon 10 --level 0.99") == plain
    for flags in "--side long", "--side both", "--horizon 1", "--no-overlap", "--window 250":
        assert f"leave out {flags.split()[0]}" in run(f"{line} {flags}").refusal()
    assert "not at 95%" in run(f"{line} --level 0.95").refusal()


@pytest.mark.parametrize("flags", ["--horizon 10", "--horizon 10 --no-overlap"])
def test_a_csv_without_the_horizon_takes_it_from_the_flags(run, flags):
    table = run(f"forecast {MADE} {flags} --scaling sqrt --format csv").csv()
    table[["date", "level", "loss", "var", "es", "hit", "status"]].to_csv("old.csv", index=False)
    tests = f"{flags} --tests kupiec,acerbi_szekely_2 --format csv"
    fresh = run(f"backtest {MADE} --scaling sqrt {tests}").csv()
    pd.testing.assert_frame_equal(run(f"backtest old.csv {tests}").csv(), fresh)


def test_a_spreadsheets_spellings_are_read_and_flagged_forecasts_counted(run):
    table = run(f"forecast {MADE} {TEN} --format csv").csv()
    table.to_csv("saved.csv", index=False)
    wanted = run("backtest saved.csv --tests kupiec").out
    table = table.assign(level="99%", side="Short", overlap="WAHR", horizon="10 days")
    table.loc[3:4, "status"] = "not converged"
    table.to_csv("saved.csv", sep=";", decimal=",", index=False)
    result = run("backtest saved.csv --tests kupiec")
    assert result.out == wanted
    assert f"2 of {len(table)} forecasts" in result.err and '"not converged"' in result.err


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("horizon", "5", "has both 10 and 5"),
        ("horizon", "", "the horizon on line 7 is ''"),
        ("overlap", "perhaps", "write True or False"),
        ("side", "sell", "write long or short"),
        ("level", "", "the column level"),
    ],
)
def test_a_cell_that_changes_the_meaning_is_refused(run, column, cell, words):
    table = run(f"forecast {MADE} {TEN} --format csv").csv().astype(str)
    table.loc[5, column] = cell
    table.to_csv("saved.csv", index=False)
    assert words in run("backtest saved.csv").refusal()


@pytest.fixture
def desk(run, returns):
    """Write a desk's profits under a heading, and give the violations of its VaR."""
    f = vn.forecast(returns, "riskmetrics", window=250)
    assert f.hits.sum() != (-f.loss > f.var).sum()

    def write(heading, sign=-1, **more):
        pd.DataFrame({heading: sign * f.loss, "VaR": f.var, **more}).to_csv("desk.csv")
        return [f.hits.sum()]

    return write


def violations(run, *flags):
    return run("backtest desk.csv --tests kupiec --format csv", *flags).csv()["violations"].tolist()


@pytest.mark.parametrize(
    "heading",
    ["PnL", "P&L", "P/L", "hypo_pl", "DailyPnL", "Profit and Loss", "Gain/Loss", "Return", "GuV"],
)
def test_a_column_headed_as_profit_is_no_loss(run, desk, heading):
    wanted = desk(heading)
    assert "name it with --pnl" in run("backtest desk.csv --loss", heading).refusal()
    assert violations(run, "--pnl", heading) == wanted


@pytest.mark.parametrize("heading", ["Loss (-PnL)", "neg_return", "minus P&L", "Sample loss"])
def test_a_profit_that_is_headed_as_negated_is_a_loss(run, desk, heading):
    assert desk(heading, sign=1) == violations(run, "--loss", heading)


def test_a_profit_is_the_positions_own_whatever_its_side(run, desk):
    assert desk("pnl", side="short") == violations(run) == violations(run, "--side", "short")
    assert "--pnl" in run("backtest desk.csv --returns --column pnl").refusal()


def test_headings_are_found_above_units_or_else_asked_for(run, desk):
    wanted = desk("P & L")
    head, rows = Path("desk.csv").read_text().split("\n", 1)
    Path("desk.csv").write_text(f"{head}\n,(USD),(USD)\n{rows}")
    assert violations(run) == wanted
    Path("desk.csv").write_text(f"date,Result,VaR99\n{rows}")
    assert "set --var, and --loss or --pnl" in run("backtest desk.csv").refusal()


def test_prices_beside_a_var_are_still_forecast_from(run, prices):
    prices.to_frame().assign(PnL=prices.diff(), VaR=50.0).to_csv("both.csv")
    assert "of Close by fhs" in run("backtest both.csv --window 500 --tests kupiec").out
