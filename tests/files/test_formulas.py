"""--formula, --where and ums read --save."""

import math
import random
import shlex
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from ums_nb import InputError, read

ORDERS = "order,product,quantity,cycle (s),cavities,state\nlid,L,4000,18,4,Open \ncup,C,1200,30,2,done\n"
PRODUCTS = "product,Shot [s],grams\nL,18,0.1\nC,30,2.2\n"


@pytest.mark.parametrize(
    "formula, sizes",
    [
        ("[quantity] / [Cavities] * [cycle (s)]", (18_000, 18_000)),
        ("ceil([quantity] / 7) * [products.shot [s]]", (10_296, 5160)),
        ("IF([state] = 'open' and not [cavities] < 3, 0.1 * 3, max(1, -2, min([cavities], 9)))", (0.3, 2)),
        ("[order] & '' <> \"lid\" or floor(2.5) = 3", (0, 1)),
        ("10 - 2 - 3 + 8 / 2 / 2 * -(1 - 2)", (7, 7)),
    ],
)
def test_a_formula_gives_the_size(read_files, formula, sizes):
    assert read_files({"jobs": ORDERS, "products": PRODUCTS}, formula={"size": formula}, unit="s").sizes == sizes


def test_formulas_and_conditions_serve_every_table(read_files):
    files = {"jobs": ORDERS, "products": PRODUCTS, "machines": "machine,oee,up\nA,50,yes\nB,80,no\n"}
    files["stock"] = "material,on hand (kg),reserved (kg)\nresin,0.7,0.3\n"
    formulas = ["size=[quantity] / [cavities] * [cycle (s)]", "resin (g)=[quantity] * [products.grams]"]
    formulas += ["speed=[oee] / 100", "stock.quantity=[on hand (kg)] - [reserved (kg)]"]
    shop = read_files(files, machines=None, formula=formulas, where=["[state] = 'OPEN'", "machines=[up]"])
    assert (shop.sizes, shop.unit, shop.speeds, shop.machine_names) == ((18_000,), "s", (0.5,), ("A",))
    assert (shop.demands["resin"], shop.supplies["resin"]) == ((400,), ((0, 400),))
    assert sum("1 of the 2 rows" in note for note in shop.notes) == 2
    assert [warning for warning in shop.warnings if "Shot" not in warning] == []


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"formula": "size=[quantity] / [cavity]"}, r"names \[cavity\].*'cavities'"),
        ({"formula": "size=[quantity] / ([cavities] - 2)"}, "row 3, column 'size'.*divides by 0"),
        ({"formula": "size=[quantity] * [state]"}, "row 2.*under 'state', 'Open' is not a finite number"),
        ({"formula": "size=__import__('os')"}, "formula.*cannot be read"),
        ({"formula": "size=" + "1+" * 300 + "1"}, "at most 500 characters"),
        ({"formula": "size=[products.grams]"}, "needs a table of products"),
        ({"formula": "sise=[quantity]"}, "'sise' has no use"),
        ({"formula": "[quantity]"}, "must begin with its field"),
        ({"formula": "speed=2"}, "table of machines, but there is none"),
        ({"where": "orders=[state] = 'open'"}, "must begin with a table"),
        ({"where": "jobs=[state] > 1"}, "row 2.*'state'"),
        ({"where": "jobs=[quantity] + 1"}, "needs a comparison"),
    ],
)
def test_a_bad_formula_gets_a_clear_error(read_files, arguments, message):
    with pytest.raises(InputError, match=message):
        read_files({"jobs": ORDERS}, **arguments)


def test_a_unit_that_the_formula_cannot_have_converted_is_questioned(read_files):
    for jobs in "qty,t (min)\n2,30\n", "qty,t (min)\n2,30 min\n":
        assert "columns are in min" in read_files({"jobs": jobs}, formula="size=[qty]*[t (min)]", unit="h").warnings[0]
    assert read_files({}, formula="size (min)=[qty]*[t (min)]", unit="h").sizes == (1,)
    with pytest.raises(InputError, match="different units"):
        read_files({"jobs": "qty,t\n2,30 min\n2,1 h\n"}, formula="size=[qty]*[t]")


def test_a_formula_finds_its_header_and_passes_over_a_total(read_files):
    jobs = "Week 2\nRef;Menge;Takt\nA;1.000;0,5\nB;20;2\nTotal;1.020;\n"
    assert read_files({"jobs": jobs}, formula="size=[Menge] * [Takt]").sizes == (500, 40)
    jobs = "job,ａ,b\nA,6,2\nB,4,1\nTotal,10,3\n"
    assert read_files({"jobs": jobs}, formula="size=[a] / [b]").sizes == (3, 4)


def test_copies_share_a_computed_size(read_files):
    jobs = "name,qty,cycle time\na,2,3\n"
    assert read_files({"jobs": jobs}, formula="size=[qty] * [cycle time] + 1", split_copies=True).sizes == (3.5, 3.5)


WORDS = "[a] [b] [t] [e] [ ] ( ) ( ) , + - * / & = <> < >= and or not min( if( ceil( 0 0.1 7 'x' '2027-01-04' ' . e **"
WORDS += " __class__ open( lambda ; \\ \0 {} 99999999999999999999999999999999999999999 [products.a] é"


@pytest.mark.seeds(3, 300)
def test_any_text_gives_a_result_or_a_clear_error(read_files, seed):
    rng = random.Random(seed)
    read_files({"jobs": "size,a,b,t,e\n1,0.1,0,x,2027-01-04\n1,1e300,,1:30:00,\n"})
    for _ in range(150):
        text = rng.choice(["", " "]).join(rng.choices(WORDS.split(" "), k=rng.randint(1, 7)))
        text = rng.choice([text, random_sum(rng, 3)[0].replace("7", text, 1), "-" * 490 + "[a]", "[a]*" * 120 + "[a]"])
        option = rng.choice([{"formula": {field: text}} for field in ("size", "due", "name")] + [{"where": text}])
        try:
            assert len(read("jobs.csv", machines=1, unit="h", **option).sizes) <= 2
        except InputError as error:
            assert str(error)


def random_sum(rng, depth):
    """A formula, and its exact value where [a] is 0.1."""
    if not depth:
        text = rng.choice(["[a]", "7", "0.3", "2.5"])
        return text, Fraction(text.replace("[a]", "0.1"))
    (left, one), (right, other) = random_sum(rng, rng.randrange(depth)), random_sum(rng, depth - 1)
    choices = {f"({left} + {right})": one + other, f"{left} * {right}": one * other, f"ceil({left})": math.ceil(one)}
    choices |= {f"{left} / ({right})": one / other, f"if({left} < {right}, {left}, {right})": min(one, other)}
    text = rng.choice(list(choices))
    return text, Fraction(choices[text])


@pytest.mark.seeds(1, 100)
def test_arithmetic_is_that_of_fractions(read_files, seed):
    rng = random.Random(seed)
    for text, value in (random_sum(rng, 3) for _ in range(60)):
        assert read_files({"jobs": "a\n0.1\n"}, formula={"size": text}).sizes == (float(value),), text


def test_saved_settings_give_the_same_instance_and_replace_nothing(ums, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Path("in/orders.csv").write_text(ORDERS.replace("order", '"Ref ""é"""'), encoding="utf-8")
    Path("presses.csv").write_text("Machine,Efficiency\nA,80\n")
    formula, where = "size=[quantity] / [cavities] * [cycle (s)]", "[state] = 'open'"
    options = "--machines", "presses.csv", "--formula", formula, "--where", where, "--psi", "1/2", "--no-split-copies"
    before = read("in/orders.csv", machines="presses.csv", formula=formula, where=where, psi=0.5)
    assert ums("read", "in/orders.csv", *options, "--save")[0] == 0
    saved = Path("in/ums.toml").read_text(encoding="utf-8")
    assert tomllib.loads(saved)["column"]["machines.speed"] == "Efficiency" and read("in/orders.csv") == before
    assert read("in/orders.csv", column={"size": "cavities"}, where="[cavities] > 0").sizes == (4, 2)
    assert ums("read", "in/orders.csv", "--save")[0] == 2 and Path("in/ums.toml").read_text(encoding="utf-8") == saved


def test_a_plan_remembers_its_formulas(ums, read_files):
    read_files({"jobs": ORDERS})
    options = "--formula", "size=[quantity] / [cavities]", "--where", "[state] = 'open'"
    assert ums("solve", "jobs.csv", "--machines", 1, *options, "-o", "plan.csv")[0] == 0
    status, out, _ = ums("check", "jobs.csv", "plan.csv", "--machines", 1)
    assert status == 0 and "1000" in out


@pytest.mark.parametrize(
    "files, makespan",
    [
        ({"machines": "machine,status\nA,idle\nB,out_of_order\n"}, 7),
        ({"machines": "machine,usable\nA,Y\nB,N\n"}, 7),
        ({"jobs": "job,hours,status\na,3,open\nb,4,won't do - cancelled\n"}, 3),
        ({"jobs": "job,qty,run time (min)\na,3,2\n"}, 6),
    ],
)
def test_the_advice_in_a_warning_works_as_it_is_typed(solve_files, files, makespan):
    files = {"jobs": "job,hours\na,3\nb,4\n"} | files
    [warning] = solve_files(files)["warnings"]
    flag, value = shlex.split(warning[warning.index("give --") + 5 :].partition("; ")[0])
    assert solve_files(files, shlex.join([flag, value]))["makespan"] == makespan
