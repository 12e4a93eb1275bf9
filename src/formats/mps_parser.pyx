"""Collects what the sections of an MPS file say. iipm/formats/mps.py makes a problem of it."""

from libc.math cimport INFINITY, NAN, isnan

from iipm._core.formats.mps_arrays cimport Column, Entry, Row
from iipm._core.formats.mps_lines cimport (
    BOUNDS, COLUMNS, CSECTION, ENDATA, NAME, OBJNAME, OBJSENSE, QUADRATIC, RANGES, RHS, ROWS, USERCUTS,
    MpsLines,
)
from iipm._core.formats.scanner cimport INFINITE, NameTable, Records, Token, decoded, quoted, same, spells

from iipm._core.formats.mps_arrays import COLUMN, ENTRY, ROW

cdef str SEVERAL_OBJECTIVES = "the first N row is the objective; {} and any later ones are left out"
cdef dict SENSES = {
    "MIN": False, "MINIMIZE": False, "MINIMISE": False, "MAX": True, "MAXIMIZE": True, "MAXIMISE": True
}


cdef class MpsParser(MpsLines):
    cdef NameTable row_table, column_table
    cdef Records rows, columns, entries, listed
    cdef Token objective_name, column_name
    cdef Token[3] first_set       # of RHS, RANGES and BOUNDS
    # Keywords of the sections that have several sets, that give a value twice, and whose later sets to skip.
    cdef readonly set several_sets, repeating
    cdef public set alternatives
    cdef int column, constraints
    cdef bint in_integers, has_rows
    cdef readonly int objective   # among all rows, or -1
    cdef readonly object maximize  # None without OBJSENSE
    # (keyword, argument, line, first entry in `listed`) for each quadratic or cone section
    cdef readonly list blocks
    # By row, the text of a range that has more digits than a double holds.
    cdef readonly dict long_ranges

    def __cinit__(self):
        self.row_table, self.column_table = NameTable(), NameTable()
        self.rows, self.columns = Records(ROW), Records(COLUMN)
        self.entries, self.listed = Records(ENTRY), Records(ENTRY)
        self.objective = -1
        self.blocks, self.long_ranges = [], {}
        self.several_sets, self.repeating, self.alternatives = set(), set(), set()

    def run(self):
        """Returns the rows, their names, the columns, their names, the entries, and the blocks' entries."""
        cdef bint ended = False
        while self.advance():
            if self.is_header:
                # Some writers append the quadratic part as a second file. Anything else there is not ours.
                if ended and self.section not in (NAME, QUADRATIC, ENDATA):
                    self.doubts["tail"] = self.line, "what follows ENDATA is ignored"
                    self.section = ENDATA
                    break
                ended = ended or self.section == ENDATA
                self.open_section()
            elif not ended or self.section == QUADRATIC:
                self.read_data()
        if not ended or self.section == QUADRATIC:
            raise self.error("the file ends without ENDATA: is it cut off?")
        if not self.has_rows:
            raise self.error("the file has no ROWS section")
        if self.objective_name.size and self.objective < 0:
            raise self.error(f"OBJNAME names {quoted(self.objective_name)}, which is not an N row")
        return (self.rows.array(), self.row_table.names(), self.columns.array(), self.column_table.names(),
                self.entries.array(), self.listed.array())

    cdef int open_section(self) except -1:
        self.has_rows = self.has_rows or self.section == ROWS
        if self.section == OBJSENSE and not self.ends_at(1):
            self.read_sense(self.fields[1])
        elif self.section == OBJNAME and self.count > 1:
            self.name_objective(self.fields[1])
        elif self.section in (QUADRATIC, CSECTION):
            argument = "" if self.count == 1 else decoded(self.rest(1))
            self.blocks.append((self.keyword, argument, self.line, self.listed.count))
        return 0

    cdef int read_data(self) except -1:
        if self.section == COLUMNS:
            return self.read_column()
        if self.section in (ROWS, USERCUTS):
            return self.read_row()
        if self.section in (RHS, RANGES):
            return self.read_sides()
        if self.section == BOUNDS:
            return self.read_bound()
        if self.section == QUADRATIC:
            return self.read_quadratic()
        if self.section == CSECTION:
            self.expect(self.ends_at(1), "one column")
            return self.list_entry(0, self.find_column(self.fields[0]), 0)
        if self.section == OBJSENSE:
            return self.read_sense(self.fields[0])
        if self.section == OBJNAME:
            return self.name_objective(self.rest(0))
        if self.section == NAME and self.count == 1:
            return 0
        raise self.error(f"expected a section such as NAME or ROWS, but found {quoted(self.rest(0))}")

    cdef int expect(self, bint holds, str fields) except -1:
        if not holds:
            raise self.error(f"a line of {self.keyword} has {fields}, but this is {quoted(self.rest(0))}")
        return 0

    cdef int find_row(self, Token name) except -1:
        cdef int row = self.row_table.find(name)
        if row < 0:
            raise self.error(f"row {quoted(name)} is not declared in ROWS")
        return row

    cdef int find_column(self, Token name) except -1:
        cdef int column = self.column_table.find(name)
        if column < 0:
            raise self.error(f"column {quoted(name)} is not declared in COLUMNS")
        return column

    cdef int count_before_comment(self) noexcept:
        """On a line of rows and values. A row that is declared is no comment, however its name begins."""
        cdef int k
        for k in range(2, self.count):
            if self.ends_at(k) and self.row_table.find(self.fields[k]) < 0:
                return k
        return self.count

    cdef int read_sense(self, Token word) except -1:
        sense = decoded(word).upper()
        if sense not in SENSES:
            raise self.error(f"OBJSENSE is MIN or MAX, not {quoted(word)}")
        self.maximize = SENSES[sense]
        return 0

    cdef int name_objective(self, Token name) except -1:
        if self.columns.count:
            raise self.error("OBJNAME must come before COLUMNS")
        cdef int row = self.row_table.find(name)
        self.objective = row if row >= 0 and (<Row*>self.rows.base)[row].kind == c'N' else -1
        self.objective_name = name
        self.doubts.pop(SEVERAL_OBJECTIVES, None)
        return 0

    cdef int read_row(self) except -1:
        self.expect(self.count >= 2 and self.ends_at(2), "a type and a name")
        cdef Token name = self.fields[1]
        cdef char kind = self.fields[0].text[0] & ~32
        if self.fields[0].size != 1 or kind not in b"NLGE":
            raise self.error(f"the type of a row is N, L, G or E, not {quoted(self.fields[0])}")
        cdef int index = self.row_table.add(name)
        if index < self.rows.count:
            raise self.error(f"row {quoted(name)} is declared twice")
        if self.section == USERCUTS:
            kind = c'N'
            self.warn("USERCUTS, from {} on, are left out: they are not part of the model", name)
        elif kind == c'N':
            if same(name, self.objective_name) or (self.objective < 0 and not self.objective_name.size):
                self.objective = index
            elif not self.objective_name.size:
                self.warn(SEVERAL_OBJECTIVES, name)
        (<Row*>self.rows.append())[0] = Row(NAN, NAN, kind, -1 if kind == c'N' else self.constraints)
        self.constraints += kind != c'N'
        return 0

    cdef int read_marker(self) except -1:
        cdef Token kind = self.fields[min(self.count - 1, 2)]
        if spells(kind, "'INTORG'") or spells(kind, "'INTEND'"):
            self.in_integers = spells(kind, "'INTORG'")
            return 0
        if "'SOS" in decoded(self.rest(0)).upper():
            raise self.error("special ordered sets (SOS markers) are not supported")
        raise self.error(f"a marker is 'INTORG' or 'INTEND', not {quoted(kind)}")

    cdef int read_column(self) except -1:
        cdef int k
        for k in range(min(self.count, 3)):
            if self.fields[k].text[0] == c"'" and spells(self.fields[k], "'MARKER'"):
                return self.read_marker()
        cdef int count = self.count_before_comment()
        self.expect(count in (3, 5), "a column and one or two pairs of a row and a value")
        if not same(self.fields[0], self.column_name):
            self.column_name = self.fields[0]
            self.column = self.column_table.add(self.column_name)
            if self.column == self.columns.count:
                (<Column*>self.columns.append())[0] = Column(0, NAN, NAN, self.in_integers, False)
        for k in range(1, count, 2):
            self.add_entry(self.find_row(self.fields[k]), self.number(self.fields[k + 1], False))
        return 0

    cdef int add_entry(self, int row, double value) except -1:
        cdef Column* column = <Column*>self.columns.base + self.column
        cdef int place = (<Row*>self.rows.base)[row].place
        if row == self.objective:
            if column.has_cost:
                self.warn("column {} has more than one cost; they are added", self.column_name)
            column.cost += value
            column.has_cost = True
        elif place >= 0 and value != 0:
            (<Entry*>self.entries.append())[0] = Entry(place, self.column, value)
        return 0

    cdef int uses_set(self, Token name) except -1:
        cdef Token* first = &self.first_set[self.section - RHS]
        if first.size == 0:
            first[0] = name
        if same(first[0], name):
            return True
        if self.keyword in self.alternatives:
            self.warn(f"only the first set in {self.keyword} is used; {{}} is left out", name)
            return False
        self.several_sets.add(self.keyword)
        self.warn(f"the sets in {self.keyword} do not overlap, so all are used, {{}} too", name)
        return True

    cdef int read_sides(self) except -1:
        # Whether the set is named follows from the number of fields, never from how a name looks.
        cdef int k, count = self.count_before_comment(), first = count % 2
        self.expect(2 <= count <= 5, "a set's name and one or two pairs of a row and a value")
        if not first and self.row_table.find(self.fields[0]) < 0:
            self.expect(self.row_table.find(self.fields[1]) < 0, "a value after each row")
        if first and not self.uses_set(self.fields[0]):
            return 0
        for k in range(first, count, 2):
            self.set_side(self.fields[k], self.fields[k + 1])
        return 0

    cdef int set_side(self, Token name, Token value) except -1:
        cdef int index = self.find_row(name)
        cdef Row* row = <Row*>self.rows.base + index
        cdef double* side = &row.rhs if self.section == RHS else &row.range
        if not isnan(side[0]):
            self.repeating.add(self.keyword)
            self.warn(f"row {{}} is given twice in {self.keyword}; the later value is used", name)
        side[0] = self.number(value, index != self.objective)
        if self.section == RHS:
            if (row.kind in b"GE" and row.rhs >= INFINITE) or (row.kind in b"LE" and row.rhs <= -INFINITE):
                raise self.error(f"row {quoted(name)} has an infinite side, which no number meets")
        elif row.place < 0:
            self.warn("the range on N row {} is ignored", name)
        elif self.long_number:
            self.long_ranges[index] = decoded(value)
        else:
            self.long_ranges.pop(index, None)
        return 0

    cdef int bound_column_field(self, bint valued) except -1:
        """Which field of a bound's line names the column: 2, or 1 if the set has no name."""
        cdef double value
        cdef bint third_is_column = self.count > 2 and self.column_table.find(self.fields[2]) >= 0
        self.expect(self.count >= 2 + valued, "a type, a set's name, a column and a value")
        if not self.ends_at(3):
            self.expect(self.ends_at(4), "a type, a set's name, a column and a value")
            return 2
        if self.count > 2 and self.parse(self.fields[2], &value):
            return 2 if third_is_column and not valued else 1
        if valued:
            self.expect(not third_is_column, "a value after this type of bound")
            return 1
        return 1 if self.ends_at(2) and not third_is_column else 2

    cdef int read_bound(self) except -1:
        cdef Token kind = self.fields[0]
        cdef bint integer = spells(kind, "LI") or spells(kind, "UI") or spells(kind, "BV")
        cdef bint sets_lower = spells(kind, "LO") or spells(kind, "LI") or spells(kind, "FX")
        cdef bint sets_upper = spells(kind, "UP") or spells(kind, "UI") or spells(kind, "FX")
        cdef double lower = NAN, upper = NAN
        if spells(kind, "BV"):
            lower, upper = 0, 1
        elif spells(kind, "FR"):
            lower, upper = -INFINITY, INFINITY
        elif spells(kind, "MI"):
            lower = -INFINITY
        elif spells(kind, "PL"):
            upper = INFINITY
        elif spells(kind, "SC") or spells(kind, "SI"):
            raise self.error(f"semicontinuous variables (bound type {decoded(kind)}) are not supported")
        elif not (sets_lower or sets_upper):
            raise self.error(f"{quoted(kind)} is not a type of bound")
        cdef int field = self.bound_column_field(sets_lower or sets_upper)
        if field == 2 and not self.uses_set(self.fields[1]):
            return 0
        if sets_lower:
            lower = self.number(self.fields[field + 1], True)
        if sets_upper:
            upper = self.number(self.fields[field + 1], True)
        return self.set_bounds(self.fields[field], lower, upper, integer)

    cdef int set_bounds(self, Token name, double lower, double upper, bint integer) except -1:
        """A NaN leaves that bound as it is."""
        cdef Column* column = <Column*>self.columns.base + self.find_column(name)
        if lower >= INFINITE or upper <= -INFINITE:
            raise self.error(f"column {quoted(name)} has an infinite bound, which no number meets")
        if not (isnan(lower) or isnan(column.lower)) or not (isnan(upper) or isnan(column.upper)):
            self.repeating.add(self.keyword)
        if lower < column.lower or lower > column.lower or upper < column.upper or upper > column.upper:
            self.warn("a bound of column {} is given twice; the later value is used", name)
        if not isnan(lower):
            column.lower = lower
        if not isnan(upper):
            column.upper = upper
        column.integer |= integer
        return 0

    cdef int read_quadratic(self) except -1:
        cdef int k, pairs = 1 if self.count < 5 or self.ends_at(3) else 2
        self.expect(self.count >= 3 and self.ends_at(2 * pairs + 1), "two columns and a value")
        cdef int column = self.find_column(self.fields[0])
        for k in range(1, 2 * pairs, 2):
            self.list_entry(self.find_column(self.fields[k]), column, self.number(self.fields[k + 1], False))
        return 0

    cdef int list_entry(self, int row, int column, double value) except -1:
        (<Entry*>self.listed.append())[0] = Entry(row, column, value)
        return 0
