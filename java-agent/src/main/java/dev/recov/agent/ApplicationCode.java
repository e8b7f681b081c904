package dev.recov.agent;

import java.io.File;
import java.util.List;
import java.util.Map;

/** Decides which classes outside the JDK are recorded. */
final class ApplicationCode {
  private static final String SOURCE_LAUNCHER = "com.sun.tools.javac.launcher.";

  /** Where Maven and Gradle compile the classes of a jar, from the jar's own folder. */
  private static final Map<String, List<String>> COMPILED_BESIDE =
      Map.of(
          "target",
          List.of("classes", "test-classes"),
          "libs",
          List.of(
              "../classes/java/main",
              "../classes/java/testFixtures",
              "../classes/kotlin/main",
              "../classes/groovy/main",
              "../classes/scala/main"));

  private final NamePatterns include;
  private final NamePatterns exclude;
  private final String mainClass;
  private volatile String mainJar;

  ApplicationCode(Options options, Launcher launcher) {
    include = new NamePatterns(options.include());
    exclude = new NamePatterns(options.exclude());
    mainClass = launcher.runsTests() ? "" : launcher.mainClass();
    mainJar = launcher.runsTests() ? null : launcher.jar();
  }

  /** {@code origin} is the path that the class was loaded from, or empty. */
  boolean contains(String name, ClassLoader loader, String origin) {
    if (mainJar == null && name.equals(mainClass) && !origin.isEmpty()) {
      mainJar = origin;
    }
    if (exclude.matches(name)) {
      return false;
    }
    if (!include.isEmpty()) {
      return include.matches(name);
    }
    return origin.equals(mainJar)
        || loader.getClass().getName().startsWith(SOURCE_LAUNCHER)
        || wasCompiledHere(name, origin);
  }

  /**
   * Whether it comes from a folder, or from the jar of another module of the same build. A
   * generated class borrows its origin from a real one, but has no file there.
   */
  private static boolean wasCompiledHere(String name, String origin) {
    try {
      if (origin.endsWith("/")) {
        return new File(origin, name + ".class").isFile();
      }
      File output = new File(origin).getParentFile();
      String kind = output == null ? "" : output.getName();
      for (String folder : COMPILED_BESIDE.getOrDefault(kind, List.of())) {
        if (new File(output, folder + "/" + name + ".class").isFile()) {
          return true;
        }
      }
      return false;
    } catch (SecurityException e) {
      return origin.endsWith("/");
    }
  }
}
