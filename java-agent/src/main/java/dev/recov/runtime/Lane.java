package dev.recov.runtime;

import jdk.internal.misc.Unsafe;

/**
 * An off-heap buffer with one writer. Its first eight bytes hold the address up to which records
 * are whole, so that the core can copy them at any time.
 *
 * <p>Any call here can overflow the stack. Records are therefore written past the committed end and
 * become real in {@link #commit}, after which a writer makes no further call.
 */
class Lane {
  static final Unsafe MEMORY = Unsafe.getUnsafe();

  /** Room for all that one probe writes. */
  static final int RESERVE = 192;

  private static final long STRING_BYTES = MEMORY.objectFieldOffset(String.class, "value");
  private static final long STRING_CODER = MEMORY.objectFieldOffset(String.class, "coder");
  private static final long BYTES_BASE = firstByteOffset();

  private final long handle;
  private final int largestBlock;
  private int nextBlock;
  private long block;
  long position;
  long limit = -1;

  Lane(long handle, int firstBlock, int largestBlock) {
    this.handle = handle;
    this.nextBlock = firstBlock;
    this.largestBlock = largestBlock;
  }

  /** Writes a tag (the kind, and how many bytes follow) and a payload; returns the new end. */
  static long put(long at, int kind, long payload) {
    int length = (71 - Long.numberOfLeadingZeros(payload)) >>> 3;
    MEMORY.putByte(null, at, (byte) (kind << 4 | length));
    MEMORY.putLongUnaligned(null, at + 1, payload);
    return at + 1 + length;
  }

  static long putNumber(long at, int kind, long value) {
    return put(at, kind, value << 1 ^ value >> 63);
  }

  /** Writes the first {@code length} bytes of a string as the JVM holds it: Latin-1 or UTF-16. */
  static long putText(long at, String text, int length) {
    long start = put(at, Tags.TEXT, (long) length << 1 | MEMORY.getByte(text, STRING_CODER));
    MEMORY.copyMemory(MEMORY.getReference(text, STRING_BYTES), BYTES_BASE, null, start, length);
    return start + length;
  }

  static int byteLength(String text) {
    return ((byte[]) MEMORY.getReference(text, STRING_BYTES)).length;
  }

  final void commit(long end) {
    MEMORY.putLongRelease(null, block, end);
    position = end;
  }

  /** Blocks start small and grow, so that a short-lived thread costs little. */
  final void flush() {
    int size = nextBlock;
    long fresh = Core.flush(handle, size);
    block = fresh;
    position = fresh + Long.BYTES;
    limit = fresh + size - RESERVE;
    nextBlock = size < largestBlock ? size * 4 : size;
  }

  final void close() {
    Core.close(handle);
  }

  /** Read by reflection because the constant is an int on JDK 17 and a long on JDK 25. */
  private static long firstByteOffset() {
    try {
      return Unsafe.class.getField("ARRAY_BYTE_BASE_OFFSET").getLong(null);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this JVM lays out arrays in an unknown way", e);
    }
  }
}
