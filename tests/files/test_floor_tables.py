"""Hours, downtime, changeovers and pins, as tables state them."""

import pytest

MONDAY = "--start 2027-01-04T08:00"
COLOURS = "job,minutes,colour\nw,60,white\nk,60,black\n"


@pytest.mark.parametrize(
    "files, options",
    [
        ({"machines": "machine,working hours\nP1,Mon-Fri 08:00-12:00"}, ""),
        ({"machines": "machine,shift start,shift end\nP1,08:00,12:00"}, ""),
        ({"machines": "machine,shifts\nP1,1", "ums.toml": '[shifts]\n1 = "Mon-Fri 08:00-12:00"'}, ""),
        ({"machines": "machine,down from,down to\nP1,2027-01-04 12:00,2027-01-05 08:00"}, ""),
        ({"machines": "machine\nP1", "downtime": "machine,from,to\np1,4,24"}, ""),
        (
            {"machines": "machine\nP1", "stops.txt": "from,to\n2027-01-04 12:00,2027-01-05 08:00"},
            "--downtime stops.txt",
        ),
    ],
)
def test_a_job_pauses_from_noon_until_the_next_morning(solve_files, files, options):
    assert solve_files({"jobs": "job,hours\na,5"} | files, f"{MONDAY} {options}")["finish_at"] == "2027-01-05T09:00:00"


@pytest.mark.parametrize(
    "files",
    [
        {"changeovers": "from,to,time (h)\nwhite,black,0.5\nBlack,White,2"},
        {"changeovers": "from (min),white,black\nwhite,,30\nblack,120,"},
        {"changeovers": "machine,from,to,minutes\n,white,black,99\nP1,white,black,30\n,black,white,120"},
        {"machines": "machine,colour,set-up (min)\nP1,white,30", "ums.toml": '[column]\nfamily = "colour"'},
    ],
)
def test_one_changeover_of_half_an_hour(solve_files, files):
    answer = solve_files({"jobs": COLOURS, "machines": "machine,colour\nP1,white"} | files)
    assert (answer["makespan"], answer["setup_time"]) == (150, 30)


def test_firm_orders(solve_files):
    files = {"machines": "machine\nP1\nP2", "jobs": "job,hours,firm machine,firm start\ngate,2,P2,3\nrail,4,P2,\n"}
    gate, rail = solve_files(files)["jobs"]
    assert (gate["machine"], gate["start"], rail["machine"], rail["start"]) == (1, 3, 1, 5)
    refusal = solve_files(files | {"jobs": files["jobs"].replace("P2,\n", "P2,4\n")})
    assert "gate" in refusal and "rail" in refusal
