"""A shop's rules, as tables state them."""

import pytest

from ums_nb import InputError, read


def shop_in(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return read(folder, start="2027-01-04T08:00", hours="Mon-Fri 08:00-16:00")


def test_tables_state_the_rules(tmp_path):
    shop = shop_in(
        tmp_path,
        jobs="Job,Hours,Lines,Family,Changeover (min),Due,Priority\na,2,L1|l2,Red,30,2027-01-04,rush\nb,3,L3,red,,,",
        machines="Line,Current family,Busy until\nL1,RED,\nL2,,2027-01-04 10:00\nL3,,",
    )
    assert (shop.eligible, shop.free_from, shop.setups) == (((0, 1), (2,)), (0, 2, 0), (0.5, 0))
    assert (shop.families, shop.machine_families) == (("Red", "Red"), ("Red", None, None))
    assert (shop.due_dates, shop.weights, shop.warnings) == ((8, None), (8, 2), ())


def test_a_routing_gives_each_machine_its_time(tmp_path):
    files = {"orders": "Order,Item,Qty\n1,cap,10\n2,lid,5", "machines": "Machine\nA\nB"}
    for routing in "Item,Machine,Minutes\ncap,A,2\ncap,B,6\nlid,B,4", "Item,A (min),B (min)\ncap,2,6\nlid,,4":
        assert shop_in(tmp_path, **files, routing=routing).eligible == ({0: 20, 1: 60}, {1: 20})
    with pytest.raises(InputError, match="a further operation"):
        shop_in(tmp_path, routing="Item,Operation,Machine,Minutes\ncap,10,A,2\ncap,20,B,6\nlid,10,B,4")


def test_a_priority_in_numbers_is_no_weight_until_the_user_says_so(tmp_path):
    shop = shop_in(tmp_path, jobs="job,hours,due,priority,weight (kg)\na,2,4,3,70", machines="speed\n1")
    assert shop.weights is None and "--column weight=" in shop.warnings[0]
    assert read(tmp_path, column={"weight": "priority"}).weights == (3,)


def test_the_example_shop_is_planned_and_checked(ums, tmp_path):
    ums("example", tmp_path)
    shop = tmp_path / "moulding"
    assert read(shop).warnings == ()
    for name in "plan.xlsx", "plan.csv", "plan.json":
        status, out, _ = ums("solve", shop, "--due-first", "-o", tmp_path / name, "--plot", tmp_path / "plan.png")
        assert status == 0 and "tardiness" in out and out.split()[1] == "optimal"
        assert ums("check", shop, tmp_path / name)[0] == 0


def test_columns_that_leave_a_job_no_machine_are_named(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,hours,type,colour\na,1,small,black\nb,1,large,white")
    (tmp_path / "machines.csv").write_text("machine,type,colour\nS,small,white\nL,large,black")
    with pytest.raises(InputError, match="row 2.*'type'.*'colour'.*--column family="):
        read(tmp_path)
