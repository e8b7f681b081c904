package dev.recov.runtime;

/** How a reference is written: a box or a short string by value, and any other by its id. */
final class Values {
  static final char NO_BOX = 0;

  /** Strings up to this many bytes are written by value, which is cheaper than giving an id. */
  private static final int SHORT_TEXT = 64;

  private Values() {}

  static boolean isShort(String text) {
    return Lane.byteLength(text) <= SHORT_TEXT;
  }

  /** The descriptor of the primitive in a box, or {@link #NO_BOX}. */
  static char boxed(Object value) {
    if (value instanceof Number) {
      return boxedNumber(value);
    }
    return value instanceof Character ? 'C' : value instanceof Boolean ? 'Z' : NO_BOX;
  }

  static boolean isImmutable(Object value) {
    return value instanceof String || boxed(value) != NO_BOX;
  }

  /** Getting an id may take a lock, so it must come before a record is begun. */
  static long idUnlessByValue(Object value) {
    boolean isByValue = value instanceof String text ? isShort(text) : boxed(value) != NO_BOX;
    return isByValue ? 0 : Identities.of(value);
  }

  /** {@code id} is from {@link #idUnlessByValue}. Returns the new end. */
  static long put(long at, Object value, long id) {
    if (id != 0 || value == null) {
      return Lane.put(at, Tags.OBJECT, id);
    }
    return value instanceof String text
        ? Lane.putText(at, text, Lane.byteLength(text))
        : putBox(at, value, boxed(value));
  }

  static long putBox(long at, Object box, char descriptor) {
    long bits =
        switch (descriptor) {
          case 'I' -> (Integer) box;
          case 'C' -> (Character) box;
          case 'Z' -> (Boolean) box ? 1 : 0;
          case 'D' -> Double.doubleToRawLongBits((Double) box);
          case 'F' -> Float.floatToRawIntBits((Float) box);
          default -> ((Number) box).longValue();
        };
    long end = Lane.putNumber(at, Tags.BOX, bits);
    Lane.MEMORY.putByte(null, end, (byte) descriptor);
    return end + 1;
  }

  private static char boxedNumber(Object number) {
    if (number instanceof Integer) {
      return 'I';
    } else if (number instanceof Long) {
      return 'J';
    } else if (number instanceof Double) {
      return 'D';
    } else if (number instanceof Float) {
      return 'F';
    } else if (number instanceof Short) {
      return 'S';
    }
    return number instanceof Byte ? 'B' : NO_BOX;
  }
}
