"""The names of channels and blocks, as in the ITU's Region 1."""

from __future__ import annotations

import re

_STARTS_MHZ = {n: 174.928 + 7.0 * (n - 5) + 0.008 * ((n - 5) % 2) for n in range(5, 13)}
DAB_BLOCKS = {f"{n}{c}": round(start + 1.712 * k, 3) for n, start in _STARTS_MHZ.items() for k, c in enumerate("ABCD")}
VHF_CHANNELS = {f"E{n}": 177.5 + 7.0 * (n - 5) for n in range(5, 13)}
UHF_CHANNELS = {f"E{n}": 474.0 + 8.0 * (n - 21) for n in range(21, 70)}
_RARE_BLOCKS = {"10N": 210.096, "11N": 217.088, "12N": 224.096}
_RARE_BLOCKS |= {f"13{c}": mhz for c, mhz in zip("ABCDEF", (230.784, 232.496, 234.208, 235.776, 237.488, 239.2))}
_NAMED = {
    **{name: (mhz, "dab") for name, mhz in (DAB_BLOCKS | _RARE_BLOCKS).items()},
    **{name: (mhz, "dvbt") for name, mhz in (VHF_CHANNELS | UHF_CHANNELS).items()},
}


def channel_named(text: str) -> tuple[float, str] | None:
    """The frequency and the service of a name like 12B or E21. A bare number differs from country to country."""
    return _NAMED.get(re.sub(r"^(BLOCK|CHANNEL|CH)?0*|(?<=E)0", "", re.sub(r"[\s.-]", "", text.upper())))
