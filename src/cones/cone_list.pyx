"""A problem's cones, as the core lists them."""

from iipm._core.cones.linear cimport NONNEGATIVE

from iipm._core.errors import InputError


cdef class ConeList(Arena):
    @property
    def all_linear(self):
        cdef int k
        for k in range(self.count):
            if not (<Family>self.block[k].family).linear:
                return False
        return True

    def require_symmetric(self, str user, str advice):
        cdef int k
        for k in range(self.count):
            if not family_of(self.block + k, False).symmetric:
                found = f"cones[{k}] is {self.given[k]!r}"
                raise InputError(f"{user} takes only symmetric cones, and {found}; {advice}")

    cdef void append(self, const ConeBlock* block, Family family=None) noexcept:
        self.block[self.count] = block[0]
        if family is not None:
            self.block[self.count].family = <void*>family
        self.dense_schur |= (<Family>self.block[self.count].family).dense_schur
        self.nonsymmetric |= not (<Family>block.family).symmetric
        self.count += 1

    cdef ConeList duals(self):
        cdef ConeList duals = new_cone_list(self.count, self)
        cdef int k
        for k in range(self.count):
            duals.append(self.block + k, family_of(self.block + k, True))
        return duals

    cdef bint equals(self, ConeList other) noexcept:
        cdef int k
        if self.count != other.count:
            return False
        for k in range(self.count):
            if not same_block(self.block + k, other.block + k):
                return False
        return True

    cdef int run_end(self, int k) noexcept:
        cdef int end = k + 1
        while end < self.count and self.block[end].family == self.block[k].family:
            end += 1
        return end

    cdef int next_position(self, int position) noexcept:
        cdef int k, own, least = -1
        for k in range(self.count):
            own = position_of(self.block + k)
            if own > position and (least < 0 or own < least):
                least = own
        return least


cdef bint same_block(const ConeBlock* one, const ConeBlock* other) noexcept:
    cdef int i
    if one.family != other.family or one.size != other.size or one.parameter_count != other.parameter_count:
        return False
    for i in range(one.parameter_count):
        if one.parameters[i] != other.parameters[i]:
            return False
    return True


cdef ConeList new_cone_list(int room, ConeList source):
    cdef ConeList cones = ConeList.__new__(ConeList)
    cones.block = <ConeBlock*>cones.allocate(room, sizeof(ConeBlock)) if room else NULL
    cones.source = source
    return cones


cdef inline bint is_cone(object cone):
    return isinstance(getattr(type(cone), "_family", None), Family)


cdef ConeList take_cones(object cones, Py_ssize_t size, str covered):
    cdef ConeBlock block
    try:
        given = (cones,) if is_cone(cones) else tuple(cones)
    except TypeError:
        raise InputError(f"cones must be a list of cones, not {type(cones).__name__}") from None
    cdef ConeList listed = new_cone_list(len(given), None)
    listed.given, total, previous = given, 0, given
    for k, cone in enumerate(given):
        if cone is not previous and not is_cone(cone):
            raise InputError(f"cones[{k}] is {cone!r}, not a cone such as iipm.Nonnegative(3)")
        total += cone.size
        if total <= size:
            if cone is not previous:
                describe(cone, listed, &block)
            listed.append(&block)
        previous = cone
    if total != size:
        raise InputError(f"the sizes of the cones add up to {total}, but there are {size} {covered}")
    return listed


cdef int describe(object cone, Arena owner, ConeBlock* out) except -1:
    cdef Family family = cone._family
    cdef tuple given = cone._parameters
    cdef double* parameters = owner.doubles(len(given)) if given else NULL
    cdef int i, size = cone.size
    for i in range(len(given)):
        parameters[i] = given[i]
    if size < 2 and not family.linear:
        family = NONNEGATIVE
    out[0] = ConeBlock(<void*>family, size, family.order_of(size), len(given), parameters)
    return 0
