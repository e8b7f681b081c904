package dev.recov.runtime;

import java.lang.reflect.Array;

/**
 * Gives objects stable ids, and declares each to the core once. Looking an object up takes no lock;
 * only meeting it for the first time does. Internal: public only so that the agent can reach it.
 */
public final class Identities {
  /** Stands for an object met while the heap was too full to remember it. Null is 0. */
  private static final long UNIDENTIFIED = 1;

  private static final int SMALLEST_TABLE = 4096;
  private static final int LONGEST_TEXT = 256 * 1024;
  private static final int BLOCK = 4 * LONGEST_TEXT;
  private static final Lane DECLARATIONS = new Lane(Core.openObjectLane(), BLOCK, BLOCK);

  /** Open addressing, at most half full. Replaced whole, so that readers need no lock. */
  private static volatile Identity[] table = new Identity[SMALLEST_TABLE];

  private static int used;
  private static long nextId = UNIDENTIFIED + 1;

  private Identities() {}

  /** The id of an object, or 0 for null. */
  public static long of(Object object) {
    if (object == null) {
      return 0;
    }
    int hash = System.identityHashCode(object);
    Identity[] entries = table;
    Identity known = entries[slotOf(entries, object, hash)];
    // Another thread may have filled an empty slot since it was found.
    if (known != null && known.refersTo(object)) {
      return known.id;
    }
    try {
      return add(object, hash);
    } catch (OutOfMemoryError e) {
      return UNIDENTIFIED;
    }
  }

  /** The slot that holds the object, or else the empty one where it belongs. */
  private static int slotOf(Identity[] entries, Object object, int hash) {
    int mask = entries.length - 1;
    for (int slot = hash & mask; ; slot = slot + 1 & mask) {
      Identity entry = entries[slot];
      if (entry == null || entry.hash == hash && entry.refersTo(object)) {
        return slot;
      }
    }
  }

  private static synchronized long add(Object object, int hash) {
    long owner = of(object instanceof Class<?> type ? type.getClassLoader() : object.getClass());
    if (used * 2 >= table.length) {
      dropCollected();
    }
    Identity[] entries = table;
    int slot = slotOf(entries, object, hash);
    if (entries[slot] == null) {
      Identity identity = new Identity(object, hash, nextId);
      declare(object, owner, hash);
      entries[slot] = identity;
      nextId++;
      used++;
    }
    return entries[slot].id;
  }

  /** Declarations are numbered by their order. The owner is the class, or a class's loader. */
  private static void declare(Object object, long owner, int hash) {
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
    int textLength = text == null ? 0 : Math.min(Lane.byteLength(text), LONGEST_TEXT);
    long end = Lane.put(Lane.put(room(textLength), kind, owner), Tags.NUMBER, hash);
    if (kind == Tags.DECLARE_ARRAY) {
      end = Lane.put(end, Tags.NUMBER, Array.getLength(object));
    } else if (text != null) {
      end = Lane.putText(Lane.put(end, Tags.NUMBER, text.length()), text, textLength);
    }
    DECLARATIONS.commit(end);
  }

  private static long room(int textLength) {
    if (DECLARATIONS.position + textLength > DECLARATIONS.limit) {
      DECLARATIONS.flush();
    }
    return DECLARATIONS.position;
  }

  private static void dropCollected() {
    Identity[] old = table;
    int alive = 0;
    for (Identity entry : old) {
      alive += entry != null && !entry.refersTo(null) ? 1 : 0;
    }
    Identity[] fresh = new Identity[Math.max(SMALLEST_TABLE, Integer.highestOneBit(alive * 6))];
    int mask = fresh.length - 1;
    for (Identity entry : old) {
      if (entry != null && entry.refersTo(null)) {
        DECLARATIONS.commit(Lane.put(room(0), Tags.COLLECTED, entry.id));
      } else if (entry != null) {
        int slot = entry.hash & mask;
        while (fresh[slot] != null) {
          slot = slot + 1 & mask;
        }
        fresh[slot] = entry;
      }
    }
    table = fresh;
    used = alive;
  }
}
