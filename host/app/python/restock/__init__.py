"""When to send the van to a site of vending machines, and what that will cost.

Every command of the `restock` program is a function here, with the same names and defaults.
"""

from . import results as results
from ._core import DeviceError as DeviceError
from ._core import InputError as InputError
from ._core import LimitError as LimitError
from ._core import version as _version
from ._fleet_results import FleetEvaluation as FleetEvaluation
from ._fleet_results import FleetSolution as FleetSolution
from ._fleets import evaluate_many as evaluate_many
from ._fleets import solve_many as solve_many
from ._records import RestockWarning as RestockWarning
from ._route_replay import RouteReplay as RouteReplay
from ._routes import Routes as Routes
from ._routes import plan_routes as plan_routes
from ._site import Item as Item
from ._site import Site as Site
from .commands import *  # noqa: F403

__version__: str = _version
