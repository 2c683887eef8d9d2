"""VTK's three compressors. None unpacks much more than the size that a block is said to have."""

import lzma
import zlib
from collections.abc import Callable

_LZMA_MEMORY = 1 << 27
_LZ4_MIN_MATCH = 4


def _zlib(block: bytes, size: int) -> bytes:
    unpacker = zlib.decompressobj()
    content = unpacker.decompress(block, size + 1)
    return content if unpacker.eof else b""


def _lzma(block: bytes, size: int) -> bytes:
    unpacker = lzma.LZMADecompressor(memlimit=_LZMA_MEMORY)
    content = unpacker.decompress(block, size + 1)
    return content if unpacker.eof else b""


def _lz4(block: bytes, size: int) -> bytes:
    """An LZ4 block alternates plain bytes with copies of earlier output.

    The `lz4` package would add over 3 MB to the executable for this rare choice.
    """
    output, position = bytearray(), 0

    def length(start: int) -> int:
        nonlocal position
        total, goes_on = start, start == 15
        while goes_on and position < len(block):
            total, goes_on = total + block[position], block[position] == 255
            position += 1
        return total

    while position < len(block):
        token, position = block[position], position + 1
        plain = length(token >> 4)
        output += block[position : position + plain]
        position += plain + 2
        if position > len(block):
            break
        distance = int.from_bytes(block[position - 2 : position], "little")
        count = length(token & 15) + _LZ4_MIN_MATCH
        if not 0 < distance <= len(output) <= size - count:
            return b""
        start = len(output) - distance
        output += (output[start : start + count] * -(-count // distance))[:count]
    return bytes(output)


UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": _zlib,
    "vtkLZMADataCompressor": _lzma,
    "vtkLZ4DataCompressor": _lz4,
}
"""Each takes a block and its stated size. The result has another size if the block is damaged."""
