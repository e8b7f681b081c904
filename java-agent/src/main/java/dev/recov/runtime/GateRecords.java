package dev.recov.runtime;

/**
 * Writes what {@link Gates} reports. Each report is one record with several parts, which are
 * committed together. The core's side is {@code rust-core/trace/src/gate.rs}.
 */
final class GateRecords {
  private static final int FIELD_WRITE = 0;
  private static final int FIELD_READ = 1;
  private static final int PROPERTY = 2;

  private GateRecords() {}

  /** The field is named by a hash, since a text could be taken for part of a secret. */
  static void fieldWrite(
      Class<?> owner, String name, Object holder, Object value, Class<?> caller) {
    long ownerId = Identities.of(owner);
    long holderId = Identities.of(holder);
    long callerId = Identities.of(caller);
    long valueId = Values.idUnlessByValue(value);
    ThreadLog log = ThreadLogs.current();
    long end = Lane.put(log.begin(), Tags.GATE, FIELD_WRITE);
    end = Lane.putNumber(Lane.put(end, Tags.OBJECT, ownerId), Tags.NUMBER, name.hashCode());
    end = Lane.put(Lane.put(end, Tags.OBJECT, holderId), Tags.OBJECT, callerId);
    log.commitAside(Values.put(end, value, valueId));
  }

  static void fieldRead(Object value) {
    long id = Identities.of(value);
    ThreadLog log = ThreadLogs.current();
    log.commitAside(Lane.put(Lane.put(log.begin(), Tags.GATE, FIELD_READ), Tags.OBJECT, id));
  }

  static void property(String name, Object value, boolean mayBeShown) {
    long nameId = Values.idUnlessByValue(name);
    long valueId = mayBeShown ? Values.idUnlessByValue(value) : 0;
    ThreadLog log = ThreadLogs.current();
    long end = Values.put(Lane.put(log.begin(), Tags.GATE, PROPERTY), name, nameId);
    log.commitAside(mayBeShown ? Values.put(end, value, valueId) : Lane.put(end, Tags.REDACTED, 0));
  }
}
