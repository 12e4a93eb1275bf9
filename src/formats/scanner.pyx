"""What the text parsers share: lines, tokens, numbers, a table of names and growing arrays."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, isinf
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, strtod
from libc.string cimport memchr, memset

import numpy as np

from iipm._core.errors import InputError

cdef enum:
    # Fits in 64 bits.
    MACHINE_DIGITS = 19
    # Ten to this power is the largest that a double holds exactly.
    EXACT_POWER = 22
    # No double, nor a midpoint of two, has more significant digits.
    DECIDING_DIGITS = 770
    # Well past the 17 to 21 digits with which programs print a double.
    LONG_DIGITS = 25
    LINES_BETWEEN_SIGNAL_CHECKS = 65536
    LONGEST_QUOTE = 60

INFINITE = 1e20
cdef double[EXACT_POWER + 1] POWERS_OF_TEN = [float(10**power) for power in range(EXACT_POWER + 1)]
# Differs between processes, so that no file makes its names collide. Results do not depend on it.
cdef uint64_t HASH_SEED = <uint64_t><Py_ssize_t>hash("names")


cdef class Records:
    def __cinit__(self, dtype):
        self.dtype = dtype
        self.width = dtype.itemsize
        self.storage = bytearray()

    cdef void* append(self) except NULL:
        cdef Py_ssize_t used = self.count * self.width
        if used == len(self.storage):
            PyByteArray_Resize(self.storage, 2 * used + 64 * self.width)
            self.base = PyByteArray_AS_STRING(self.storage)
        self.count += 1
        return memset(self.base + used, 0, self.width)

    cdef object array(self):
        return np.frombuffer(self.storage, self.dtype, self.count)


cdef object TOKEN = np.dtype([("text", np.uintp), ("size", np.intp)])


cdef inline uint64_t mix(uint64_t bits) noexcept:
    bits *= 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 32)


cdef inline uint64_t key_of(Token name) noexcept:
    """Text has no zero bytes, so a lowest byte of zero marks a hash."""
    cdef uint64_t key = 0
    cdef Py_ssize_t k
    if name.size <= 8:
        for k in range(name.size):
            key = key << 8 | <unsigned char>name.text[k]
        return key
    key = HASH_SEED
    for k in range(name.size):
        key = mix(key ^ <unsigned char>name.text[k])
    return key << 8


cdef class NameTable:
    def __cinit__(self):
        self.tokens = Records(TOKEN)
        self.mask = 63
        self.grow()

    def __dealloc__(self):
        free(self.slots)

    cdef Slot* slot(self, uint64_t key, Token name) noexcept:
        """The one that holds the name, or else the empty one that would."""
        cdef const Token* tokens = <const Token*>self.tokens.base
        cdef size_t place = mix(mix(key ^ HASH_SEED)) & self.mask
        while self.slots[place].number:
            if self.slots[place].key == key:
                if key & 0xFF or same(tokens[self.slots[place].number - 1], name):
                    break
            place = (place + 1) & self.mask
        return self.slots + place

    cdef int grow(self) except -1:
        cdef int k
        cdef Slot* slots = <Slot*>calloc(2 * (self.mask + 1), sizeof(Slot))
        if slots == NULL:
            raise MemoryError
        free(self.slots)
        self.slots = slots
        self.mask = 2 * self.mask + 1
        for k in range(self.count):
            name = (<Token*>self.tokens.base)[k]
            self.slot(key_of(name), name)[0] = Slot(key_of(name), k + 1)
        return 0

    cdef int find(self, Token name) noexcept:
        return self.slot(key_of(name), name).number - 1

    cdef int add(self, Token name) except -1:
        if 2 * <size_t>self.count > self.mask:
            self.grow()
        cdef uint64_t key = key_of(name)
        cdef Slot* slot = self.slot(key, name)
        if slot.number == 0:
            (<Token*>self.tokens.append())[0] = name
            self.count += 1
            slot[0] = Slot(key, self.count)
        return slot.number - 1

    cdef list names(self):
        cdef int k
        return [decoded((<Token*>self.tokens.base)[k]) for k in range(self.count)]


cdef bint spells(Token token, const char* word) noexcept:
    cdef Py_ssize_t k
    cdef char letter
    for k in range(token.size):
        letter = token.text[k]
        if word[k] == 0 or word[k] != (letter - 32 if c'a' <= letter <= c'z' else letter):
            return False
    return word[token.size] == 0


cdef str decoded(Token token):
    return token.text[:token.size].decode("utf-8", "replace")


cdef str quoted(Token token):
    return quote(decoded(token))


def quote(text):
    """Text from a file as a message shows it: short, and with nothing that a terminal would obey."""
    shown = "".join([c if c.isprintable() else ascii(c)[1:len(ascii(c)) - 1] for c in text[:LONGEST_QUOTE]])
    return f'"{shown}..."' if len(text) > LONGEST_QUOTE else f'"{shown}"'


cdef bint parse_exponent(const char* at, const char* end, long long* exponent) noexcept:
    """Add the exponent that is spelled from `at` to `end`: E or D, perhaps a sign, and digits."""
    cdef long long size = 0
    if at[0] not in b"eEdD":
        return False
    at += 1
    cdef bint negative = at < end and at[0] == c'-'
    if at < end and at[0] in b"+-":
        at += 1
    if at == end:
        return False
    while at < end and is_digit(at[0]):
        size = min(10 * size + (at[0] - c'0'), 1000000000000LL)
        at += 1
    exponent[0] += -size if negative else size
    return at == end


cdef double round_digits(const char* at, const char* end, long long exponent) noexcept:
    """The double nearest to the integer spelled by the digits from `at` to `end`, times ten to `exponent`."""
    # strtod is given no decimal point, whose spelling would depend on the locale.
    cdef char[DECIDING_DIGITS + 32] spelled
    cdef int count = 0
    while at < end:
        if is_digit(at[0]) and (count or at[0] != c'0'):
            if count < DECIDING_DIGITS:
                spelled[count] = at[0]
                count += 1
            else:
                exponent += 1
                if at[0] != c'0':
                    spelled[count - 1] = c'1'
        at += 1
    # snprintf would cost as much as strtod. Any exponent of 9999 or more in size gives infinity or zero.
    cdef int place, size = <int>min(max(exponent, -exponent), 9999)
    spelled[count], spelled[count + 1], spelled[count + 6] = c'e', c'-' if exponent < 0 else c'+', 0
    for place in range(count + 5, count + 1, -1):
        spelled[place] = c'0' + size % 10
        size //= 10
    return strtod(spelled, NULL)


cdef class Scanner:
    def __init__(self, bytes data not None, str name not None, bytes comment_marks, bytes separators=b""):
        self.data = data
        self.name = name
        self.doubts = {}
        # Not in one chain: older Cythons then convert `data` for the first target alone.
        self.following = data
        self.line_start = self.line_end = self.at = self.following
        self.end = self.at + len(data)
        # 0x1A is the end-of-file mark of DOS.
        for letter in b" \t\r\v\f\x1a" + separators:
            self.separates[letter] = True
        for letter in comment_marks:
            self.starts_comment[letter] = True

    cdef int next_line(self) except -1:
        while self.following < self.end:
            self.line += 1
            if self.line % LINES_BETWEEN_SIGNAL_CHECKS == 0:
                PyErr_CheckSignals()
            if self.following[0] == c'\n':  # a small compressed file can hold millions
                self.line_start = self.line_end = self.following
                self.following += 1
                continue
            self.line_start = self.at = self.following
            self.line_end = <const char*>memchr(self.at, c'\n', self.end - self.at)
            if self.line_end == NULL:
                self.line_end = self.end
            self.following = self.line_end + (self.line_end < self.end)
            while self.at < self.line_end and self.separates[<unsigned char>self.at[0]]:
                self.at += 1
            if self.at < self.line_end and not self.starts_comment[<unsigned char>self.at[0]]:
                return 1
        self.at = self.line_end
        return 0

    cdef bint next_token(self, Token* token) noexcept:
        cdef const char* at = self.at
        while at < self.line_end and self.separates[<unsigned char>at[0]]:
            at += 1
        token.text = at
        while at < self.line_end and not self.separates[<unsigned char>at[0]]:
            at += 1
        token.size = at - token.text
        self.at = at
        return token.size > 0

    cdef bint parse(self, Token token, double* value) noexcept:
        cdef const char* at = token.text
        cdef const char* end = at + token.size
        cdef const char* point = NULL
        cdef uint64_t mantissa = 0
        cdef Py_ssize_t digits = 0
        cdef double sign = -1.0 if at < end and at[0] == c'-' else 1.0
        if at < end and at[0] in b"+-":
            at += 1
        cdef Token unsigned_part = Token(at, end - at)
        while at < end:
            if is_digit(at[0]):
                mantissa = 10 * mantissa + <unsigned char>(at[0] - c'0')
                digits += digits > 0 or mantissa > 0
            elif at[0] == c'.' and point == NULL:
                point = at
            else:
                break
            at += 1
        self.long_number = digits >= LONG_DIGITS
        if at - unsigned_part.text == (point != NULL):
            value[0] = sign * INFINITY
            return spells(unsigned_part, "INF") or spells(unsigned_part, "INFINITY")
        cdef long long exponent = 0 if point == NULL else point + 1 - at
        if at < end and not parse_exponent(at, end, &exponent):
            return False
        if digits == 0:
            value[0] = sign * 0.0
        elif digits > MACHINE_DIGITS or mantissa >> 53 or not -EXACT_POWER <= exponent <= EXACT_POWER:
            value[0] = sign * round_digits(unsigned_part.text, at, exponent)
        elif exponent < 0:
            # Both operands are exact, so the one rounding is the right one (Clinger, 1990).
            value[0] = sign * (<double>mantissa / POWERS_OF_TEN[-exponent])
        else:
            value[0] = sign * (<double>mantissa * POWERS_OF_TEN[exponent])
        return True

    cdef double number(self, Token token, bint may_be_infinite) except? -1:
        cdef double value = 0
        if not self.parse(token, &value):
            if memchr(token.text, c',', token.size) != NULL:
                raise self.error(f"{quoted(token)} is not a number: write a decimal point, and no comma")
            raise self.error(f"{quoted(token)} is not a number")
        if isinf(value) and not may_be_infinite:
            raise self.error(f"{quoted(token)} is not a finite number")
        return value

    cdef int warn(self, str message, Token name) except -1:
        if message not in self.doubts:
            self.doubts[message] = self.line, message.format(quoted(name))
        return 0

    cpdef object error(self, str cause):
        """The exception for a fault on the current line."""
        if self.line_end == self.end and "cut off" not in cause:
            cause += " (the file ends within this line: is it cut off?)"
        return InputError(f"{self.name}, line {max(self.line, 1)}: {cause}")
