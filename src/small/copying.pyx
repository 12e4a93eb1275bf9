"""The private copy of a batch's data, made by a team: alone it would take a quarter of the batch's time."""

from iipm._core.linalg.threads.team cimport Team, share_start
from iipm._core.linalg.vectors cimport copy_within
from iipm._core.model.problem_data cimport data

import numpy as np

# From this size on, the general intake decides what a number means.
cdef double PLAIN_SIZE = 9e19
# Entries that pay for a thread.
cdef double COPIED_BY_THREAD = 1e5


cdef struct Copy:
    const double* given
    double* kept
    char* plain
    int count
    Py_ssize_t size


def copy_members(given, int threads):
    """Of a contiguous array of doubles: the copy, and for each member whether all its numbers are plain."""
    kept, plain = np.empty(given.shape), np.empty(len(given), bool)
    cdef Copy job = Copy(data(given), data(kept), <char*>data(plain), len(given), given[:1].size)
    cdef Team team = Team(max(<int>min(threads, job.count * job.size / COPIED_BY_THREAD), 1))
    with nogil:
        team.run(copy_share, &job)
    return kept, plain


cdef void copy_share(void* context, int member, int members) noexcept nogil:
    cdef Copy* job = <Copy*>context
    cdef Py_ssize_t k
    for k in range(share_start(job.count, member, members), share_start(job.count, member + 1, members)):
        job.plain[k] = copy_within(job.size, job.given + k * job.size, 0, PLAIN_SIZE, job.kept + k * job.size)
