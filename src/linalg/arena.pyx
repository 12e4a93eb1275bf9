"""Ownership of C arrays, and the clock."""

from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

cdef extern from *:
    """
    #ifdef _WIN32
    #include <windows.h>
    static double iipm_clock(void) {
        LARGE_INTEGER ticks, rate;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&rate);
        return (double)ticks.QuadPart / (double)rate.QuadPart;
    }
    #else
    #include <time.h>
    static double iipm_clock(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }
    #endif

    #ifdef __linux__
    #include <sys/mman.h>
    #include <unistd.h>
    #endif
    static void iipm_prefer_huge_pages(char* block, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t skip = -(size_t)block % 4096;
        madvise(block + skip, size - skip, MADV_HUGEPAGE);
    #endif
    }
    static void iipm_return_pages(char* block, size_t size) {
    #ifdef __linux__
        size_t page = sysconf(_SC_PAGESIZE), skip = -(size_t)block % page;
        madvise(block + skip, (size - skip) / page * page, MADV_DONTNEED);
    #endif
    }
    """
    void iipm_return_pages(char* block, size_t size) noexcept nogil
    void iipm_prefer_huge_pages(char* block, size_t size) noexcept nogil
    double iipm_clock() noexcept nogil
    const bint IIPM_CHECKED

cdef enum:
    # Small arrays share a block: a tiny problem would otherwise spend a tenth of its time in malloc.
    SHARED_BLOCK = 8192
    LARGEST_SHARED = 2048
    # Room for the link to the previous block; also the alignment of every array.
    HEADER = 16
    # As in NumPy, arrays of this many bytes ask for huge pages: they are quicker to map and to walk.
    SMALLEST_HUGE = 1 << 22


cdef class Arena:
    def __dealloc__(self):
        cdef void* block
        while self._blocks != NULL:
            block = self._blocks
            self._blocks = (<void**>block)[0]
            free(block)

    cdef void* allocate(self, Py_ssize_t count, size_t width) except NULL nogil:
        cdef size_t size = count * width
        cdef bint shared = size <= LARGEST_SHARED and not IIPM_CHECKED
        cdef char* block = NULL
        if shared:
            size = (size + HEADER) & ~<size_t>(HEADER - 1)
        if not shared or size > self._room:
            if count >= 0 and <double>count * width < 9e18:
                block = <char*>(malloc(HEADER + SHARED_BLOCK) if shared else calloc(HEADER + size, 1))
            if block == NULL:
                with gil:
                    raise MemoryError(f"cannot allocate {<double>count * width / 1e9:.3g} GB")
            if size >= SMALLEST_HUGE:
                iipm_prefer_huge_pages(block, size)
            (<void**>block)[0] = self._blocks
            self._blocks = block
            if not shared:
                return block + HEADER
            self._spare = block + HEADER
            self._room = SHARED_BLOCK
        block = self._spare
        self._spare += size
        self._room -= size
        return memset(block, 0, size)

    cdef double* doubles(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.allocate(count, sizeof(double))

    cdef int* ints(self, Py_ssize_t count) except NULL nogil:
        return <int*>self.allocate(count, sizeof(int))


cdef void discard(Py_ssize_t count, double* values) noexcept nogil:
    if count * sizeof(double) >= SMALLEST_HUGE:
        iipm_return_pages(<char*>values, count * sizeof(double))


cdef double clock() noexcept nogil:
    return iipm_clock()
