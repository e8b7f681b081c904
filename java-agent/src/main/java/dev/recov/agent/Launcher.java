package dev.recov.agent;

import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;

/**
 * What the JVM was started to run.
 *
 * @param mainClass with slashes
 * @param jar the path after {@code -jar}, or null
 */
record Launcher(String mainClass, String jar) {
  /** The variable {@code JAVA_TOOL_OPTIONS} brings the agent to these too. No test runs in them. */
  private static final List<String> TOOLS =
      List.of(
          "com/sun/tools/javac/Main",
          "jdk/",
          "sun/tools/",
          "org/gradle/launcher/",
          "org/gradle/wrapper/",
          "org/jetbrains/kotlin/");

  /** {@code java Main.java} starts in the compiler, but goes on to run the program. */
  private static final String SOURCE_LAUNCHER = "com/sun/tools/javac/launcher/";

  private static final List<String> TEST_RUNNERS =
      List.of(
          "org/junit/",
          "junit/",
          "org/testng/",
          "org/apache/maven/surefire/",
          "org/apache/maven/wrapper/",
          "org/codehaus/plexus/classworlds/",
          "worker/org/gradle/",
          "org/gradle/process/",
          "org/apache/tools/ant/",
          "com/intellij/rt/",
          "org/eclipse/jdt/internal/junit");

  static Launcher ofThisJvm() {
    String command = System.getProperty("sun.java.command", "");
    String classPath = System.getProperty("java.class.path", "");
    if ((command + " ").startsWith(classPath + " ") && new File(classPath).isFile()) {
      return new Launcher(mainClassOf(classPath).replace('.', '/'), canonical(classPath));
    }
    String main = System.getProperty("jdk.module.main.class", firstWord(command));
    return new Launcher(main.replace('.', '/'), null);
  }

  boolean isTool() {
    return isAmong(TOOLS) && !mainClass.contains(SOURCE_LAUNCHER);
  }

  boolean runsTests() {
    return isAmong(TEST_RUNNERS);
  }

  private boolean isAmong(List<String> starts) {
    for (String start : starts) {
      if (mainClass.startsWith(start)) {
        return true;
      }
    }
    return false;
  }

  /** The main class of {@code Main args} or of {@code module/Main args}. */
  private static String firstWord(String command) {
    String word = command.split(" ", 2)[0];
    return System.getProperty("jdk.module.main") == null
        ? word
        : word.substring(word.indexOf('/') + 1);
  }

  private static String mainClassOf(String jar) {
    try (JarFile file = new JarFile(jar, false)) {
      Manifest manifest = file.getManifest();
      String name =
          manifest == null
              ? null
              : manifest.getMainAttributes().getValue(Attributes.Name.MAIN_CLASS);
      return name == null ? "" : name.strip();
    } catch (IOException e) {
      return "";
    }
  }

  private static String canonical(String path) {
    try {
      return new File(path).getCanonicalFile().toURI().getPath();
    } catch (IOException e) {
      return path;
    }
  }
}
