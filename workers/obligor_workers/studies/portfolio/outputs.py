"""The output tables: what each column and status means, and what every row must meet."""

from functools import partial

from obligor_workers.kit import Identity, OutputTable, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.studies.portfolio.stages.summarise.tables import IMPRECISE

text = partial(output_column, style="text")
amount = partial(output_column, style="amount")
percent = partial(output_column, style="percent")
probability = partial(output_column, style="probability")
count = partial(output_column, style="count")

BOOK = text("book", "Book", "`all`, or a value of the column that `books` names.")
OWN_BOOK = text("book", "Book", "The loan's value of the column that `books` names, or else `all`.")
FIRM = text("firm", "Borrower", "Its identifier, or its number if the loans name no firm.")
LOAN = text("loan", "Loan", "Its identifier, if the loans have one.")
COUNT = count("count", "Borrowers", "1, or the number of a pool's members.")
EAD = amount("ead", "Exposure", "Exposure at default. Defaulted loans are not included.")
LOAN_EAD = amount("ead", "Exposure", "Exposure at default.")
PD = probability("pd", "PD", "The one-year probability of default.")
LGD = percent("lgd", "LGD", "The mean loss given default.")
MATURITY = output_column("maturity", "Maturity", "The years that remain.")
RATING = text("rating", "Rating", "The grade. For a borrower, that of its first loan.")
EXPECTED_LOSS = amount("expected_loss", "Expected loss", "PD × LGD × exposure. It is exact.")
IRB_CAPITAL = amount("irb_capital", "IRB capital", "8% of the risk-weighted assets under `regime`.")
VAR = amount("var", "VaR", "The smallest loss that is not exceeded with the level's probability.")
CAPITAL = amount("capital", "Capital", "The VaR less the expected loss. Its error is the VaR's.")
SIMULATED = (
    VAR,
    amount("var_std_error", "Error of VaR", "The simulation's standard error."),
    amount(
        "expected_shortfall", "Expected shortfall", "The mean loss in the years beyond the level."
    ),
    amount("shortfall_std_error", "Error of shortfall", "The simulation's standard error."),
)
CONTRIBUTION = amount(
    "expected_shortfall",
    "Contribution",
    "Its mean loss in the book's worst years. A book's contributions add up to its shortfall.",
)
CONTRIBUTION_ERROR = amount("std_error", "Error", "The contribution's standard error.")
FRACTIONS = (
    percent("shortfall_share", "Share of shortfall", "The contribution over the book's shortfall."),
    percent("ead_share", "Share of exposure", "The exposure over the book's."),
)
ADJUSTMENT = "Gordy and Lütkebohmert's approximation to the capital for large borrowers"

RISK = OutputTable(
    name="risk",
    help="Each book's loss over one year, at each level.",
    key=("book", "level"),
    columns=(
        BOOK,
        output_column("level", "Level", "The confidence level, as a decimal.", "text"),
        CAPITAL,
        *SIMULATED,
        EXPECTED_LOSS,
        EAD,
        count("scenarios", "Scenarios", "How many years were simulated."),
        text("status", "Status", "`ok`, or why the figures are less precise than was asked."),
    ),
    statuses={
        IMPRECISE: "The simulation reached `max_scenarios` before `precision`. The figures and "
        "their errors hold."
    },
    identities=(
        Identity(
            equation="capital = var − expected_loss",
            sides=lambda rows, _: (rows["capital"], rows["var"] - rows["expected_loss"]),
        ),
    ),
)
BRIDGE = OutputTable(
    name="bridge",
    help="The capital after each step from Basel's formula to the simulation.",
    key=("book", "step"),
    columns=(
        BOOK,
        text(
            "step",
            "Step",
            "`irb`, `one_year`, `level`, `correlation`, `sectors`, `names` or `tails`.",
        ),
        amount("capital", "Capital", "After this step."),
        amount("change", "Change", "From the step before."),
        amount("std_error", "Error of change", "An upper bound on its standard error."),
        text("is_effect", "Beyond its error", "Whether the change exceeds 1.96 times that error."),
        amount("capital_std_error", "Error of capital", "The standard error of the capital."),
        amount("granularity_adjustment", "Granularity adjustment", f"{ADJUSTMENT}, at fixed LGD."),
    ),
)
CONTRIBUTIONS = OutputTable(
    name="contributions",
    help="Each borrower's part of the expected shortfall, largest first. A pool is one row, and is "
    "ranked by one member's part.",
    key=("book", "firm"),
    columns=(
        BOOK,
        FIRM,
        CONTRIBUTION,
        CONTRIBUTION_ERROR,
        *FRACTIONS,
        EAD,
        PD,
        LGD,
        percent("correlation", "Correlation", "The asset correlation, after any rescaling."),
        EXPECTED_LOSS,
        IRB_CAPITAL,
        text("sector", "Sector", "The borrower's sector."),
        RATING,
        COUNT,
    ),
    identities=(
        Identity(
            equation="expected_loss = pd × lgd × ead",
            sides=lambda rows, _: (
                rows["expected_loss"],
                rows["pd"] * rows["lgd"].fill_null(0) * rows["ead"],
            ),
        ),
    ),
)
BY_GROUP = OutputTable(
    name="by_group",
    help="The contributions, summed by sector, by rating and by the columns in `by`.",
    key=("book", "column", "group"),
    columns=(
        BOOK,
        text("column", "Grouped by", "The column of the loans."),
        text("group", "Group", "A value of that column."),
        CONTRIBUTION,
        amount("std_error", "Error", "The sum of its loans' errors, which is an upper bound."),
        *FRACTIONS,
        EAD,
        EXPECTED_LOSS,
        IRB_CAPITAL,
    ),
)
BY_CORRELATION = OutputTable(
    name="by_correlation",
    help="Each book under every source of asset correlation, on the same random numbers.",
    key=("book", "source"),
    columns=(
        BOOK,
        text("source", "Source", "`basel`, `given`, `equity`, `default`, `loss`, or `fixed`."),
        CAPITAL,
        amount("lower", "Lowest capital", "With every correlation at an end of its interval."),
        amount("upper", "Highest capital", "With `lower` it makes a range, not a 95% interval."),
        percent(
            "coverage", "Coverage", "The share of exposure that it covers. The rest has Basel's."
        ),
        percent(
            "mean_correlation", "Mean correlation", "Weighted by exposure, after any rescaling."
        ),
        *SIMULATED,
        text("chosen", "Chosen", "Whether the other tables use this source."),
    ),
)
SCENARIOS = OutputTable(
    name="scenarios",
    help="Each book under each stress scenario. One with a multiplier or a shift is priced again.",
    key=("book", "scenario"),
    columns=(
        BOOK,
        text("scenario", "Scenario", "Its name."),
        amount("expected_loss", "Expected loss", "With all that the scenario changes or fixes."),
        amount("base_expected_loss", "Expected loss before", "Without the scenario."),
        amount("capital", "Capital", "The VaR less `repriced_expected_loss`."),
        *SIMULATED,
        amount(
            "repriced_expected_loss",
            "Expected loss, factors free",
            "With the scenario's PDs and LGDs but no factor fixed, as for the VaR.",
        ),
    ),
)
CONCENTRATION = OutputTable(
    name="concentration",
    help="How much of each book is owed by a few borrowers.",
    key=("book",),
    columns=(
        BOOK,
        count("borrowers", "Borrowers", "With every member of a pool counted."),
        output_column("hhi", "HHI", "The sum of the borrowers' squared shares of the exposure."),
        count("effective_borrowers", "Effective borrowers", "1 / HHI."),
        amount("largest_exposure", "Largest exposure", "That of one borrower."),
        amount(
            "granularity_adjustment", "Granularity adjustment", f"{ADJUSTMENT}, at `lgd_variance`."
        ),
    ),
)
DISTRIBUTION = OutputTable(
    name="distribution",
    help="Each book's loss distribution, at evenly spaced losses.",
    key=("book", "loss"),
    columns=(
        BOOK,
        amount("loss", "Loss", "Over one year."),
        probability("exceedance", "Chance of more", "The probability of a greater loss."),
        probability("std_error", "Error", "That probability's standard error."),
    ),
)
LOANS = OutputTable(
    name="loans",
    help="The performing loans as they were priced, each with its part of the shortfall of `all`.",
    columns=(
        *(OWN_BOOK, FIRM, LOAN, CONTRIBUTION, CONTRIBUTION_ERROR, LOAN_EAD, PD, LGD, MATURITY),
        *(EXPECTED_LOSS, IRB_CAPITAL, RATING, COUNT),
        text("asset_class", "Asset class", "Basel's class."),
    ),
)
DEFAULTED = OutputTable(
    name="defaulted",
    help="The loans with a PD of 1 or in stage 3. They are in none of the figures of `risk`.",
    columns=(
        *(OWN_BOOK, FIRM, LOAN, LOAN_EAD, LGD, COUNT),
        amount("expected_loss", "Expected loss", "LGD × exposure."),
    ),
)
LIFETIME_LOSS = OutputTable(
    name="lifetime_loss",
    help="Each loan's expected loss over the rest of its life, given `pd_curves`.",
    columns=(
        *(OWN_BOOK, FIRM, LOAN),
        amount("lifetime_loss", "Expected credit loss", "Discounted, over the years that count."),
        probability("pd", "Cumulative PD", "Over the years that count."),
        output_column("years", "Years that count", "The maturity, or at most 1 in stage 1."),
        text("curve", "Curve", "`firm`, `rating`, `flat` for the one-year PD, or `defaulted`."),
        text("stage", "Stage", "The IFRS 9 stage, if the loans give it."),
        *(LOAN_EAD, LGD, MATURITY),
    ),
)

TABLES = (
    RISK,
    BRIDGE,
    CONTRIBUTIONS,
    BY_GROUP,
    BY_CORRELATION,
    SCENARIOS,
    CONCENTRATION,
    DISTRIBUTION,
    LIFETIME_LOSS,
    LOANS,
    DEFAULTED,
    exclusions_output("The rows of `loans` that are not in the simulation, by reason."),
)
