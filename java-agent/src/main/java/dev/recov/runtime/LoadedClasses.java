package dev.recov.runtime;

import java.lang.ref.Reference;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Saves what the JVM chose for each class, and libraries can see: its identity hash, and the order
 * in which reflection listed its methods.
 */
final class LoadedClasses {
  /**
   * The fields of the JDK's own cache. Asking reflection itself could load the program's classes.
   */
  private static final List<String> LISTS =
      List.of(
          "declaredMethods", "declaredPublicMethods", "declaredConstructors", "publicConstructors");

  private static final List<Class<?>> PRIMITIVES =
      List.of(
          boolean.class,
          byte.class,
          char.class,
          short.class,
          int.class,
          long.class,
          float.class,
          double.class,
          void.class);

  private final Set<List<Object>> saved = new HashSet<>();

  /** Leaves out what an earlier call has saved. */
  void save(Class<?>[] loaded) {
    List<Class<?>> classes = new ArrayList<>(Arrays.asList(loaded));
    classes.addAll(PRIMITIVES);
    List<String> texts = new ArrayList<>();
    int[] hashes = new int[classes.size()];
    for (Class<?> type : classes) {
      int hash = System.identityHashCode(type);
      String order = methodOrder(type);
      if (!type.isHidden() && saved.add(List.of(type.getName(), hash, order))) {
        hashes[texts.size() / 2] = hash;
        texts.add(type.getName().replace('.', '/'));
        texts.add(order);
      }
    }
    Core.loadedClasses(texts.toArray(new String[0]), Arrays.copyOf(hashes, texts.size() / 2));
  }

  /** Names with descriptors, each ended by a full stop, which neither can hold. */
  private static String methodOrder(Class<?> type) {
    Object cache = field(type, "reflectionData") instanceof Reference<?> soft ? soft.get() : null;
    if (cache == null) {
      return "";
    }
    StringBuilder order = new StringBuilder();
    for (String list : LISTS) {
      if (field(cache, list) instanceof Executable[] members) {
        for (Executable member : members) {
          describe(member, order);
        }
      }
    }
    return order.toString();
  }

  private static void describe(Executable member, StringBuilder out) {
    out.append(member instanceof Method ? member.getName() : "<init>").append('(');
    for (Class<?> parameter : member.getParameterTypes()) {
      out.append(parameter.descriptorString());
    }
    Class<?> result = member instanceof Method method ? method.getReturnType() : void.class;
    out.append(')').append(result.descriptorString()).append('.');
  }

  private static Object field(Object holder, String name) {
    try {
      return Lane.MEMORY.getReference(
          holder, Lane.MEMORY.objectFieldOffset(holder.getClass(), name));
    } catch (InternalError renamedInThisJdk) {
      return null;
    }
  }
}
