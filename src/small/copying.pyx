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


def copy_members(dict arrays, int threads):
    """For each contiguous array of doubles: its copy, and which of its members have only plain numbers."""
    cdef Py_ssize_t total = sum([array.size for array in arrays.values()])
    cdef Team team = Team(max(<int>min(threads, total / COPIED_BY_THREAD), 1))
    cdef Copy job
    # One block, which malloc keeps for the next batch. Several it gives back, and fresh pages are slow.
    block, copies = np.empty(total), {}
    for name, given in arrays.items():
        kept, plain = copies[name] = block[: given.size].reshape(given.shape), np.empty(len(given), bool)
        block = block[given.size :]
        job = Copy(data(given), data(kept), <char*>data(plain), len(given), given[:1].size)
        with nogil:
            team.run(copy_share, &job)
    return copies


cdef void copy_share(void* context, int member, int members) noexcept nogil:
    cdef Copy* job = <Copy*>context
    cdef Py_ssize_t k
    for k in range(share_start(job.count, member, members), share_start(job.count, member + 1, members)):
        job.plain[k] = copy_within(job.size, job.given + k * job.size, 0, PLAIN_SIZE, job.kept + k * job.size)
