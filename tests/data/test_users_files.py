"""Made-up prices in the layouts of terminals, sites, statistics packages and people."""

# ruff: noqa: RUF001 (the Greek letters and wide digits are meant)

import pandas as pd
import pytest

import varnotes as vn

EXPECTED = {pd.Timestamp("2020-03-12"): 1000.5, pd.Timestamp("2020-03-13"): 1100.25}

LAYOUTS = {
    "settings above": ("Security,X\nStart,3/12/2020\nEnd,3/13/2020\n,\nDate,PX_LAST,PX_VOLUME\n"
                       "3/13/2020,1100.25,5\n3/12/2020,1000.5,6", "PX_LAST"),
    "details below the name": ("Start,12/03/2020\nName,X\nCURRENCY,E\n{A},1000.5\n{B},1100.25",
                               "X"),
    "units": ("Date,X\n,EUR\n{A},1000.5\n{B},1100.25", "X"),
    "dated title": ("2020-03-14,1234\nDate,X\n{A},1000.5\n{B},1100.25", "X"),
    "notes below": ("Date,X\n{A},1000.5\n{B},1100.25\n52 week high,1200\n{B},Page 1 of 1", "X"),
    "R, dates as row names": ('"Open" "Close"\n"{A}" 7 1000.5\n"{B}" 8 1100.25', "Close"),
    "R, numbered rows": ('"Date" "X"\n"1" "{A}" 1000.5\n"2" "{B}" 1100.25', "X"),
    "quantmod": ("Index,LOW.Close,LOW.Adjusted\n{A},7,1000.5\n{B},8,1100.25", "LOW.Adjusted"),
    "CRSP": ("PERMNO,date,PRC,RET\n10107,20200312,1000.5,0.1\n10107,20200313,1100.25,0.1", "PRC"),
    "opening time": ("open_time,close\n1583971200000000,1000.5\n1584057600000000,1100.25", "close"),
    "bare day numbers": ("43902,1000.5\n43903,1100.25", "column 2"),
    "day numbers, comma": ("Datum;Kurs\n43902,00;1000,5\n43903,00;1100,25", "Kurs"),
    "year, month, day": ("Year,Month,Day,X\n2020,3,12,1000.5\n2020,3,13,1100.25", "X"),
    "dates along a row": ("Name,{A},{B}\nX,1000.5,1100.25", "X"),
    "whole lines quoted": ('"Date,""X"""\n"{A},""1,000.5"""\n"{B},""1,100.25"""', "X"),
    "padded by a spreadsheet": ("Date,X;;\n{A},1000.5;;\n{B},1100.25;;", "X"),
    "formulas for text": ('Date,X\n="{A}",="1000.5"\n="{B}",="1100.25"', "X"),
    "a heading short": ("Date;Close\n{A};1000.5;7\n{B};1100.25;8", "Close"),
    "Greek": ("Ημερομηνία;Άνοιγμα;Κλείσιμο\n12 Μαρ 2020;7;1000,5\n13 Μαρτίου 2020;8;1100,25",
              "Κλείσιμο"),
    "Polish": ("Data;Otwarcie;Zamknięcie\n12 marca 2020;7;1000,5\n13 mar 2020;8;1100,25",
               "Zamknięcie"),
    "Danish": ("Dato;Kurs\n12. marts 2020;1.000,5\n13. marts 2020;1.100,25", "Kurs"),
    "pasted from a page": ("Date\tOpen\tClose*\tAdj Close**\nMar 13, 2020\t7\t7\t1,100.25\n"
                           "Mar 13, 2020\t0.77 Dividend\nMar 12, 2020\t8\t8\t1,000.50",
                           "Adj Close**"),
    "typed with colons": ("{A}: 1000.5\n{B}: 1100.25", "column 2"),
    "typed with spaces": ("Date Adj Close\n12 March 2020 1000.5\n13 March 2020 1100.25",
                          "Adj Close"),
    "typed with commas": ("Date, X\nMar 12, 2020, 1000.5\nMar 13, 2020, 1100.25", "X"),
    "typed both ways": ("Date, X\n2020-03-11, 0\n{A} 1000.5\n{B}, 1100.25", "X"),
    "currencies": ("Date;X\n{A};1000,5 TL\n{B};RON 1100,25*", "X"),
    "a stray NUL": ("Date,X,Note\n{A},1000.5,a\0b\n{B},1100.25,", "X"),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    content, name = LAYOUTS[layout]
    prices = read(content)
    assert (prices.to_dict(), prices.name) == (EXPECTED, name)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%y%m%d", "%d%m%Y", "%m%d%Y", "%d.%m.%Y 16.00.00", "%d/%m/%Y 17h35", "%m/%d/%Y 4 PM"),
        *("%d%b%Y:00:00:00", "%Y-%m-%dT00:00+01:00[Europe/Paris]", "%Y%m%d 16:00:00 US/Eastern"),
        *("%A, %B %d, %Y%a, %b %d, %Y", "mar %d/%m/%Y"),
    ],
)
def test_spellings_of_dates(read, spelling):
    prices = vn.example("sp500")["2020-02":"2020-03"]
    found = read(prices.to_csv(sep=";", date_format=spelling))
    assert found.to_dict() == prices.to_dict()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,HSBC,Close Brothers\n{A},5,7\n{B},5,8", "one of 'HSBC', 'Close Brothers'"),
        ("Date,Open,Close\n{A},7,\n{B},8,", "no prices under 'Close'; set column to one of 'Open'"),
        ("Date,X\nMarhc 11 2020,9\n{A},9\n{B},9", "line 2 has a price, but 'Marhc 11 2020' is not"),
        ("Date,X\n{A},9\n{B},9\nMarhc 16 2020,9", "line 4 has a price, but 'Marhc 16 2020' is not"),
        ("Date,X\n{A},9\n########,9\n{B},9", "'########' is not a date"),
        ("Date,Open,Close\n{A},7,9\nDate,Close,Open\n{B},9,7", "line 3 begins a table with other"),
        ("Date;Open;Close\n{A};7;9\n{B};;7;9\n2020-03-16;7;9", "line 3 has 4 cells under 3"),
        ("Date,X\n200301,7\n200302,8", "needs a price and a date.*line 2"),
        ('[{{"date": "{A}", "close": 7}}]', "JSON"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(vn.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,Close,Volume\n{A},101,500\n{B},102,600\n2020-03-16,103", "too few cells, on line 4"),
        (
            "Date,Open,Close\n{A},7,9\n{B} 7 9\n2020-03-16,7,9\n2020-03-17,7,9",
            "left out, on line 3",
        ),
        ("Date,Close,Adj Close\n{A},9,\n{B},9,8", "only an unadjusted close, 2020-03-12"),
        ("Date,Ticker,Close\n2020-03-10,X,9\n2020-03-11,X,9\n{A},Y,9\n{B},Y,9", "'X', 'Y' are one"),
    ],
)
def test_what_may_be_lost_is_warned_of(read, content, message):
    with pytest.warns(vn.VarnotesWarning, match=message):
        read(content)


@pytest.fixture(scope="module")
def stocks():
    return vn.example("us_stocks").loc["2019-01":"2019-03", ["KO", "PG", "XOM"]]


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Kolkata", "Europe/Berlin"])
@pytest.mark.parametrize("unix", [False, True])
def test_eastern_midnights_saved_in_utc_get_their_day_back(read, stocks, zone, unix):
    prices = stocks["KO"][:"2019-02"]
    times = prices.index.tz_localize(zone).tz_convert("UTC")
    with pytest.warns(vn.VarnotesWarning, match="midnights in UTC"):
        found = read(prices.set_axis(times.astype("int64") // 10**9 if unix else times).to_csv())
    assert found.to_dict() == prices.to_dict()


def test_day_numbers_of_another_epoch_are_doubted(read, stocks):
    in_stata = stocks["KO"].set_axis((stocks.index - pd.Timestamp("1960-01-01")).days)
    with pytest.warns(vn.VarnotesWarning, match="numbers and include weekends"):
        read(in_stata.to_csv())


def test_days_and_months_that_a_spreadsheet_swapped(read, stocks):
    dates = [f"{d:%Y-%d-%m}" if d.day <= 12 else f"{d:%d/%m/%Y}" for d in stocks.index]
    with pytest.warns(vn.VarnotesWarning, match="such as 2019-01-02, whose day and month"):
        assert read(stocks["KO"].set_axis(dates).to_csv()).to_dict() == stocks["KO"].to_dict()


def test_a_mistyped_date_stands_out_but_shuffled_rows_do_not(read, stocks):
    with pytest.warns(vn.VarnotesWarning, match=r"out of order, 2019-03-23 \(line 16\)"):
        read(stocks["KO"].to_csv().replace("2019-01-23", "2019-03-23"))
    assert read(stocks["KO"].sample(frac=1, random_state=0).to_csv()).equals(stocks["KO"])
    assert read(pd.concat([stocks["KO"][30:], stocks["KO"][:35]]).to_csv()).equals(stocks["KO"])


@pytest.mark.parametrize("shape", ["wide", "stacked", "two headings", "turned"])
def test_many_series_at_once(read, stocks, shape):
    stocks = stocks.copy()
    stocks.loc["2019-02-01", "PG"] = None
    content = {
        "wide": stocks,
        "stacked": stocks.rename_axis(columns="Symbol").stack().rename("Close"),
        "two headings": pd.concat({"Close": stocks, "Open": stocks + 1}, axis=1),
        "turned": stocks.T,
    }[shape].to_csv()
    pd.testing.assert_frame_equal(read(content, "*"), stocks)
    pd.testing.assert_frame_equal(read(content, ["XOM", "PG"]), stocks[["XOM", "PG"]])
    assert read(content, "ko").to_dict() == stocks["KO"].to_dict()
    with pytest.raises(vn.InputError, match="several series"):
        read(content)
    with pytest.raises(vn.InputError, match=r"prices\.csv, IBM: .*set column"):
        read(content, ["KO", "IBM"])


def test_stacked_series_by_number_and_by_field(read):
    content = "PERMNO,date,Open,PRC\n11,{A},1000.5,7\n11,{B},1100.25,8\n12,{A},7,7\n12,{B},8,8"
    assert read(content, "11").tolist() == [7, 8]
    assert read(content, "11 open").to_dict() == EXPECTED


def stacked(slip):
    """KO and XOM on the days of March 2020, with KO's name written otherwise on one of them."""
    prices = vn.example("us_stocks").loc["2020-03", ["KO", "XOM"]]
    text = prices.stack().rename("Close").rename_axis(["Date", "Ticker"]).to_csv()
    return prices, text.replace("2020-03-03,KO", f"2020-03-03,{slip}")


@pytest.mark.parametrize("slip", ["ko", "KO.", "ＫＯ", "KO\0"])
def test_spellings_of_one_ticker_are_one_series(read, slip):
    prices, content = stacked(slip)
    assert read(content, "*").to_dict() == prices.to_dict()


def test_a_mistyped_ticker_is_named(read):
    prices, content = stacked("KP")
    with pytest.warns(vn.VarnotesWarning, match=r"may be mistyped.*'KP' \(line 4\)"):
        assert len(read(content, "KO")) == len(prices) - 1
    assert read(content, "XOM").to_dict() == prices["XOM"].to_dict()


def test_tickers_that_differ_in_case_on_one_day_stay_apart(read):
    content = "Date,RIC,Close\n{A},VOLVb,7\n{A},VOLVB,1000.5\n{B},VOLVb,8\n{B},VOLVB,1100.25"
    assert read(content, "VOLVb").tolist() == [7, 8]
    assert read(content, "VOLVB").to_dict() == EXPECTED


def test_a_wide_point_between_commas_is_a_decimal_point(read):
    assert read("Date,X\n{A},１００．０００\n{B},100.840").tolist() == [100, 100.84]
