"""Reports of tests and of batch jobs become jobs."""

import json

import pytest

from ums_nb import InputError


def test_slurms_steps_and_numbers_are_no_jobs_and_no_sizes(read_files):
    bars = "JobID|JobName|Elapsed\n7|align|1-02:00:00\n7.batch|batch|1-02:00:00\n8|sort|00:30:00\n8.0|sort|00:29:00"
    drawn = (
        "JobID   JobName    Elapsed\n------- ------- ----------\n7         align 1-02:00:00\n8          sort   00:30:00"
    )
    for text in bars, drawn:
        instance = read_files({"jobs.txt": text})
        assert (instance.job_names, instance.sizes, instance.warnings) == (("align", "sort"), (26, 0.5), ())
    with pytest.raises(InputError, match="there is no size"):
        read_files({"jobs.txt": "JobID|JobName|Used\n601|align|long\n602|sort|short"})


def suite(name, *cases, more=""):
    tests = "".join(f'<testcase classname="{group}" name="t{n}" time="2"/>' for n, group in enumerate(cases))
    return f'<testsuite name="{name}" {more}>{tests}</testsuite>'


def go_event(test):
    return json.dumps({"Action": "pass", "Package": "x/calc", "Elapsed": 2} | ({"Test": test} if test else {}))


REPORTS = {
    "jest": (suite("src/a.test.js", "adds", "drops"), {"src/a.test.js": 4}),
    "Cypress": (suite("Root", more='file="e2e/a.cy.ts"') + suite("A", "x", "y"), {"e2e/a.cy.ts": 4}),
    "xunit2": (suite("pytest", "tests.test_a", "tests.test_a.TestB"), {"tests/test_a.py": 4}),
    "colons": (suite("all", "Foo::Bar", "Foo::Baz"), {"Foo::Bar": 2, "Foo::Baz": 2}),
    "parallel_tests": (
        "spec/my cart_spec.rb:4.5\nspec/b_spec.rb:1\n",
        {"spec/my cart_spec.rb": 4.5, "spec/b_spec.rb": 1},
    ),
    "Go": ("\n".join(map(go_event, ["TestA/sub", "TestA", "TestB", None])), {"x/calc": 4}),
    "RSpec": ('{"version": "3.13", "examples": [{"id": "a[1]", "file_path": "a.rb", "run_time": 4}]}', {"a.rb": 4}),
    "Mocha": ('{"stats": {}, "tests": [{"fullTitle": "x", "file": "a.js", "duration": 4000}]}', {"a.js": 4}),
}


@pytest.mark.parametrize("name", REPORTS)
def test_a_test_report_is_grouped_by_its_files(read_files, name):
    text, seconds = REPORTS[name]
    text = f"<testsuites>{text}</testsuites>" if text.startswith("<") else text
    instance = read_files({"report.txt": text}, "report.txt", group_by="file")
    assert dict(zip(instance.job_names, instance.sizes)) == seconds and instance.unit == "s"


def test_other_files_may_lie_beside_the_reports(read_files):
    files = {"junit.xml": suite("s", "a", "b"), "cover.xml": "<!DOCTYPE c><coverage/>", "tests.txt": "2 tests ran"}
    instance = read_files(files)
    assert (instance.sizes, instance.warnings) == ((2, 2), ())
