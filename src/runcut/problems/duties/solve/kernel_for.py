"""Sets up the pricing kernel that a problem's rules call for."""

from collections.abc import Sequence

from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.basic_kernel import BasicKernel
from runcut.problems.duties.solve.general_kernel import GeneralKernel
from runcut.problems.duties.solve.kernel import Kernel


def kernel_for(context: DutyContext, buses: Sequence[Bus]) -> Kernel:
    """The kernel for these blocks."""
    return BasicKernel(context, buses) if context.is_basic else GeneralKernel(context, buses)
