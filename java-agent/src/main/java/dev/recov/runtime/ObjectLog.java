package dev.recov.runtime;

import java.lang.reflect.Array;

/** What is said once about each object. Its writers hold its lock. */
final class ObjectLog extends Lane {
  private static final int LONGEST_TEXT = 256 * 1024;
  private static final int BLOCK = 4 * LONGEST_TEXT;

  /** Here, since writing them next to the table would slow every thread that reads that. */
  long nextId = Identities.UNIDENTIFIED + 1;

  int inTable;

  ObjectLog() {
    super(Core.openObjectLane(), BLOCK, BLOCK);
  }

  void collected(long id) {
    commit(put(room(0), Tags.COLLECTED, id));
  }

  /** Declarations are numbered by their order. The owner is the class, or a class's loader. */
  void declare(Object object, long owner, int hash) {
    int kind = Tags.DECLARE_PLAIN;
    String text = null;
    if (object instanceof String string) {
      kind = Tags.DECLARE_STRING;
      text = string;
    } else if (object instanceof Enum<?> constant) {
      kind = Tags.DECLARE_ENUM;
      text = constant.name() == null ? "" : constant.name();
    } else if (object instanceof Class<?> type) {
      kind = Tags.DECLARE_CLASS;
      text = type.getName();
    } else if (object.getClass().isArray()) {
      kind = Tags.DECLARE_ARRAY;
    }
    int textLength = text == null ? 0 : Math.min(byteLength(text), LONGEST_TEXT);
    long end = put(put(room(textLength), kind, owner), Tags.NUMBER, hash);
    if (kind == Tags.DECLARE_ARRAY) {
      end = put(end, Tags.NUMBER, Array.getLength(object));
    } else if (text != null) {
      end = putText(put(end, Tags.NUMBER, text.length()), text, textLength);
    }
    commit(end);
  }

  private long room(int textLength) {
    if (position + textLength > limit) {
      flush();
    }
    return position;
  }
}
