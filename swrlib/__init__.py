"""Schwarz waveform relaxation for the semilinear wave equation u_tt - c² Δu = f.

The public interface is what a module lists in ``__all__``; everything else may change.
"""

from .errors import BlowUpError, InputError, SwrWarning
from .formulas import absorbing_terms, split_nonlinearity
from .iteration.schwarz import schwarz
from .iteration.solver import Side, Solver
from .model.conditions import (
    Absorbing,
    Dirichlet,
    DirichletNeumann,
    Linear,
    Neumann,
    NeumannNeumann,
    Nonlinear,
    Periodic,
    SecondOrder,
    Transparent,
)
from .model.mesh import Mesh
from .model.paper import paper_mesh, paper_problem
from .model.problem import Problem
from .model.protocol import Condition, End
from .model.reflection import reflection_coefficient
from .results.loading import load
from .results.run import InterfaceData, Iterate, Run, Window
from .results.solution import Solution
from .scheme.whole_domain import solve, tents
from .tasks import scan
from .version import __version__ as __version__

__all__ = [
    "Absorbing",
    "BlowUpError",
    "Condition",
    "Dirichlet",
    "DirichletNeumann",
    "End",
    "InputError",
    "InterfaceData",
    "Iterate",
    "Linear",
    "Mesh",
    "Neumann",
    "NeumannNeumann",
    "Nonlinear",
    "Periodic",
    "Problem",
    "Run",
    "SecondOrder",
    "Side",
    "Solution",
    "Solver",
    "SwrWarning",
    "Transparent",
    "Window",
    "absorbing_terms",
    "load",
    "paper_mesh",
    "paper_problem",
    "reflection_coefficient",
    "scan",
    "schwarz",
    "solve",
    "split_nonlinearity",
    "tents",
]
