from iipm._core.cones.cone_list cimport ConeList
from iipm._core.model.model cimport Model

# The model whose column j is the source's column origin[j], or is empty where that is negative. The source's
# linear columns must stay first and in order; any further ones, up to `linear`, are free.
cdef Model select_columns(Model source, int columns, const int* origin, int linear, ConeList cones)
