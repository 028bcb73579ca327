"""Files in which the wrong column, the wrong rows or the wrong dates would look right."""

import datetime as dt

import pandas as pd
import pytest

import varnotes as vn
from varnotes._base.dates import is_date, parse_dates
from varnotes.cli import main

DAYS = ["2021-03-15", "2021-03-16", "2021-03-17", "2021-03-18"]
AAA, BBB = [20.5, 20.9, 20.1, 20.4], [50.5, 50.9, 50.1, 50.4]
OPEN, HIGH, LOW = [20.3, 20.6, 20.8, 20.0], [20.7, 21.1, 21.0, 20.6], [20.1, 20.4, 19.9, 19.8]
BEFORE, AFTER = [20.2, *AAA[:-1]], [*AAA[1:], 20.8]
VOLUME = [900, 901, 902, 903]


def table(head, *columns, step=1):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([head, *rows[::step]]) + "\n"


@pytest.mark.parametrize("lost", ["", "N/A", "NaT"])
@pytest.mark.parametrize("step", [1, -1])
def test_prices_without_dates_at_either_end_are_refused(read, lost, step):
    dates, short = [*DAYS, lost, lost], [*AAA, "", ""]
    content = table("Date,AAA,BBB,Unit", dates, short, [*BBB, 49.8, 47.2], ["EUR"] * 6, step=step)
    with pytest.raises(vn.InputError, match="has a price but no date, and so have 1 more"):
        read(content, "BBB")
    assert read(content, "AAA").tolist() == AAA


def test_a_stacked_price_without_a_date_is_refused(read):
    content = table("Date,Name,Close", [DAYS[0], "", *DAYS[2:], *DAYS], "AAAABBBB", AAA + BBB)
    with pytest.raises(vn.InputError, match="line 3 has a price but no date"):
        read(content, "A")
    assert read(content, "B").tolist() == BBB


def test_a_total_is_left_out_and_named_unless_it_is_labelled(read):
    content = table("Date,Close", DAYS, AAA)
    assert read(content + "Average,20.5").tolist() == AAA
    with pytest.warns(vn.VarnotesWarning, match="line 6, which was left out as a total"):
        assert read(content + ",20.5").tolist() == AAA


def test_codes_as_headings_are_not_prices_without_a_date(read):
    assert read(table(",7203,6758", DAYS, AAA, BBB), "6758").tolist() == BBB


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("heading", "values"),
    [
        *((name, [3] * 4) for name in ("adjustflag", "Adjusted", "is_adjusted", "Ajuste")),
        *((name, [1, 1, 0.9, 0.9]) for name in ("adj_ratio", "adjFactor", "复权因子")),
        *((name, BEFORE) for name in ("preclose", "pre_close", "Prior Close", "前收盘", "LCLOSE")),
        *((name, BEFORE) for name in ("Clôture veille", "Cierre anterior", "Eilinen päätös")),
        ("Next Close", AFTER),
    ],
)
def test_a_flag_or_the_close_of_another_day_is_not_the_close(read, heading, values, step):
    content = table(f"date,open,{heading},close", DAYS, OPEN, values, AAA, step=step)
    assert read(content).tolist() == AAA
    assert read(content, heading).tolist() == values


def test_a_previous_close_does_not_outrank_the_last_price(read):
    assert read(table("Date,Last,Old Close", DAYS, AAA, BEFORE)).tolist() == AAA


def test_a_constant_price_is_not_a_flag(read):
    assert read(table("Date,NAV,Yield", DAYS, [1.0] * 4, AAA)).tolist() == [1] * 4


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("", (["00:00"] * 4, OPEN, HIGH, LOW, AAA, VOLUME)),
        ("", (AAA, HIGH, LOW, OPEN)),
        ("", (LOW, HIGH, OPEN, AAA, VOLUME)),
        ("t,o,h,l,c,v", (OPEN, HIGH, LOW, AAA, VOLUME)),
    ],
)
def test_an_open_high_low_and_close_need_no_headings(read, head, columns, step):
    assert read(table(head, DAYS, *columns, step=step)).tolist() == AAA


def test_other_columns_without_headings_are_not_guessed(read):
    stocks = vn.example("us_stocks")["2021-03":"2021-04"][["PFE", "UNH", "RRC", "KO"]]
    with pytest.raises(vn.InputError, match="several series"):
        read(stocks.to_csv(header=False))
    with pytest.raises(vn.InputError, match=r"one of 'column 5', 'column 6'$"):
        read(table("", DAYS, OPEN, HIGH, LOW, AAA, [x / 2 for x in AAA], VOLUME))


BLANK, SIDE = [""] * 4, ["AAA", "BBB", "", ""]
OTHER = [x + 30 for x in OPEN]
SEVERAL = {
    "blocks": table(",AAA US Equity,,BBB US Equity,\nDates,Last Price,Open Price,Last Price,"
                    "Open Price", DAYS, AAA, OPEN, BBB, OTHER),
    "blocks, close last": table(",AAA,,BBB,\nDate,Open,Close,Open,Close",
                                DAYS, OPEN, AAA, OTHER, BBB),
    "blocks, names centred": table(",,AAA,,,BBB,\nDate,Open,Close,Volume,Open,Close,Volume",
                                   DAYS, OPEN, AAA, VOLUME, OTHER, BBB, VOLUME),
    "blocks with dates": table("AAA,,,,BBB,,\nDate,Open,Close,,Date,Open,Close",
                               DAYS, OPEN, AAA, BLANK, DAYS, OTHER, BBB),
    "a table to the right": table(",AAA,,BBB,,,Holdings,,\nDate,Last,Open,Last,Open,,Name,Weight,"
                                  "Last", DAYS, AAA, OPEN, BBB, OTHER, BLANK, SIDE,
                                  [0.6, 0.4, "", ""], [20.4, 50.4, "", ""]),
    "a table to the left": table("Holdings,,,,AAA,,BBB,\nName,Weight,,Date,Last,Open,Last,Open",
                                 SIDE, [0.6, 0.4, "", ""], BLANK, DAYS, AAA, OPEN, BBB, OTHER),
    "code, then ticker": table("PERMNO,date,TICKER,PRC", [11] * 4 + [12] * 4, DAYS * 2,
                               ["AAA"] * 4 + ["OLD", "OLD", "BBB", "BBB"], AAA + BBB),
    "code, then name": table("gvkey,datadate,conm,prccd", [11] * 4 + [12] * 4, DAYS * 2,
                             ["AAA"] * 4 + ["BBB"] * 4, AAA + BBB),
}  # fmt: skip


@pytest.mark.parametrize("layout", SEVERAL)
def test_a_series_is_found_by_its_ticker(read, layout):
    assert read(SEVERAL[layout], ["AAA", "BBB"]).to_dict("list") == {"AAA": AAA, "BBB": BBB}
    with pytest.raises(vn.InputError, match=r"several series.*BBB"):
        read(SEVERAL[layout])


def test_a_field_of_a_block_is_found_by_ticker_and_heading(read):
    assert read(SEVERAL["blocks"], "BBB Open Price").tolist() == OTHER


@pytest.mark.parametrize("heading", ["Stkcd", "证券代码", "Wertpapier"])
def test_a_series_is_found_by_its_number(read, heading):
    codes = [699998] * 4 + [699999] * 4
    content = table(f"{heading},Trddt,Opnprc,Clsprc", codes, DAYS * 2, OPEN + OTHER, AAA + BBB)
    assert read(content, "699999").tolist() == BBB


def test_a_ticker_of_two_companies_finds_neither(read):
    content = table("PERMNO,date,TICKER,PRC", [11] * 4 + [12] * 4, DAYS * 2, "X" * 8, AAA + BBB)
    with pytest.raises(vn.InputError, match=r"one of '11', '12'$"):
        read(content, "X")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("fault", [-3.5, "2o.4", "closed", 2040])
def test_prices_after_the_end_are_not_judged(read, fault, step):
    content = table("Date,Close", DAYS, [*AAA[:3], fault], step=step)
    assert read(content, end="2021-03-17").tolist() == AAA[:3]


def test_dates_after_the_end_still_settle_day_and_month(read):
    prices = read("Date,X\n01/02/2021,20.5\n15/03/2021,-1", end="2021-02")
    assert prices.to_dict() == {pd.Timestamp("2021-02-01"): 20.5}


def test_an_end_that_cannot_be_used_is_refused(read):
    with pytest.raises(vn.InputError, match="up to 2020-12-31; the data run from 2021-03-15"):
        read(table("Date,Close", DAYS, AAA), end="2020")
    with pytest.raises(vn.InputError, match="end must be like"):
        read(table("Date,Close", DAYS, AAA), end="03/04/2020")


def test_a_negative_price_points_to_the_end_and_to_differences(tmp_path, capsys):
    prices = vn.example("sp500")["2019":"2020-04"]
    prices["2020-04-20"] = -37
    prices.to_csv(file := tmp_path / "oil.csv")
    command = ["forecast", str(file), "--method", "hs", "--window", "200"]
    assert main(command) == 2
    message = capsys.readouterr().err
    assert "set --end to" in message and "differences" in message
    assert main([*command, "--end", "2019"]) == 0
    assert "252 prices" in capsys.readouterr().err


@pytest.fixture(scope="module")
def monthly():
    return vn.example("sp500")["2019":"2020"].resample("ME").last()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%b %Y", "%B %Y", "%b-%Y", "%Y %b", "%Y-%m", "%YM%m", "%Ym%m", "%m/%Y", "%Y/%m"),
        *("%b-%y", "%b %y", "%Y%m", "%m.%Y", "%Y.%m", "%Y年%m月"),
    ],
)
def test_months_are_dated_at_their_end(read, monthly, spelling, step):
    labels = [spelling.replace("%Y", str(date.year)) for date in monthly.index]
    labels = [date.strftime(label) for date, label in zip(monthly.index, labels, strict=True)]
    content = table("Month,Close", labels, monthly, step=step)
    assert read(content).to_dict() == monthly.to_dict()


def test_months_in_other_shapes(read, monthly):
    dates, labels = monthly.index, monthly.index.strftime("%b %Y")
    for content in (
        table("Year,Month,Close", dates.year, dates.month, monthly),
        table("Date,Close", labels, monthly).replace(",", " "),
        monthly.set_axis(labels).to_frame().T.to_csv(),
    ):
        assert read(content).to_dict() == monthly.to_dict()


def test_a_month_beside_or_among_days_is_not_their_date(read):
    prices = read(table("Expiry,Date,Close", ["Jun 2021"] * 4, DAYS, AAA))
    assert prices.index.strftime("%Y-%m-%d").tolist() == DAYS
    assert read(table("Date,Jun 2021,Sep 2021", DAYS, AAA, BBB), "Sep 2021").tolist() == BBB
    with pytest.raises(vn.InputError, match="'2021-03' is not a date"):
        read(table("Date,Close", [*DAYS[:3], "2021-03"], AAA))
    with pytest.raises(vn.InputError, match="no dates"):
        read(table("Date,Close", ["Mar 15", "Mar 16", "Mar 17", "Mar 18"], AAA))


@pytest.mark.parametrize("cell", ["Feb 2020", "2020-02", "2020M02", "février 2020"])
def test_a_month_is_a_date(cell):
    assert is_date(cell)
    assert parse_dates({1: cell}, None) == [dt.date(2020, 2, 29)]


def test_a_first_price_with_a_word_for_its_date_is_refused(read):
    with pytest.raises(vn.InputError, match="line 2 has a price, but 'Mra 2021' is not a date"):
        read(table("Date,Close", ["Mra 2021", "Feb 2021", "Jan 2021", "Dec 2020"], AAA))


def test_what_a_spreadsheet_adds_does_not_hide_a_series(read):
    assert read(table("sep=,", DAYS, OPEN, HIGH, LOW, AAA)).tolist() == AAA
    codes, days = [11.0] * 4 + [12.0] * 4, [*range(44270, 44274)] * 2
    prices = read(table("Stkcd,Trddt,Clsprc", codes, days, AAA + BBB), "12")
    assert prices.to_dict() == dict(zip(pd.to_datetime(DAYS), BBB, strict=True))
