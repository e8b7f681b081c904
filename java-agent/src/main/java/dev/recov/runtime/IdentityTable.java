package dev.recov.runtime;

/**
 * Finds an object's identity. A reader takes no lock, and may miss what is being added.
 *
 * <p>References are only appended, and the index holds numbers. Storing young references at random
 * in a large array would keep the garbage collector busier than the program.
 */
final class IdentityTable {
  final Identity[] entries;

  /** Open addressing, at most half full. Each is a hash, and below it a position from 1. */
  private final long[] index;

  /** The capacity is a power of two. */
  IdentityTable(int capacity) {
    entries = new Identity[capacity];
    index = new long[2 * capacity];
  }

  Identity find(Object object, int hash) {
    int mask = index.length - 1;
    for (int slot = hash & mask; ; slot = slot + 1 & mask) {
      long found = index[slot];
      if ((int) found == 0) {
        return null;
      }
      if ((int) (found >>> 32) == hash) {
        Identity entry = entries[(int) found - 1];
        if (entry != null && entry.refersTo(object)) {
          return entry;
        }
      }
    }
  }

  void put(int position, Identity entry) {
    int mask = index.length - 1;
    int slot = entry.hash & mask;
    while (index[slot] != 0) {
      slot = slot + 1 & mask;
    }
    entries[position] = entry;
    index[slot] = (long) entry.hash << 32 | position + 1;
  }
}
