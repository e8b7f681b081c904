package dev.recov.agent;

import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandles;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.jar.JarFile;

/**
 * Defines the runtime classes in {@code java.lang}, where the build relocates them. Every loader
 * and module sees that package, even one without a parent, and appending to the boot class path
 * instead would turn class sharing off with a warning.
 */
final class RuntimeInjector extends ClassLoader {
  private static final String PREFIX = "java.lang.Recov";

  /** A superclass comes before its subclasses. */
  private static final List<String> CLASSES =
      List.of(
          "Core",
          "Lane",
          "ThreadLog",
          "ThreadLogs",
          "Identity",
          "IdentityTable",
          "ObjectLog",
          "Identities",
          "Values",
          "Probes",
          "SystemProperties",
          "GateRecords",
          "Gates",
          "LoadedClasses",
          "Failures",
          "Passes",
          "Lifecycle");

  private RuntimeInjector() {
    super(null);
  }

  static boolean hasRun() {
    return Class.forName(Object.class.getModule(), PREFIX + CLASSES.get(0)) != null;
  }

  static void inject(JarFile jar, Instrumentation instrumentation)
      throws IOException, ReflectiveOperationException {
    // The package is opened to a throwaway loader: the agent's own module is the program's too.
    byte[] key = read(jar, "dev.recov.agent.JavaLangKey");
    Class<?> holder = new RuntimeInjector().defineClass(null, key, 0, key.length);
    instrumentation.redefineModule(
        Object.class.getModule(),
        Set.of(),
        Map.of(),
        Map.of("java.lang", Set.of(holder.getModule())),
        Set.of(),
        Map.of());
    MethodHandles.Lookup javaLang = (MethodHandles.Lookup) holder.getMethod("open").invoke(null);
    for (String name : CLASSES) {
      javaLang.defineClass(read(jar, PREFIX + name));
    }
  }

  private static byte[] read(JarFile jar, String className) throws IOException {
    try (InputStream in =
        jar.getInputStream(jar.getEntry(className.replace('.', '/') + ".class"))) {
      return in.readAllBytes();
    }
  }
}
