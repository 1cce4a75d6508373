import csv

import pytest

from tests.support.samples import turbine_wheels
from tests.support.sites import resurs, write_site

LIMITED_TEST = "hours,failed,count\n1210,1,1\n2850,1,1\n3390,1,1\n4120,1,1\n4700,1,1\n5000,0,10\n"


@pytest.fixture
def life(tmp_path):
    def run(text, *arguments, format="json", encoding="utf-8"):
        (tmp_path / "lives.csv").write_text(text, encoding=encoding)
        return resurs("life", tmp_path / "lives.csv", *arguments, "--format", format)

    return run


def test_five_failures_among_fifteen(life):
    report = life(LIMITED_TEST, "--at", 2030, "--age", 3000).json()
    assert report["limited_test"] == pytest.approx({"mean_life": 5440.452, "gamma_life": 2030})
    assert (report["gamma_life"], report["probability"]) == pytest.approx((2030, 0.9))
    assert report["mean_life"] == pytest.approx(66270 / 15)
    # Thirteen are left at 3000 h, so a tenth of them is 1.3 failures.
    assert report["gamma_residual_life"] == pytest.approx(390 + 0.3 * 730)
    assert (report["unit"], report["mean_life_high"], report["mean_is_at_least"]) == ("hours", None, True)


def test_two_sided_bounds_are_the_one_sided_ones_at_the_greater_confidence(life):
    both = life(LIMITED_TEST, "--confidence", "80%", "--two-sided", "--at", 4000).json()
    one = life(LIMITED_TEST, "--confidence", 0.9, "--at", 4000).json()
    assert both["probability_low"] == pytest.approx(one["probability_low"])


@pytest.mark.parametrize(
    ("rows", "gamma_life", "low", "words"),
    [
        ("1000,0,22", None, 1000, "not reached"),
        ("1000,0,5", None, None, "needs 22 units observed from the start, and the sample has 5"),
        ("400,1,1\n1000,0,99", None, 1000, "needs 10 failures"),
        ("400,1,1", 40, None, "needs 22 units"),
        ("100,1,10\n200,1,20", 30, 22.54, "tends to be low"),
        ("0,0,3", None, None, "not reached"),
    ],
)
def test_a_meagre_sample_gets_a_true_answer(life, tmp_path, rows, gamma_life, low, words):
    text, asked = f"hours,failed,count\n{rows}\n", ("--at", 500, "--age", 150)
    report = life(text, *asked).json()
    assert (report["gamma_life"], report["gamma_life_low"]) == pytest.approx((gamma_life, low), abs=0.01)
    assert words in " ".join(report["notes"])
    assert not {"nan", "inf"} & set(life(text, *asked, format="table").out.split())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Наработка, ч;Отказ;Кол-во\n1 200,5;да;2\n3000;нет;6\n", "cp1251"),
        ("Fans\n\nserial\trunning hours\tstatus\tqty\nA\t1200.5\tFailed\t2\nB\t3000\tS\t6\n", "utf-16"),
        ("time_h,censored,weight,entry\n1200.5 h,FALSE,2,\n3000 h,TRUE,6,0\n", "utf-8-sig"),
        ("landings,failed,count\n1200.5,1.0,1\n1200.5,1,\n3000,0,6\n9999,1,0\n", "utf-8"),
    ],
)
def test_tables_as_people_keep_them(life, text, encoding):
    report = life(text, encoding=encoding).json()
    assert (report["units"], report["failures"], report["longest_time"]) == (8, 2, 3000)
    assert report["gamma_life"] == pytest.approx(0.4 * 1200.5)


def test_late_entry_counts_units_only_from_their_entry(life):
    report = life("age,failed,count,entry\n10,1,1,0\n30,0,1,0\n30,0,98,20\n", "--at", 10).json()
    assert report["probability"] == 0.5
    assert report["limited_test"] == {"mean_life": None, "gamma_life": None}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hours,failed\n5,1\n-7,0\n", "lives.csv, line 3: time: '-7' is not a number from 0"),
        ("hours,failed\n5,1\nNaN,0\n", "line 3: time: 'NaN' is not a number"),
        ("hours,failed\n5,1\n7,2\n", "line 3: failed: '2' is neither 1 nor 0"),
        ("hours,failed\n5,1\n7,\n", "line 3: failed: a blank"),
        ("hours,failed,count\n5,1,1.5\n", "line 2: count: '1.5' is not a whole number"),
        ("hours,failed,entry\n5,1,5\n", "line 2: entry: '5' is not before the time"),
        ("time,failed\n5 h,1\n7 d,0\n", "mixes the units h and d"),
        ("hours,failed,last_sound\n5,1,6\n", "line 2: last_sound: '6' is after the time"),
        ("hours,failed,last_sound\n5,1,soon\n", "line 2: last_sound: "),
        ("hours,count\n5,1\n", "give one column named failed"),
        ("a,b,failed\n5,6,1\n", "which column is the time"),
        ("hours,failed\n", "has no units"),
    ],
)
def test_one_bad_row_stops_the_whole_sample(life, text, cause):
    result = life(text)
    assert (result.code, result.out) == (1, "")
    assert cause in result.err


@pytest.mark.parametrize(
    "options",
    ["--gamma 90", "--gamma 0", "--confidence 0.4", "--age -1", "--plot a.txt", "--weibull-shape 0"],
)
def test_a_wrong_option_is_named(life, options):
    result = life(LIMITED_TEST, *options.split())
    assert result.code == 2
    assert options.split()[0] in result.err


def test_csv_and_a_plot_in_which_the_files_name_stays_text(tmp_path):
    (sample := tmp_path / r"$\bad{$.csv").write_text(LIMITED_TEST)
    result = resurs("life", sample, "--plot", tmp_path / "curve.svg", "--age", 3000, "--format", "csv")
    [row] = csv.DictReader(result.out.splitlines())
    assert float(row["limited_test_gamma_life"]) == pytest.approx(2030)
    assert r"$\bad{$.csv: 15 units, 5 failures" in (tmp_path / "curve.svg").read_text()


def test_a_kind_gives_what_the_service_gives_its_asset(tmp_path):
    entries = [f'[[asset]]\nid = "V{i}"\nkind = "Valve"\nin_service = 20{i:02}-01-01\n' for i in range(13)]
    config = write_site(tmp_path, "".join(entries))
    for i in range(6):
        resurs("record", f"V{i}", "failed", "--date", f"20{8 + 2 * i:02}-01-01", "-c", config)
    common = "--as-of", "2016-12-31", "-c", config, "--format", "json"
    [asset] = resurs("assess", "V12", *common).json()["assets"]
    report = resurs("life", "--kind", "valve", "--age", asset["fleet"]["age_years"], *common).json()
    assert (report["units"], report["failures"], report["gamma"]) == (13, 5, 0.95)
    assert report["supported_life"] == pytest.approx(asset["residual_life_years"])
    assert "Did you mean 'Valve'" in resurs("life", "--kind", "valves", *common).err


def test_a_doubtful_mark_is_asked_about(life):
    text = 'hours,failed\n"1,250",1\n900,0\n'
    assert "--decimal" in life(text).err
    assert life(text, "--decimal", "point").json()["longest_time"] == 1250
    assert life(text, "--decimal", "comma").json()["longest_time"] == 900


def test_wheels_that_were_each_inspected_once(life):
    rows = "".join(
        f"{hours},{failed},{count},0\n" for hours, failed, count in zip(*turbine_wheels()[:3], strict=True)
    )
    report = life(f"time,failed,count,Last seen sound\n{rows}").json()
    weibull = report["weibull"]
    assert (weibull["scale"], weibull["shape"], weibull["gamma_life"]) == pytest.approx(
        (46.78, 2.176, 16.63), 3e-4
    )
    assert (report["units"], report["failures"], report["found_failures"]) == (432, 106, 106)
    assert max(report["gamma_life_low"], report["supported_life"]) <= weibull["gamma_life_low"] < 16.63
    assert not weibull["fits_badly"]


def test_a_blank_last_sound_means_that_the_failure_was_seen(life):
    blank = LIMITED_TEST.replace("\n", ",\n").replace("count,", "count,last_sound")
    assert life(blank).json() == life(LIMITED_TEST).json()


def test_no_upper_bound_is_under_an_age_that_every_unit_reached(life):
    report = life("years,failed,count\n20,1,10\n20.1,0,10\n", "--at", 10).json()
    assert (report["gamma_life_high"], report["weibull"]["gamma_life_high"], report["probability_high"]) == (
        20,
        20,
        1,
    )
    assert "at least 90% reached 20" in " ".join(report["notes"])


@pytest.mark.parametrize(
    ("options", "years", "words"),
    [([], 2.47, "assumed to lie from 0.8 to 4"), (["--weibull-shape", 2], 5.45, "the one that was stated")],
)
def test_with_no_failure_the_shape_is_named_as_an_assumption(life, options, years, words):
    report = life("years,failed,count\n12,0,50\n", "--gamma", 0.95, "--age", 12, *options).json()
    assert report["weibull"]["gamma_residual_life_low"] == pytest.approx(years, abs=0.005)
    assert words in " ".join(report["notes"])


def test_no_lower_bound_reaches_across_a_cluster_of_failures(life):
    report = life("years,failed,count\n1,1,1\n4,1,1\n9,1,1\n20,1,15\n60,0,30\n", "--age", 19.5).json()
    assert report["weibull"]["gamma_residual_life_low"] == report["supported_life"] == 0.5
    assert report["weibull"]["fits_badly"]
