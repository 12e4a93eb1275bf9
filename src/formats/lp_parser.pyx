"""Collects what the sections of an LP file say. iipm/formats/_lp.py makes a problem of it."""

from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan
from libc.stdint cimport int64_t

from iipm._core.formats.lp_tokens cimport HEADING, LABEL, NO_MORE, NUMERAL, WORD, LpTokens, next_letter
from iipm._core.formats.mps_arrays cimport Entry
from iipm._core.formats.scanner cimport INFINITE, NameTable, Records, Token, decoded, quoted, spells

import numpy as np

from iipm._core.errors import InputError
from iipm._core.formats.mps_arrays import ENTRY

cdef struct Interval:
    double lower, upper       # NaN until given

cdef struct Variable:
    double cost
    Interval bounds
    int64_t binary

cdef object INTERVAL = np.dtype([("lower", float), ("upper", float)])
cdef object VARIABLE = np.dtype([("cost", float), *INTERVAL.descr, ("binary", np.int64)])

cdef int OBJECTIVE_ROW = -1
cdef dict UNSUPPORTED_SECTIONS = {
    "objectives": "several objectives",
    "functions": "general constraints",
    "semi_integers": "semi-integer and partial integer variables",
    "semicontinuous": "semicontinuous variables",
    "sos": "special ordered sets (SOS)",
    "piecewise": "piecewise-linear terms",
    "scenarios": "scenarios",
}


cdef inline char mirrored(char sense) noexcept:
    return c'>' if sense == c'<' else c'<' if sense == c'>' else sense


cdef class LpParser(LpTokens):
    cdef NameTable column_table
    cdef Records rows, columns, entries, products
    cdef list row_names
    cdef double constant              # of the expression that was read last
    cdef Py_ssize_t variable_terms    # in it
    cdef readonly double offset
    cdef readonly bint maximize
    # (row, line, start, end in `products`) for each quadratic row, and as row -1 for a quadratic objective
    cdef readonly list blocks
    # (name, line), or None
    cdef readonly object first_integer

    def __cinit__(self):
        self.column_table = NameTable()
        self.rows, self.columns = Records(INTERVAL), Records(VARIABLE)
        self.entries, self.products = Records(ENTRY), Records(ENTRY)
        self.row_names, self.blocks = [], []

    def run(self):
        """Returns the rows, their names or None, the columns, their names, the entries, and the products.

        A product is an entry of the H in ½x'Hx, and stands for its mirror image too.
        """
        self.advance()
        if self.kind != HEADING or self.heading not in ("minimize", "maximize", "objectives", "rows"):
            raise self.unexpected("Minimize or Maximize")
        previous = None
        while self.kind == HEADING and self.heading != "end":
            section = self.heading
            if previous is not None and section in ("minimize", "maximize"):
                raise self.error("several objectives are not supported")
            if section == "rows" and previous not in (None, "minimize", "maximize", "rows", "lazy", "cuts"):
                raise self.error(f"{quoted(self.token)} must come before the bounds and the types")
            self.read_section(section)
            previous = section
        if self.kind == NO_MORE:
            raise self.error("the file ends without End: is it cut off?")
        if not self.ends_line() or self.next_line():
            self.doubts["tail"] = self.line, "what follows End is ignored"
        self.complete_bounds()
        return (self.rows.array(), self.row_names, self.columns.array(), self.column_table.names(),
                self.entries.array(), self.products.array())

    cdef int read_section(self, str section) except -1:
        if section in UNSUPPORTED_SECTIONS:
            # Some programs write the heading even if nothing comes under it.
            if self.ends_line() and section != "objectives":
                self.advance()
                if not self.in_section():
                    return 0
            raise self.error(f"{UNSUPPORTED_SECTIONS[section]} are not supported")
        self.advance()
        if section in ("minimize", "maximize"):
            self.maximize = section == "maximize"
            self.read_objective()
        elif section in ("integers", "binaries"):
            while self.in_section():
                self.read_integer(section == "binaries")
        elif section == "bounds":
            while self.in_section():
                self.read_bound()
        else:
            while self.in_section():
                self.read_row(section == "cuts")
        return 0

    cdef bint in_section(self) noexcept:
        return self.kind != HEADING and self.kind != NO_MORE

    cdef int is_column(self, Token word) except -1:
        """Only in a list of names can it be either. Headings are at the margin, and alike in their case."""
        if self.heading not in ("integers", "binaries") or self.column_table.find(word) < 0:
            return False
        if word.text != self.line_start or self.heading_initial < c'a' <= word.text[0]:
            return True
        if spells(word, "END") and self.following == self.end:
            return False
        raise self.error(f"{quoted(word)} is both a column and a heading; indent or rename the column")

    cdef int read_column(self) except -1:
        if self.kind != WORD:
            raise self.unexpected("the name of a column")
        cdef int column = self.column_table.add(self.token)
        if column == self.columns.count:
            (<Variable*>self.columns.append()).bounds = Interval(NAN, NAN)
        self.advance()
        return column

    cdef double read_sign(self) except 0:
        cdef double sign = 1
        while self.kind in b"+-":
            if self.kind == c'-':
                sign = -sign
            self.advance()
        return sign

    cdef int read_factor(self, double* factor) except -1:
        """Any signs, a number and a *, all optional. Returns whether they could be a term by themselves."""
        factor[0] = self.read_sign()
        if self.kind != NUMERAL:
            return False
        factor[0] *= self.value
        self.advance()
        if self.kind != c'*':
            return True
        self.advance()
        return False

    cdef int read_expression(self, int row) except -1:
        """It ends where no sign follows a term, and may be empty."""
        cdef double factor
        self.constant, self.variable_terms = 0, 0
        if self.kind not in (WORD, NUMERAL, c'+', c'-', c'['):
            return 0
        while True:
            if self.read_factor(&factor) and self.kind not in (WORD, c'['):
                self.constant += factor
            else:
                self.read_term(row, factor)
            if self.kind not in b"+-":
                return 0

    cdef int read_term(self, int row, double factor) except -1:
        if not isfinite(factor):
            raise self.error("a coefficient is infinite, or too large for a double")
        self.variable_terms += 1
        if self.kind == c'[':
            return self.read_bracket(row, factor)
        cdef int column = self.read_column()
        if self.kind in b"*^":
            raise self.error("a product or a square must stand in brackets, as in [ x * y + z ^ 2 ]")
        if row == OBJECTIVE_ROW:
            (<Variable*>self.columns.base)[column].cost += factor
        elif factor != 0:
            (<Entry*>self.entries.append())[0] = Entry(row, column, factor)
        return 0

    cdef int read_bracket(self, int row, double factor) except -1:
        cdef Py_ssize_t k, first = self.products.count, line = self.line
        cdef double divisor = 1
        cdef Entry* product
        self.advance()
        while self.kind != c']':
            self.read_product()
            if self.kind not in b"+-]":
                raise self.unexpected("+, - or ]")
        self.advance()
        if self.kind == c'/':
            self.advance()
            if self.kind != NUMERAL or not 0 < self.value < INFINITY:
                raise self.unexpected("2 after ] /")
            divisor = self.value
            self.advance()
        elif row == OBJECTIVE_ROW:
            self.doubts["half"] = line, "no / 2 follows the objective's bracket, so it is not halved"
        for k in range(first, self.products.count):
            product = <Entry*>self.products.base + k
            product.value *= factor * (1 + (product.row == product.column)) / divisor
            if not isfinite(product.value):
                raise self.fault(line, "a quadratic coefficient is infinite, or too large for a double")
        return 0

    cdef int read_product(self) except -1:
        cdef double factor
        self.read_factor(&factor)
        cdef int first = self.read_column(), second = first
        if self.kind == c'*':
            self.advance()
            second = self.read_column()
        elif self.kind == c'^':
            self.advance()
            if self.kind != NUMERAL or self.value != 2:
                raise self.unexpected("2, the only power that is supported")
            self.advance()
        else:
            raise self.unexpected("* or ^ in a bracket of quadratic terms")
        if self.kind in b"*^":
            raise self.error("terms of a degree above 2 are not supported")
        (<Entry*>self.products.append())[0] = Entry(first, second, factor)
        return 0

    cdef int read_objective(self) except -1:
        cdef Py_ssize_t line = self.line
        if self.kind == LABEL:
            self.advance()
        self.read_expression(OBJECTIVE_ROW)
        if self.in_section():
            raise self.unexpected("+, - or a line that begins with Subject To")
        if not isfinite(self.constant):
            raise self.fault(line, "the objective's constant is infinite")
        self.offset = self.constant
        if self.products.count:
            self.blocks.append((OBJECTIVE_ROW, line, 0, self.products.count))
        return 0

    cdef char read_sense(self, str expected) except 0:
        cdef char sense = self.kind
        if sense not in b"<>=":
            raise self.unexpected(expected)
        self.advance()
        return sense

    cdef double read_side(self) except? -1:
        cdef double side = self.read_sign()
        if self.kind != NUMERAL:
            raise self.unexpected("a number")
        side *= self.value
        self.advance()
        return side

    cdef int limit(self, Interval* sides, char sense, double side) except -1:
        """The two senses of a range must point the same way."""
        if (sense != c'<' and not isnan(sides.lower)) or (sense != c'>' and not isnan(sides.upper)):
            raise self.error("a range has <= twice or >= twice")
        if sense != c'<':
            sides.lower = side
        if sense != c'>':
            sides.upper = side
        return 0

    cdef int read_limit(self, Interval* sides, str expected) except -1:
        cdef char sense = self.read_sense(expected)
        self.limit(sides, sense, NAN)   # a wrong sense is reported while still on its line
        return self.limit(sides, sense, self.read_side())

    cdef int finish_statement(self, Interval sides, Py_ssize_t line) except -1:
        # Were another row allowed to begin here, "x >= 2 - y" would lose its y to the next.
        if not (self.begins_line or self.kind == LABEL):
            raise self.unexpected("the end of the line, since a right-hand side is one number")
        if sides.lower >= INFINITE or sides.upper <= -INFINITE:
            raise self.fault(line, "a bound is infinite on the side where no number meets it")
        return 0

    cdef bint at_last_number(self) noexcept:
        """Whether the rest of the line is a number, with or without a sign."""
        cdef Token rest = Token(self.token.text, 0)
        cdef double value
        if self.kind in b"+-":
            rest.text = next_letter(self, self.at)
        while rest.text + rest.size < self.line_end and rest.text[rest.size] not in b" \t\r\\":
            rest.size += 1
        return next_letter(self, rest.text + rest.size) == self.line_end and self.parse(rest, &value)

    cdef Interval read_relation(self, int row) except *:
        """One of "terms <= number", "number <= terms" and "number <= terms <= number", or another sense."""
        cdef Interval sides = Interval(NAN, NAN)
        cdef char sense
        cdef bint is_empty = self.kind in b"<>="
        self.read_expression(row)
        if self.variable_terms or is_empty:
            self.read_limit(&sides, "+, -, <=, >= or =")
            return sides
        sense = self.read_sense("a term, <=, >= or =")
        if self.kind != NO_MORE and self.at_last_number():
            self.limit(&sides, sense, self.read_side())
            return sides
        if isnan(self.constant):
            raise self.error("infinities of both signs are added")
        self.limit(&sides, mirrored(sense), self.constant)
        self.read_expression(row)
        if not self.variable_terms:
            raise self.unexpected("a term")
        if self.kind in b"<>=":
            self.read_limit(&sides, "")
        return sides

    cdef int read_row(self, bint is_cut) except -1:
        cdef Py_ssize_t line = self.line, entries = self.entries.count, products = self.products.count
        cdef int row = self.rows.count
        name = None
        if self.kind == LABEL:
            name = decoded(self.token)
            self.advance()
        cdef Interval sides = self.read_relation(row)
        self.finish_statement(sides, line)
        if not fabs(self.constant) < INFINITE:
            raise self.fault(line, "a constant among the terms is infinite")
        if is_cut:
            self.doubts.setdefault("cuts", (line, "user cuts are left out: they are not part of the model"))
            self.entries.count, self.products.count = entries, products
            return 0
        if self.constant:
            self.doubts.setdefault("moved", (line, "a constant is moved across; some programs drop it"))
        (<Interval*>self.rows.append())[0] = Interval(
            sides.lower - self.constant if sides.lower > -INFINITE else -INFINITY,
            sides.upper - self.constant if sides.upper < INFINITE else INFINITY,
        )
        self.row_names.append(name)
        if self.products.count > products:
            self.blocks.append((row, line, products, self.products.count))
        return 0

    cdef int read_bound(self) except -1:
        cdef Py_ssize_t line = self.line
        cdef Interval given = Interval(NAN, NAN)
        cdef double side
        cdef bint begins_with_name = self.kind == WORD
        if not begins_with_name:
            side = self.read_side()
            self.limit(&given, mirrored(self.read_sense("<=, >= or = after a bound")), side)
        cdef Token name = self.token
        cdef int column = self.read_column()
        if begins_with_name and self.kind == WORD and spells(self.token, "FREE"):
            given = Interval(-INFINITY, INFINITY)
            self.advance()
        elif begins_with_name or self.kind in b"<>=":
            self.read_limit(&given, "<=, >=, = or free")
        self.finish_statement(given, line)
        cdef Interval* bounds = &(<Variable*>self.columns.base)[column].bounds
        self.set_bound(&bounds.lower, given.lower, name, line)
        return self.set_bound(&bounds.upper, given.upper, name, line)

    cdef int set_bound(self, double* bound, double value, Token name, Py_ssize_t line) except -1:
        if isnan(value):
            return 0
        if isfinite(bound[0]) and bound[0] != value and "twice" not in self.doubts:
            cause = f"a bound of column {quoted(name)} is given twice; the later value is used"
            self.doubts["twice"] = line, cause
        bound[0] = value
        return 0

    cdef int read_integer(self, bint binary) except -1:
        if self.first_integer is None:
            self.first_integer = decoded(self.token), self.line
        if self.kind == WORD and self.column_table.find(self.token) < 0:
            self.warn("integer column {} is in no row and has no cost or bound; it is kept", self.token)
        cdef int column = self.read_column()
        (<Variable*>self.columns.base)[column].binary |= binary
        return 0

    cdef int complete_bounds(self) except -1:
        cdef Variable* column
        cdef Py_ssize_t k
        for k in range(self.columns.count):
            column = <Variable*>self.columns.base + k
            if isnan(column.bounds.lower) and column.bounds.upper < 0 and "negative" not in self.doubts:
                name = quoted((<Token*>self.column_table.tokens.base)[k])
                cause = f"column {name} has a negative upper bound and no lower one, which stays 0"
                self.doubts["negative"] = None, cause
            if isnan(column.bounds.lower):
                column.bounds.lower = 0
            if isnan(column.bounds.upper):
                column.bounds.upper = INFINITY
            if column.binary:
                column.bounds = Interval(max(column.bounds.lower, 0), min(column.bounds.upper, 1))
        return 0

    cdef object fault(self, Py_ssize_t line, str cause):
        """For a fault that shows only when the tokens have moved past its line."""
        return InputError(f"{self.name}, line {line}: {cause}")
