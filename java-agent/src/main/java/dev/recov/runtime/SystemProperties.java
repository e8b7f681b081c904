package dev.recov.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;

/** Saves which system properties are set, since libraries branch on them. */
final class SystemProperties {
  /** Any other value may be a secret, and is left out unless it is a truth value. */
  private static final Set<String> HARMLESS =
      Set.of(
          "java.version",
          "java.specification.version",
          "java.class.version",
          "java.vendor",
          "java.vm.name",
          "java.vm.vendor",
          "java.runtime.name",
          "os.name",
          "os.arch",
          "file.separator",
          "path.separator",
          "line.separator",
          "file.encoding",
          "native.encoding",
          "sun.arch.data.model",
          "user.language",
          "user.country");

  private SystemProperties() {}

  /** Null if a security manager would be asked, since that is the program's code. */
  @SuppressWarnings("removal")
  static Properties table() {
    return System.getSecurityManager() == null ? System.getProperties() : null;
  }

  static boolean mayBeShown(String name, Object value) {
    return value == null
        || value instanceof String
            && (HARMLESS.contains(name) || value.equals("true") || value.equals("false"));
  }

  static void save() {
    Properties all = table();
    // A subclass would be the program's code.
    if (all == null || all.getClass() != Properties.class) {
      return;
    }
    List<String> pairs = new ArrayList<>();
    for (Map.Entry<Object, Object> entry : all.entrySet()) {
      if (entry.getKey() instanceof String name && entry.getValue() instanceof String value) {
        pairs.add(name);
        pairs.add(mayBeShown(name, value) ? value : null);
      }
    }
    Core.properties(pairs.toArray(new String[0]));
  }
}
