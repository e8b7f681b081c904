package dev.recov.runtime;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/**
 * What the JDK calls at its gates: the few methods through which unrecorded code can reach the
 * application's fields without naming them, or change a global setting. Internal: public only so
 * that the JDK's classes can reach it.
 */
public final class Gates {
  /** With dots, as {@code Class.getName} gives them. */
  private static final Set<String> APPLICATION = ConcurrentHashMap.newKeySet();

  private static final Set<List<Object>> REPORTED_HANDLES = ConcurrentHashMap.newKeySet();

  /** Says whether {@code redact} names a field or a class. Null until the recording begins. */
  private static volatile Predicate<String> isSecret;

  private static volatile Object systemProperties;

  private Gates() {}

  /** Begins to report. */
  public static void open(Predicate<String> secretNames) {
    systemProperties = SystemProperties.table();
    isSecret = secretNames;
  }

  /** The class of this name, with slashes, is recorded. */
  public static void addApplicationClass(String name) {
    APPLICATION.add(name.replace('/', '.'));
  }

  /** One of the setters of {@code Field} has returned. */
  public static void fieldWritten(Field field, Object holder, Class<?> caller) {
    Class<?> owner = field.getDeclaringClass();
    if (!isApplication(owner)) {
      return;
    }
    boolean isStatic = Modifier.isStatic(field.getModifiers());
    // Reading it back gives the value as the JDK has converted it.
    Object base = isStatic ? Lane.MEMORY.staticFieldBase(field) : holder;
    long offset =
        isStatic ? Lane.MEMORY.staticFieldOffset(field) : Lane.MEMORY.objectFieldOffset(field);
    Object value = read(base, offset, field.getType());
    if (isSecret.test(field.getName()) || isSecret.test(owner.getName().replace('.', '/'))) {
      Probes.secret(value);
    }
    GateRecords.fieldWrite(owner, field.getName(), isStatic ? null : holder, value, caller);
  }

  /** {@code Field.get} is about to return this value. */
  public static void fieldRead(Object value, Field field) {
    if (value != null && isApplication(field.getDeclaringClass()) && !Values.isImmutable(value)) {
      GateRecords.fieldRead(value);
    }
  }

  /** A lookup is asked for a handle to a field. */
  public static void lookUp(MethodHandles.Lookup lookup, Field field, boolean canWrite) {
    if (field != null) {
      lookUp(lookup, field.getDeclaringClass(), field.getName(), canWrite);
    }
  }

  /** Likewise, by the field's name. */
  public static void lookUp(
      MethodHandles.Lookup lookup, Class<?> owner, String name, boolean canWrite) {
    // Any other lookup may have been made on the class's behalf, by `privateLookupIn`.
    boolean isOriginal = (lookup.lookupModes() & MethodHandles.Lookup.ORIGINAL) != 0;
    handle(owner, name, canWrite, isOriginal ? lookup.lookupClass() : null);
  }

  /** {@code Unsafe} is asked for a field's offset. */
  public static void offset(Field field) {
    if (field != null) {
      handle(field.getDeclaringClass(), field.getName(), true, null);
    }
  }

  /** A field updater is asked for. */
  public static void updater(Class<?> owner, String name, Class<?> caller) {
    handle(owner, name, true, caller);
  }

  /** A setter is about to store this value in a static field of the JDK. */
  public static void settingWritten(Object value, Class<?> owner, String name) {
    if (isSecret != null) {
      GateRecords.fieldWrite(owner, name, null, value, null);
    }
  }

  /** One entry of a {@code Properties} may have changed, or if the key is null, any. */
  public static void propertyWritten(Object table, Object key) {
    if (table == systemProperties && isSecret != null) {
      if (key instanceof String name && table.getClass() == Properties.class) {
        Object value = ((Properties) table).get(name);
        GateRecords.property(name, value, SystemProperties.mayBeShown(name, value));
      } else {
        GateRecords.property(null, null, true);
      }
    }
  }

  /** {@code System.setProperties} is about to install this table. */
  public static void propertiesReplaced(Object table) {
    systemProperties = table;
    propertyWritten(table, null);
  }

  /** Replay follows a handle that the application makes for itself. */
  private static void handle(Class<?> owner, String name, boolean canWrite, Class<?> maker) {
    if (name == null || maker != null && isApplication(maker)) {
      return;
    }
    // The field may be one that a library's subclass inherits.
    Class<?> nearest = owner;
    while (nearest != null && !isApplication(nearest)) {
      nearest = nearest.getSuperclass();
    }
    if (nearest != null && REPORTED_HANDLES.add(List.of(nearest.getName(), name, canWrite))) {
      Core.fieldHandle(nearest.getName().replace('.', '/'), name, canWrite);
    }
  }

  private static boolean isApplication(Class<?> type) {
    return APPLICATION.contains(type.getName());
  }

  /** A primitive is boxed. */
  private static Object read(Object base, long offset, Class<?> type) {
    return switch (type.isPrimitive() ? type.descriptorString().charAt(0) : 'L') {
      case 'Z' -> Lane.MEMORY.getBoolean(base, offset);
      case 'B' -> Lane.MEMORY.getByte(base, offset);
      case 'C' -> Lane.MEMORY.getChar(base, offset);
      case 'S' -> Lane.MEMORY.getShort(base, offset);
      case 'I' -> Lane.MEMORY.getInt(base, offset);
      case 'J' -> Lane.MEMORY.getLong(base, offset);
      case 'F' -> Lane.MEMORY.getFloat(base, offset);
      case 'D' -> Lane.MEMORY.getDouble(base, offset);
      default -> Lane.MEMORY.getReference(base, offset);
    };
  }
}
