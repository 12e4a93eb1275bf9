from iipm._core.cones.semidefinite.blocks cimport Block, BlockScratch, Request
from iipm._core.linalg.threads.team cimport Team

# Operations for Blocks.sweep.
# After `factor_point`: X's factor becomes the frame, and out = S in that frame. X is the unit there.
cdef void take_frame(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil
# `out` takes the request's passage.
cdef void carry_block(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil
# Sets `outer_left` and `outer_right` from `left` and `right`.
cdef void find_outer(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil
