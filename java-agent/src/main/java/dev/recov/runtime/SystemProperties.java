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

  @SuppressWarnings("removal")
  static void save() {
    // A security manager, or a table of the program's own, would be the program's code.
    Properties all = System.getSecurityManager() == null ? System.getProperties() : null;
    if (all == null || all.getClass() != Properties.class) {
      return;
    }
    List<String> pairs = new ArrayList<>();
    for (Map.Entry<Object, Object> entry : all.entrySet()) {
      if (entry.getKey() instanceof String name && entry.getValue() instanceof String value) {
        boolean shown = HARMLESS.contains(name) || value.equals("true") || value.equals("false");
        pairs.add(name);
        pairs.add(shown ? value : null);
      }
    }
    Core.properties(pairs.toArray(new String[0]));
  }
}
