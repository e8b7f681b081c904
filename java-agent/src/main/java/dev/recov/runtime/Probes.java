package dev.recov.runtime;

import jdk.internal.vm.annotation.DontInline;

/**
 * What instrumented code calls. No probe calls the program's own code. Internal: public only so
 * that every class can reach it.
 *
 * <p>The large ones are not inlined: a copy at each site costs the JIT more than the call costs.
 */
public final class Probes {
  private Probes() {}

  /** A method began; its arguments follow as values. */
  public static ThreadLog enter(int method) {
    ThreadLog log = ThreadLogs.current();
    log.append(Tags.ENTER, method);
    log.serial -= 2;
    return log;
  }

  /** A method is about to return. */
  public static void exit(ThreadLog log) {
    log.append(Tags.EXIT, 0);
  }

  /** An instruction without a result completed, or a loop came round. */
  public static void mark(ThreadLog log) {
    log.append(Tags.MARK, 0);
  }

  /** An instruction produced this int, short, char, byte or boolean. */
  public static void value(int value, ThreadLog log) {
    value((long) value, log);
  }

  /** An instruction produced this long. */
  public static void value(long value, ThreadLog log) {
    log.commit(Lane.putNumber(log.begin(), Tags.NUMBER, value));
  }

  /** An instruction produced this float. */
  public static void value(float value, ThreadLog log) {
    value(Float.floatToRawIntBits(value), log);
  }

  /** An instruction produced this double. */
  public static void value(double value, ThreadLog log) {
    value(Double.doubleToRawLongBits(value), log);
  }

  /** An instruction produced this reference. */
  @DontInline
  public static void value(Object value, ThreadLog log) {
    if (value instanceof String text && Values.isShort(text)) {
      log.commit(Lane.putText(log.begin(), text, Lane.byteLength(text)));
      return;
    }
    char boxed = Values.boxed(value);
    if (boxed == Values.NO_BOX) {
      log.append(Tags.OBJECT, Identities.of(value));
    } else {
      log.commit(Values.putBox(log.begin(), value, boxed));
    }
  }

  /** This was in a variable that the option {@code redact} names. It writes no record. */
  public static void secret(Object value) {
    if (value instanceof String text) {
      Core.secret(text.toCharArray());
    } else if (value instanceof char[] letters) {
      Core.secret(letters);
    } else if (value instanceof StringBuilder builder) {
      Core.secret(builder.toString().toCharArray());
    }
  }

  /** Two references are compared. Values written without an id hide the outcome. */
  public static void compare(Object left, Object right, ThreadLog log) {
    value(left == right ? 1 : 0, log);
  }

  /** A constructor's call to {@code super} or {@code this} returned. */
  @DontInline
  public static void initialised(Object self, ThreadLog log) {
    log.append(Tags.INITIALISED, Identities.of(self));
  }

  /** A handler was entered, by its index in the method's exception table. */
  @DontInline
  public static void caught(Throwable thrown, ThreadLog log, long frame, int handler) {
    long id = Identities.of(thrown);
    long end = Lane.put(log.begin(), Tags.CAUGHT, log.framesSince(frame));
    log.commit(Lane.put(Lane.put(end, Tags.OBJECT, id), Tags.NUMBER, handler));
  }

  /** An exception is leaving a method. */
  @DontInline
  public static void unwound(Throwable thrown, ThreadLog log, long frame) {
    long id = Identities.of(thrown);
    long end = Lane.put(log.begin(), Tags.UNWOUND, log.framesSince(frame));
    log.commit(Lane.put(end, Tags.OBJECT, id));
    log.unwoundAt = log.position;
  }
}
