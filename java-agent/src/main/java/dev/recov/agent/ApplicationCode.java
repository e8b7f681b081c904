package dev.recov.agent;

import java.io.File;
import java.io.IOException;

/** Decides which classes outside the JDK are recorded. */
final class ApplicationCode {
  private static final String SOURCE_LAUNCHER = "com.sun.tools.javac.launcher.";

  private final NamePatterns include;
  private final NamePatterns exclude;
  private final String mainClass;
  private volatile String mainJar;

  ApplicationCode(Options options) {
    include = new NamePatterns(options.include());
    exclude = new NamePatterns(options.exclude());
    String command = System.getProperty("sun.java.command", "");
    String classPath = System.getProperty("java.class.path", "");
    if ((command + " ").startsWith(classPath + " ") && new File(classPath).isFile()) {
      mainClass = "";
      mainJar = canonical(classPath);
    } else {
      mainClass = System.getProperty("jdk.module.main.class", firstWord(command)).replace('.', '/');
    }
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
        || isFileInFolder(name, origin);
  }

  /** A generated class borrows its origin from a real one, but has no file there. */
  private static boolean isFileInFolder(String name, String origin) {
    try {
      return origin.endsWith("/") && new File(origin, name + ".class").isFile();
    } catch (SecurityException e) {
      return true;
    }
  }

  /** The main class of {@code Main args} or of {@code module/Main args}. */
  private static String firstWord(String command) {
    String word = command.split(" ", 2)[0];
    return System.getProperty("jdk.module.main") == null
        ? word
        : word.substring(word.indexOf('/') + 1);
  }

  private static String canonical(String path) {
    try {
      return new File(path).getCanonicalFile().toURI().getPath();
    } catch (IOException e) {
      return path;
    }
  }
}
