package dev.recov.runtime;

import jdk.internal.vm.annotation.DontInline;

/**
 * Gives objects stable ids, and declares each to the core once. Looking an object up takes no lock;
 * only meeting it for the first time does. Internal: public only so that the agent can reach it.
 */
public final class Identities {
  /** Stands for an object met while the heap was too full to remember it. Null is 0. */
  static final long UNIDENTIFIED = 1;

  private static final int SMALLEST_TABLE = 2048;
  private static final ObjectLog LOG = new ObjectLog();

  /** Replaced whole, so that readers need no lock. */
  private static volatile IdentityTable table = new IdentityTable(SMALLEST_TABLE);

  private Identities() {}

  /** The id of an object, or 0 for null. */
  public static long of(Object object) {
    if (object == null) {
      return 0;
    }
    int hash = System.identityHashCode(object);
    Identity known = table.find(object, hash);
    if (known != null) {
      return known.id;
    }
    try {
      return add(object, hash);
    } catch (OutOfMemoryError e) {
      return UNIDENTIFIED;
    }
  }

  @DontInline
  private static long add(Object object, int hash) {
    long owner = of(object instanceof Class<?> type ? type.getClassLoader() : object.getClass());
    synchronized (LOG) {
      Identity known = table.find(object, hash);
      if (known != null) {
        return known.id;
      }
      if (LOG.inTable == table.entries.length) {
        dropCollected();
      }
      Identity identity = new Identity(object, hash, LOG.nextId);
      // Each call may overflow the stack. At worst an object is then declared again, and no id is
      // lost.
      LOG.declare(object, owner, hash);
      LOG.nextId++;
      table.put(LOG.inTable, identity);
      LOG.inTable++;
      return identity.id;
    }
  }

  private static void dropCollected() {
    Identity[] old = table.entries;
    int alive = 0;
    for (Identity entry : old) {
      alive += entry.refersTo(null) ? 0 : 1;
    }
    // It shrinks slowly, since as many again will come before the next collection.
    int least = Math.max(SMALLEST_TABLE, old.length / 2);
    IdentityTable fresh = new IdentityTable(Math.max(least, Integer.highestOneBit(alive * 3)));
    int kept = 0;
    for (Identity entry : old) {
      if (entry.refersTo(null)) {
        LOG.collected(entry.id);
      } else {
        fresh.put(kept++, entry);
      }
    }
    table = fresh;
    LOG.inTable = kept;
  }
}
