# Whether a program can serve another model.

from libc.string cimport memcmp


cdef bint same_layout(Program self, Model model) noexcept:
    cdef Model own = self.model
    cdef int j, kind, column
    cdef double lower, upper
    if not (
        same_pattern(&own.A, &model.A) and same_pattern(&own.P, &model.P) and same_pattern(&own.Q, &model.Q)
        and own.cone_count == model.cone_count
        and memcmp(own.cone_kind, model.cone_kind, own.cone_count * sizeof(int)) == 0
        and memcmp(own.cone_order, model.cone_order, own.cone_count * sizeof(int)) == 0
    ):
        return False
    for j in range(model.columns + model.rows):
        if model.linear <= j < model.columns:
            continue
        kind, column = class_of(model, j), self.column_of[j]
        lower, upper = bounds_of(model, j)
        if kind != class_of(own, j):
            return False
        if j >= model.columns and kind == ABSENT:
            if (lower == upper) != (self.row_of[j - model.columns] >= 0):
                return False
        if kind == ONE_SIDED and (lower == -INFINITY) != (self.column_unit[column] < 0):
            return False
    return True


cdef bint same_pattern(const Csc* first, const Csc* second) noexcept:
    return (
        first.rows == second.rows and first.columns == second.columns
        and memcmp(first.start, second.start, (first.columns + 1) * sizeof(int)) == 0
        and memcmp(first.index, second.index, entry_count(first) * sizeof(int)) == 0
    )


cdef bint same_values(Model first, Model second) noexcept:
    return (
        memcmp(first.A.value, second.A.value, entry_count(&first.A) * sizeof(double)) == 0
        and memcmp(first.P.value, second.P.value, entry_count(&first.P) * sizeof(double)) == 0
        and memcmp(first.Q.value, second.Q.value, entry_count(&first.Q) * sizeof(double)) == 0
    )
