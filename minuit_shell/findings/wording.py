"""The observations of SOLVE and DIAGNOSE, in words."""

import math
from collections.abc import Sequence

from minuit_shell.engine.observations import Observation, Trait
from minuit_shell.findings.finding import Code, Finding, found, listed

_LONGEST_MOVE = 6
_NOISE = "the FCN has noise of about {cost:.1g}, as from single precision or a numerical integral"
_RISES = "one error away from the best {first} the FCN rises by {rises} ERRORDEF, not by 1"

# For each trait: the code, whether it is serious, and the message.
_WORDS = {
    Trait.UNDEFINED: (
        Code.UNDEFINED,
        True,
        "the FCN is NaN or infinite here; choose other start values with SET PARAMETER",
    ),
    Trait.ERRATIC: (
        Code.UNDEFINED,
        True,
        "the FCN's values round this point are too erratic or extreme to describe; check the FCN",
    ),
    Trait.NOT_MINIMUM: (
        Code.NOT_A_MINIMUM,
        True,
        "this is no minimum: nearby, mainly along {names}, the FCN is lower by {cost:.3g}; "
        "try SOLVE",
    ),
    Trait.SADDLE: (
        Code.SADDLE,
        True,
        "this is a saddle point: the FCN falls both ways along {names}; try SOLVE",
    ),
    Trait.NO_MINIMUM: (
        Code.NO_FINITE_MINIMUM,
        True,
        "the FCN does not rise with {ways}, so its minimum lies at infinity or on a plateau; "
        "quote a one-sided bound from MINOS, or use SET LIMITS",
    ),
    Trait.STILL_FALLING: (
        Code.NO_FINITE_MINIMUM,
        True,
        "the FCN keeps falling with {ways}, and may have no minimum; "
        "use SET LIMITS, or run SOLVE again to follow it further",
    ),
    Trait.UNUSED: (
        Code.UNUSED_PARAMETER,
        True,
        "the FCN does not depend on {names} here; check the FCN, or FIX {first}",
    ),
    Trait.FLAT: (
        Code.FLAT_DIRECTION,
        True,
        "the data do not determine {names}: the FCN is flat along {move}; try FIX {first}",
    ),
    Trait.AT_LIMIT: (
        Code.AT_LIMIT,
        True,
        "{names} {is} at a limit, where a parabolic error means nothing; "
        "try MINOS, or SET LIMITS {first} to remove the limits",
    ),
    Trait.AT_WALL: (
        Code.AT_WALL,
        True,
        "{names} {is} up against a wall, where the FCN jumps or is undefined; "
        "declare the boundary with SET LIMITS, then try SOLVE and MINOS",
    ),
    Trait.CORNER: (
        Code.NOT_PARABOLIC,
        True,
        "the FCN has a corner or ripples along {names}, so its curvature gives no error; try MINOS",
    ),
    Trait.NOT_PARABOLIC: (
        Code.NOT_PARABOLIC,
        True,
        f"the FCN is not parabolic in {{names}}: {_RISES}; try MINOS",
    ),
    Trait.ASYMMETRIC: (
        Code.NOT_PARABOLIC,
        False,
        f"the FCN is not quite parabolic in {{names}}: {_RISES}; MINOS gives asymmetric errors",
    ),
    Trait.NOISY: (Code.NOISE, False, f"{_NOISE}; for MIGRAD and HESSE try SET EPS {{eps}}"),
    Trait.TOO_NOISY: (
        Code.NOISE,
        True,
        f"{_NOISE}, too much for sound errors; make it more precise, or try SET EPS {{eps}}",
    ),
    Trait.LOWER_ELSEWHERE: (
        Code.LOWER_ELSEWHERE,
        True,
        "this minimum is local: towards {first} = {value:.4g} the FCN is lower, but has no sound "
        "minimum; if that region is unphysical, shut it out with SET LIMITS",
    ),
    Trait.UNPHYSICAL_ELSEWHERE: (
        Code.LOWER_ELSEWHERE,
        False,
        "far from this minimum, at {first} = {value:.2g}, the FCN is lower but has no sound "
        "minimum; that region looks unphysical, and SET LIMITS can shut it out",
    ),
    Trait.DROP: (
        Code.LOWER_ELSEWHERE,
        False,
        "the FCN drops abruptly at {first} = {value:.4g}, as when empty terms are skipped; "
        "that value was taken for an artefact, and passed over",
    ),
    Trait.SECOND_MINIMUM: (
        Code.SECOND_MINIMUM,
        True,
        "a second minimum, at {first} = {value:.4g}, is higher by only {cost:.2g}, "
        "and the errors do not cover it; look at SCAN {first}",
    ),
    Trait.TWIN_MINIMUM: (
        Code.SECOND_MINIMUM,
        False,
        "there is an equally good minimum at {first} = {value:.4g}, probably by symmetry; "
        "SET LIMITS can choose between them",
    ),
    Trait.FCN_FAILED: (
        Code.FCN_FAILED,
        False,
        "the FCN raised an exception at some trial points, which were taken to be undefined; "
        "SET LIMITS keeps the search away from them",
    ),
    Trait.WRONG_GRADIENT: (
        Code.WRONG_GRADIENT,
        False,
        "the FCN's gradient fails, or disagrees with its values; this result does not rest on it, "
        "but MIGRAD's would; SET GRADIENT compares the two",
    ),
    Trait.SEARCH_CUT_SHORT: (
        Code.CUT_SHORT,
        True,
        "the calls ran out during the search for a lower minimum, so this one may be local; "
        "give SOLVE a larger maxcalls",
    ),
    Trait.UNVERIFIED: (
        Code.CUT_SHORT,
        False,
        "the calls ran out before the result was tested; give DIAGNOSE a larger maxcalls",
    ),
}


def put_in_words(observation: Observation, free_names: Sequence[str], errordef: float) -> Finding:
    code, serious, message = _WORDS[observation.trait]
    names, figures = [free_names[slot] for slot in observation.slots], observation.figures
    pairs = list(zip(names, figures, strict=False))
    words = {
        "cost": figures[0] * errordef if figures else 0.0,
        "value": figures[-1] if figures else 0.0,
        "eps": f"{figures[-1]:.0e}" if figures else "",
        "rises": " and ".join(f"{rise:.2g}" for rise in figures if not math.isnan(rise)),
        "is": "is" if len(names) == 1 else "are",
    }
    if names:
        words |= {"names": listed(names), "first": names[0]}
    if pairs:
        words["ways"] = listed([f"{'larger' if way > 0 else 'smaller'} {n}" for n, way in pairs])
        words["move"] = ", ".join(f"{n} {share:+.3g}" for n, share in pairs[:_LONGEST_MOVE])
        words["move"] = f"the step ({words['move']}{', ...' * (len(pairs) > _LONGEST_MOVE)})"
    return found(code, message.format_map(words), serious=serious)
