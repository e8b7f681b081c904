package dev.recov.runtime;

import java.lang.ref.WeakReference;
import jdk.internal.vm.annotation.DontInline;

/** One thread's records. Internal: public only so that instrumented code can hold it. */
public final class ThreadLog extends Lane {
  private static final long CLOCK = Core.clock();
  private static final int FIRST_BLOCK = 512;
  private static final int LARGEST_BLOCK = 512 * 1024;

  /** A thread that lost the clock within this many bytes spins for about two microseconds. */
  private static final int SHORT_TURN = 200;

  private static final int SPINS = 100;

  /**
   * The clock as this thread left it. A handler whose probe overflowed the stack cannot call
   * anything, so it stores its frame's serial here, which sends the next probe to {@link #prepare}.
   */
  public long tick;

  /**
   * The serial of the latest frame. Serials go -2, -4 and so on: never a time, and with the odd
   * numbers left to say that the frame is gone.
   */
  public long serial;

  /** Where the latest record of an exception that left a method ends. */
  long unwoundAt = -1;

  final long threadId;
  private final WeakReference<Thread> thread;
  private long lastTick;
  private long tickedAt;

  ThreadLog(Thread thread, long threadId) {
    super(Core.openThreadLane(Identities.of(thread), thread.getName()), FIRST_BLOCK, LARGEST_BLOCK);
    this.thread = new WeakReference<>(thread);
    this.threadId = threadId;
  }

  /** Every thread's next record comes after the time that this gives. */
  static long advanceClock() {
    return MEMORY.getAndAddLong(null, CLOCK, 1) + 1;
  }

  /** Where the next record goes. A thread that runs alone only reads the clock. */
  long begin() {
    if (MEMORY.getLongVolatile(null, CLOCK) != tick || position > limit) {
      prepare();
    }
    return position;
  }

  void append(int kind, long payload) {
    commit(put(begin(), kind, payload));
  }

  /** Commits a record that is of no frame, and so does not change how the thread has ended. */
  void commitAside(long end) {
    boolean followsUnwinding = position == unwoundAt;
    commit(end);
    if (followsUnwinding) {
      unwoundAt = end;
    }
  }

  /** How many frames were entered after the one with this serial. */
  long framesSince(long frame) {
    return (frame - serial) >> 1;
  }

  boolean hasEnded() {
    Thread owner = thread.get();
    return owner == null || !owner.isAlive();
  }

  /** A library beneath the thread's last frame may have caught it. */
  boolean endedByException() {
    return position == unwoundAt && hasEnded();
  }

  @DontInline
  private void prepare() {
    boolean beginsBlock = position > limit;
    if (beginsBlock) {
      flush();
    }
    if (!beginsBlock && position - tickedAt < SHORT_TURN) {
      giveWay();
    }
    long now = advanceClock();
    // A block begins with the time itself, so that it can be read without those before it.
    long end =
        beginsBlock ? put(position, Tags.TIME, now) : put(position, Tags.TICK, now - lastTick);
    if (tick < 0) {
      long gone = tick & 1;
      end = put(end, Tags.LOST, framesSince(tick + gone) << 1 | gone);
    }
    commit(end);
    tick = now;
    lastTick = now;
    tickedAt = end;
  }

  /**
   * Passing the clock between cores costs more than many probes, so the other may keep it a while.
   */
  private static void giveWay() {
    for (int spin = 0; spin < SPINS; spin++) {
      Thread.onSpinWait();
    }
  }
}
