"""What PROFILE prints."""

from __future__ import annotations

from collections.abc import Iterator

from minuit_shell.engine.profile import Profile
from minuit_shell.printout.fortran import general
from minuit_shell.printout.narrator import Narrator, tells
from minuit_shell.printout.tables import short_name


@tells(Profile)
def _profile(narrator: Narrator, profile: Profile) -> Iterator[str]:
    if narrator.level < 0:
        return
    name, (best, lowest) = short_name(narrator.session, profile.number), profile.minimum
    yield ""
    yield f" PROFILE OF PARAMETER NO.{profile.number:3d},  {name}"
    if narrator.level >= 1:
        yield f"{'VALUE':>12}{'FCN':>17}{'RISE':>17}"
        for value, fval, converged in zip(
            profile.values.tolist(), profile.fvals.tolist(), profile.converged, strict=True
        ):
            numbers = general(value, 17, 7) + general(fval, 19, 9) + general(fval - lowest, 14, 4)
            yield numbers + ("" if converged else "  NOT CONVERGED")
    yield f" LOWEST FCN={general(lowest, 15, 7)}  AT{general(best, 15, 7)}"
    low, high = (
        "  (OUT OF RANGE)" if end is None else general(end, 14, 6) for end in profile.interval
    )
    yield f" IT HAS RISEN BY{general(profile.errordef, 11, 4)} AT{low}  AND{high}"
