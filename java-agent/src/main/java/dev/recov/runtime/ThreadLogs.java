package dev.recov.runtime;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;

/** Finds the current thread's log. Not a ThreadLocal, which some pools erase between tasks. */
final class ThreadLogs {
  /** Read directly, because a program may override {@code Thread.getId}. */
  private static final long THREAD_ID = Lane.MEMORY.objectFieldOffset(Thread.class, "tid");

  private static final int CACHE_SIZE = 4096;
  private static final int FEWEST_WORTH_RETIRING = 64;
  private static final ThreadLog[] CACHE = new ThreadLog[CACHE_SIZE];
  private static final Map<Long, ThreadLog> OPEN = new HashMap<>();
  private static int retireAt = FEWEST_WORTH_RETIRING;
  private static boolean retiredOneWithException;

  private ThreadLogs() {}

  static ThreadLog current() {
    Thread thread = Thread.currentThread();
    long id = Lane.MEMORY.getLong(thread, THREAD_ID);
    ThreadLog log = CACHE[(int) id & CACHE_SIZE - 1];
    return log != null && log.threadId == id ? log : find(thread, id);
  }

  static synchronized boolean anyEndedByException() {
    boolean found = retiredOneWithException;
    for (ThreadLog log : OPEN.values()) {
      found |= log.endedByException();
    }
    return found;
  }

  private static synchronized ThreadLog find(Thread thread, long id) {
    ThreadLog log = OPEN.get(id);
    if (log == null) {
      if (OPEN.size() >= retireAt) {
        retireEnded();
      }
      log = new ThreadLog(thread, id);
      OPEN.put(id, log);
    }
    CACHE[(int) id & CACHE_SIZE - 1] = log;
    return log;
  }

  private static void retireEnded() {
    for (Iterator<ThreadLog> logs = OPEN.values().iterator(); logs.hasNext(); ) {
      ThreadLog log = logs.next();
      if (log.hasEnded()) {
        retiredOneWithException |= log.endedByException();
        logs.remove();
        log.close();
      }
    }
    retireAt = Math.max(FEWEST_WORTH_RETIRING, OPEN.size() * 2);
  }
}
