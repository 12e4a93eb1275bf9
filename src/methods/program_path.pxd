from iipm._core.methods.embedding cimport Embedding
from iipm._core.methods.path cimport Path
from iipm._core.methods.progress cimport Progress
from iipm._core.newton.system cimport Newton
from iipm._core.presolve.program cimport Point, Program


cdef class ProgramPath(Path):
    # The optimality conditions of a program: ProgramPath(newton, monitor, exact).
    cdef readonly Program program
    cdef readonly Progress progress
    cdef Newton newton
    cdef bint exact  # start at a multiple of e, and solve every Newton system to rounding error


cdef class EmbeddedPath(ProgramPath):
    # The self-dual embedding of a program with a linear objective. The last eigenvalue is the pair
    # (tau, kappa), and nu is the embedding's free variable, which multiplies the first residuals.
    cdef Embedding embedding
