# Four doubles at a time: one register where the compiler targets AVX2, and plain C elsewhere.

cdef extern from * nogil:
    """
    /* The kernels are specialised by constant arguments, which works only if they are inlined. */
    #undef CYTHON_INLINE
    #ifdef _MSC_VER
    #define CYTHON_INLINE __forceinline
    #else
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif

    #ifdef __GNUC__
    #define iipm_prefetch(p) __builtin_prefetch(p, 0, 2)
    #else
    #define iipm_prefetch(p) ((void)0)
    #endif

    #if defined(__AVX2__) && (defined(__FMA__) || defined(_MSC_VER))
    #include <immintrin.h>
    typedef __m256d Lanes;
    #define lanes_load _mm256_loadu_pd
    #define lanes_store _mm256_storeu_pd
    #define lanes_spread _mm256_set1_pd
    #define lanes_gather(x, i) _mm256_setr_pd((x)[(i)[0]], (x)[(i)[1]], (x)[(i)[2]], (x)[(i)[3]])
    #define lanes_times _mm256_mul_pd
    #define lanes_plus _mm256_add_pd
    #define lanes_larger(a, b) _mm256_max_pd(_mm256_andnot_pd(_mm256_set1_pd(-0.0), b), a)
    #define lanes_less_product(c, a, b) _mm256_fnmadd_pd(a, b, c)
    static CYTHON_INLINE double lanes_total(Lanes a) {
        __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
        return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
    }
    #else
    #ifdef __GNUC__
    typedef double LanePart __attribute__((vector_size(16)));
    #define LANE_PART(first, second) ((LanePart){first, second})
    #else
    typedef double LanePart;
    #define LANE_PART(first, second) (first)
    #endif
    #define LANE_PARTS (int)(32 / sizeof(LanePart))
    #define EACH_PART(value) Lanes r; int i; for (i = 0; i < LANE_PARTS; i++) r.part[i] = value; return r
    typedef struct { LanePart part[LANE_PARTS]; } Lanes;
    static CYTHON_INLINE LanePart part_at(const double* p) { LanePart r; memcpy(&r, p, sizeof r); return r; }
    static CYTHON_INLINE Lanes lanes_load(const double* p) { EACH_PART(part_at(p + i * 4 / LANE_PARTS)); }
    static CYTHON_INLINE Lanes lanes_gather(const double* x, const int* at) {
        EACH_PART(LANE_PART(x[at[i * 4 / LANE_PARTS]], x[at[i * 4 / LANE_PARTS + 1]]));
    }
    static CYTHON_INLINE void lanes_store(double* p, Lanes a) {
        int i;
        for (i = 0; i < LANE_PARTS; i++) memcpy(p + i * 4 / LANE_PARTS, &a.part[i], sizeof(LanePart));
    }
    static CYTHON_INLINE Lanes lanes_spread(double x) { EACH_PART(LANE_PART(x, x)); }
    static CYTHON_INLINE Lanes lanes_times(Lanes a, Lanes b) { EACH_PART(a.part[i] * b.part[i]); }
    static CYTHON_INLINE Lanes lanes_plus(Lanes a, Lanes b) { EACH_PART(a.part[i] + b.part[i]); }
    static CYTHON_INLINE Lanes lanes_less_product(Lanes c, Lanes a, Lanes b) {
        EACH_PART(c.part[i] - a.part[i] * b.part[i]);
    }
    static CYTHON_INLINE Lanes lanes_larger(Lanes a, Lanes b) {
        double p[4], q[4];
        int i;
        lanes_store(p, a);
        lanes_store(q, b);
        for (i = 0; i < 4; i++) p[i] = fabs(q[i]) > p[i] ? fabs(q[i]) : p[i];
        return lanes_load(p);
    }
    static CYTHON_INLINE double lanes_total(Lanes a) {
        double p[4];
        lanes_store(p, a);
        return (p[0] + p[2]) + (p[1] + p[3]);
    }
    #endif
    """
    void prefetch "iipm_prefetch"(const double* place) noexcept
    ctypedef struct Lanes:
        pass
    Lanes load "lanes_load"(const double* place) noexcept
    Lanes gather "lanes_gather"(const double* vector, const int* places) noexcept
    void store "lanes_store"(double* place, Lanes value) noexcept
    Lanes spread "lanes_spread"(double value) noexcept
    Lanes times "lanes_times"(Lanes a, Lanes b) noexcept
    Lanes plus "lanes_plus"(Lanes a, Lanes b) noexcept
    # Of a and the size of b.
    Lanes larger "lanes_larger"(Lanes a, Lanes b) noexcept
    # c - a * b
    Lanes less_product "lanes_less_product"(Lanes c, Lanes a, Lanes b) noexcept
    double total "lanes_total"(Lanes a) noexcept
