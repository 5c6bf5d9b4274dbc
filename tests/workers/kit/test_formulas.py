import polars as pl
import pytest

from obligor_workers.kit.formulas import parse_formula, parse_predictor


@pytest.mark.parametrize(
    ("text", "labels", "dummies"),
    [
        ("y~x", ["y", "x"], ()),
        (
            " ln( y ) ~ a:log(b) + `R&D | total` + a:log(b)",
            ["ln(y)", "a:log(b)", "R&D | total"],
            (),
        ),
        ("y ~ x + C(sector) | year + country", ["y", "x"], ("sector", "year", "country")),
        ("y ~ a/b + ln(1+a) + I(-a*b)", ["y", "a / b", "ln(1 + a)", "I(-a * b)"], ()),
    ],
)
def test_reads_terms_and_dummies(text, labels, dummies):
    formula = parse_formula(text)
    assert [term.label for term in (formula.dependent, *formula.terms)] == labels
    assert formula.dummies == dummies


@pytest.mark.parametrize(
    "text",
    [
        *("", "y", "y ~", "y ~ y", "y ~ x ~ z", "y + z ~ x", "y ~ C(x)", "C(y) ~ x"),
        *("y ~ x | ln(z)", "y ~ x | a | b", "y ~ x - 1", "y ~ x ** 2", "y ~ print('hello')"),
        *("y ~ a * b", "y ~ x + 1", "y ~ a:C(b)"),
    ],
)
def test_refuses_all_else(text):
    with pytest.raises(ValueError, match="Write it as"):
        parse_formula(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a - b - 1", 5),
        ("a / b / 2", 2),
        ("a + b * 3", 14),
        ("(a + b) * .5", 5),
        ("-b ^ 2", -4),
        ("b ** 3 ^ 2", 512),
        ("b ^ -1 - -1e1", 10.5),
        ("ln(exp(b)) + sqrt(abs(-a * b))", 6),
        ("`net income`/a", -0.5),
    ],
)
def test_a_predictor_follows_the_rules_of_arithmetic_and_keeps_its_name(text, value):
    row = pl.DataFrame({"a": [8], "b": [2], "net income": [-4.0]})
    assert row.select(parse_predictor(f" {text} ").values).to_dicts() == [
        {text: pytest.approx(value)}
    ]


@pytest.mark.parametrize(
    "text",
    [
        *("", "2", "a +", "a b", "(a", "a)", "ln()", "ln(a, b)", "a ~ b", "C(a) + b", "`a", "a[0]"),
        *("__import__('os').getcwd()", "a if b else c", "C(", "ln("),
        *("(" * 200 + "a" + ")" * 200, "-" * 500 + "a", "a+" * 5000 + "a"),
    ],
    ids=lambda text: text[:20],
)
def test_a_predictor_is_nothing_but_arithmetic(text):
    with pytest.raises(ValueError, match="Write it with columns"):
        parse_predictor(text)
