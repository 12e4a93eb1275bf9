"""What a file may ask of us. docs/files.md states these; each is far above any published problem."""

# Rows or variables, a matrix block counting as its triangle. This holds a block's order below 22,361, and
# so its square within the 32-bit sizes of BLAS.
MAX_DIMENSION = 250_000_000
# Bytes after decompression. An entry takes several, so every count of entries fits in 32 bits.
MAX_BYTES = 4 * 2**30
# Real files shrink 3 to 50 times. Past both of these, compressed data is refused before it fills the memory.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE = 256 * 2**20


def decompression_limit(compressed_size: int) -> int:
    return min(MAX_BYTES, max(EXPANSION_ALLOWANCE, MAX_EXPANSION * compressed_size))
