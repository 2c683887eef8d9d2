"""Writers of cameras' own formats, which share no code with the readers."""

import struct
import zlib

import numpy as np


def packed(values, bits):
    """The values' bytes: little-endian if they are whole, and otherwise highest bit first."""
    values = np.ravel(values)
    if bits in (8, 16):
        return values.astype(f"<u{bits // 8}").tobytes()
    return np.packbits(values[:, None].astype(int) >> np.arange(bits)[::-1] & 1).tobytes()


def write_tiff(path, image, bits, order="<", deflate=False, changes=()):
    """Grey packed pixels in one strip. `changes` replace tags."""
    data = b"".join(packed(row, bits) for row in image)
    data = zlib.compress(data) if deflate else data
    tags = {256: image.shape[1], 257: len(image), 258: bits, 259: 8 if deflate else 1, 262: 1}
    tags |= {273: 256, 277: 1, 278: len(image), 279: len(data), **dict(changes)}
    head = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HIH", 42, 8, len(tags))
    head += b"".join(struct.pack(f"{order}2H2I", tag, 4, 1, tags[tag]) for tag in sorted(tags))
    path.write_bytes(head.ljust(256, b"\0") + data)


def write_deep_png(path, pixels):
    height, width, channels = pixels.shape
    chunks = {
        b"IHDR": struct.pack(">2I2B3x", width, height, 16, {2: 4, 3: 2, 4: 6}[channels]),
        b"IDAT": zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in pixels)),
        b"IEND": b"",
    }
    content = b"\x89PNG\r\n\x1a\n"
    for name, data in chunks.items():
        content += len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)
    path.write_bytes(content)


def write_b16(path, image, colour=0):
    data = packed(image, 16)
    head = struct.pack("<4s6i", b"PCO-", 140 + len(data), 140, *image.shape[::-1], -1, colour)
    path.write_bytes(head.ljust(140, b"\0") + data)


def write_cine(path, frames, bits=16, rate=2000, times=None, compression=0):
    """`frames` is (count, height, width), or has a last axis of red, green and blue."""
    count, height, width, *colour = np.shape(frames)
    packing = {10: 256, 12: 1024}.get(bits, 0)
    stored = [frame[..., ::-1] if colour else frame for frame in frames]
    images = [packed(frame if packing else frame[::-1], bits) for frame in stored]
    settings = bytearray(12432)
    struct.pack_into("<2sH", settings, 140, b"ST", len(settings))
    for position, value in {768: rate, 800: 800, 808: 3 * bool(colour), 896: bits}.items():
        struct.pack_into("<I", settings, position, value)
    times = np.arange(count) / rate if times is None else np.asarray(times)
    stamps = (times * 2**32).astype("<u8") + np.uint64(1_700_000_000 << 32)
    blocks = struct.pack("<I2H", 8 + 4 * count, 1003, 1) + bytes(4 * count)
    blocks += struct.pack("<I2H", 8 + 8 * count, 1002, 0) + stamps.tobytes()
    table = 84 + len(settings) + len(blocks)
    head = struct.pack("<2s3H7I8x", b"CI", 44, compression, 1, 0, count, 0, count, 44, 84, table)
    depth = (8 if bits == 8 else 16) * (3 if colour else 1)
    head += struct.pack("<3I2H2I16x", 40, width, height, 1, depth, packing, len(images[0]))
    # Annotations of different lengths, so that a reader must use the table.
    records = [
        struct.pack(f"<I{8 * (k % 2)}xI", 8 + 8 * (k % 2), len(image)) + image
        for k, image in enumerate(images)
    ]
    positions = table + 8 * count + np.cumsum([0, *map(len, records[:-1])])
    path.write_bytes(
        b"".join([head, settings, blocks, positions.astype("<u8").tobytes(), *records])
    )


def write_mraw(path, frames, bits=16, rate=2000, header=".cih", colour="Mono", step=1):
    count, height, width = np.shape(frames)
    path.with_suffix(".mraw").write_bytes(b"".join(packed(frame, bits) for frame in frames))
    text = (
        f"#Camera Information Header\nScene Name : 風洞\nRecord Rate(fps) : {rate}\n"
        f"Original Total Frame : 900\nTotal Frame : {count}\nSave Step : {step}\n"
        f"Image Width : {width}\nImage Height : {height}\nColor Type : {colour}\n"
        f"Color Bit : {bits}\nFile Format : MRaw\nEffectiveBit Depth : 12\n"
        "EffectiveBit Side : Lower\n\nEND\n"
    )
    xml = f"""CIHX\0\1\n<?xml version="1.0" encoding="utf-8"?>\n<cih>
        <fileInfo><date>2024/1/1</date></fileInfo><basicInfo><comment>風洞</comment></basicInfo>
        <deviceInfo><deviceName>A camera</deviceName></deviceInfo>
        <recordInfo><recordRate>{rate}</recordRate><shutterSpeed>9000</shutterSpeed></recordInfo>
        <frameInfo><recordedFrame>900</recordedFrame><totalFrame>{count}</totalFrame>
          <skipFrame>{step}</skipFrame></frameInfo>
        <imageFileInfo><fileFormat>MRaw</fileFormat></imageFileInfo>
        <imageDataInfo><resolution><width>{width}</width><height>{height}</height></resolution>
          <colorInfo><type>{colour}</type><bit>{bits}</bit></colorInfo>
          <effectiveBit><depth>12</depth><side>Lower</side></effectiveBit></imageDataInfo>
        </cih>\n\0\2"""
    content = text if header == ".cih" else xml
    path.with_suffix(header).write_text(content, encoding="utf-8", newline="\r\n")


def write_recording(folder, ending, frames, **options):
    """Frames of 16 bits, in one of the formats that Pillow cannot write."""
    if ending == ".cine":
        write_cine(folder / "run.cine", frames, **options)
    elif ending in (".mraw", ".cih", ".cihx"):
        write_mraw(folder / "run", frames, header=ending.replace("mraw", "cih"), **options)
    else:
        for number, frame in enumerate(frames):
            path = folder / f"frame{number}{ending}"
            write_b16(path, frame) if ending == ".b16" else write_tiff(path, frame >> 2, 14, ">")
