"""Linear systems on a database: air chambers, power take-offs, joints, moorings and sea states."""

from bem.response.device import (
    Air,
    Coupling,
    Damper,
    Device,
    Friction,
    Joint,
    Locked,
    Matched,
    Mooring,
    Orifice,
    Plenum,
    Takeoff,
    Turbine,
)
from bem.response.faults import in_states, load_cases
from bem.response.irregular import sea_response, site_response, tuned
from bem.response.regular import regular_response

__all__ = [
    "Air",
    "Coupling",
    "Damper",
    "Device",
    "Friction",
    "Joint",
    "Locked",
    "Matched",
    "Mooring",
    "Orifice",
    "Plenum",
    "Takeoff",
    "Turbine",
    "in_states",
    "load_cases",
    "regular_response",
    "sea_response",
    "site_response",
    "tuned",
]
