"""Ownership of C arrays, and the clock."""

from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

cdef extern from * nogil:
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
    static void* iipm_map(size_t size) {
        void* block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block == MAP_FAILED) return NULL;
        /* Not at the ends, where a huge page would be mapped for the header's or a neighbour's sake. */
        size_t huge = 1 << 21, first = (size_t)block / huge + 1, end = ((size_t)block + size) / huge;
        if (first < end) madvise((void*)(first * huge), (end - first) * huge, MADV_HUGEPAGE);
        return block;
    }
    #define iipm_unmap munmap
    static void iipm_return_pages(char* start, size_t size) {
        size_t page = sysconf(_SC_PAGESIZE), skip = -(size_t)start % page;
        madvise(start + skip, (size - skip) / page * page, MADV_DONTNEED);
    }
    #else
    #define iipm_map(size) calloc(size, 1)
    #define iipm_unmap(block, size) free(block)
    #define iipm_return_pages(start, size) ((void)0)
    #endif

    #ifdef __GLIBC__
    #include <malloc.h>
    #define iipm_trim_heap() malloc_trim(0)
    #else
    #define iipm_trim_heap() ((void)0)
    #endif
    """
    void iipm_trim_heap() noexcept
    double iipm_clock() noexcept
    void* iipm_map(size_t size) noexcept
    void iipm_unmap(void* block, size_t size) noexcept
    void iipm_return_pages(char* start, size_t size) noexcept
    const bint IIPM_CHECKED

cdef enum:
    # Small arrays share a block: a tiny problem would otherwise spend a tenth of its time in malloc.
    SHARED_BLOCK = 8192
    LARGEST_SHARED = 2048
    # Room for a Block; also the alignment of every array.
    HEADER = 16
    CACHE_LINE = 64
    # A larger array has pages of its own, huge ones where possible. Unlike malloc's, they take no memory
    # until they are written, and none after they are freed.
    SMALLEST_MAPPED = 1 << 20


cdef struct Block:
    Block* previous
    size_t mapped  # bytes, or 0 if it is from malloc


cdef Block* new_block(size_t size, bint zeroed) noexcept nogil:
    cdef bint mapped = size >= SMALLEST_MAPPED and not IIPM_CHECKED
    cdef Block* block = <Block*>(iipm_map(size) if mapped else calloc(size, 1) if zeroed else malloc(size))
    if block != NULL:
        block.mapped = size if mapped else 0
    return block


cdef class Arena:
    def __dealloc__(self):
        cdef Block* block
        while self._blocks != NULL:
            block = <Block*>self._blocks
            self._blocks = block.previous
            if block.mapped:
                iipm_unmap(block, block.mapped)
            else:
                free(block)

    cdef void* allocate(self, Py_ssize_t count, size_t width) except NULL nogil:
        return carve(self, count, width, True)

    cdef void* allocate_raw(self, Py_ssize_t count, size_t width) except NULL nogil:
        cdef char* start = <char*>carve(self, count + CACHE_LINE // width, width, False)
        return start + (-<size_t>start & (CACHE_LINE - 1))

    cdef double* doubles(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.allocate(count, sizeof(double))

    cdef int* ints(self, Py_ssize_t count) except NULL nogil:
        return <int*>self.allocate(count, sizeof(int))


cdef inline void* carve(Arena self, Py_ssize_t count, size_t width, bint zeroed) except NULL nogil:
    cdef size_t size = count * width
    cdef bint shared = size <= LARGEST_SHARED and not IIPM_CHECKED
    cdef Block* block = NULL
    if shared:
        size = (size + HEADER) & ~<size_t>(HEADER - 1)
    if not shared or size > self._room:
        if count >= 0 and <double>count * width < 9e18:
            block = new_block(HEADER + (<size_t>SHARED_BLOCK if shared else size), zeroed and not shared)
        if block == NULL:
            with gil:
                raise MemoryError(f"cannot allocate {<double>count * width / 1e9:.3g} GB")
        block.previous, self._blocks = <Block*>self._blocks, block
        if not shared:
            return <char*>block + HEADER
        self._spare = <char*>block + HEADER
        self._room = SHARED_BLOCK
    self._spare += size
    self._room -= size
    return memset(self._spare - size, 0, size) if zeroed else <void*>(self._spare - size)


cdef void discard(Py_ssize_t count, double* values) noexcept nogil:
    if count * sizeof(double) >= SMALLEST_MAPPED:
        iipm_return_pages(<char*>values, count * sizeof(double))


def trim_heap():
    """Has the C library hand its freed memory back to the system."""
    iipm_trim_heap()


cdef double clock() noexcept nogil:
    return iipm_clock()
