from libc.stdlib cimport atof, getenv


cdef double knob(const char* name, double default) noexcept:
    cdef const char* text = getenv(name)
    return atof(text) if text else default
