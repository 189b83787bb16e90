"""What DATA, SELECT, MODEL, SHOW FIT and TOYS print."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from minuit_shell.findings.goodness import Goodness
from minuit_shell.models.costs import Events, Model
from minuit_shell.models.selection import Selection
from minuit_shell.models.statements import Form
from minuit_shell.models.table import Table, listing
from minuit_shell.session.dataset import Toys
from minuit_shell.session.views import Parameter

_WIDTH = 79
_ONE_SIGMA = math.erf(math.sqrt(0.5))
_KINDS = {
    Form.WEIGHTED: "CHI-SQUARE OF {} POINTS",
    Form.UNWEIGHTED: "SUM OF SQUARES OF {} POINTS",
    Form.POISSON: "POISSON LIKELIHOOD OF {} BINS",
    Form.EVENTS: "EXTENDED LIKELIHOOD OF {} EVENTS",
}


def table_lines(table: Table) -> Iterator[str]:
    yield f" {table.rows} {table.row_word.upper()}S IN {table.source}"
    for heading, names in (("COLUMNS", table.names), ("SKIPPED", table.skipped)):
        if names:
            text = f"{heading}: {listing(names)}"
            yield from textwrap.wrap(text, _WIDTH, initial_indent=" ", subsequent_indent=" " * 10)


def selection_line(selection: Selection) -> str:
    table = selection.table
    return f" {len(selection.rows)} OF {table.rows} {table.row_word.upper()}S SELECTED"


def model_lines(model: Model, new: Sequence[Parameter] = ()) -> Iterator[str]:
    yield f" FCN IS THE {_KINDS[model.form].format(model.rows)}"
    if isinstance(model, Events):
        stretches = ", ".join(f"{low:.8g} TO {high:.8g}" for low, high in model.region[:5])
        yield f" THE INTEGRAL RUNS FROM {stretches}{', ...' * (len(model.region) > 5)}"
    if new:
        yield from (" NEW PARAMETERS:", f"    NO.   {'NAME':14}{'START VALUE':>18}{'STEP':>12}")
        yield from (f"{p.number:6d}    {p.name:14}{p.value:18.12g}{p.error:12.2g}" for p in new)


def goodness_lines(goodness: Goodness) -> Iterator[str]:
    chi2, ndf, has_errors = goodness
    if has_errors:
        ratio = (
            f"   CHI2/NDF = {chi2 / ndf:.4g}   PROBABILITY = {goodness.p_value:.4g}"
            if ndf > 0
            else ""
        )
        yield f" CHI2 = {chi2:.7g}   NDF = {ndf}{ratio}"
    else:
        scatter = f"   SCATTER OF A POINT = {math.sqrt(chi2 / ndf):.4g}" if ndf > 0 else ""
        yield f" SUM OF SQUARES = {chi2:.7g}   NDF = {ndf}{scatter}"
    if goodness.p_value is None:
        reason = "NO DEGREE OF FREEDOM IS LEFT" if has_errors else "THE ERRORS ARE UNKNOWN"
        yield f" THERE IS NO PROBABILITY, SINCE {reason}."


def toy_lines(toys: Toys) -> Iterator[str]:
    good = toys.count - toys.failed
    yield f" {toys.count} TOYS WITH SEED {toys.seed}, OF WHICH {toys.failed} FAILED"
    if not good:
        return
    yield f"   {'NAME':14}{'BIAS':>12}{'PULL MEAN':>12}{'PULL WIDTH':>12}{'COVERAGE':>11}"
    for name, bias, mean, width, coverage in toys.parameters:
        yield f"   {name:14}{bias:12.3g}{mean:12.3f}{width:12.3f}{100 * coverage:9.1f} %"
    spread = 100 * math.sqrt(_ONE_SIGMA * (1 - _ONE_SIGMA) / good)
    yield f"   {'EXPECTED':14}{0:12}{0:12.3f}{1:12.3f}{100 * _ONE_SIGMA:9.1f} %"
    yield f"   {'  +/-':26}{good**-0.5:12.3f}{(2 * good) ** -0.5:12.3f}{spread:9.1f} %"
    if toys.p_value is not None:
        yield f" SHARE OF TOYS THAT FIT WORSE THAN THE DATA: {toys.p_value:.3g}"
