package dev.recov.runtime;

import java.util.List;

/**
 * Saves the traces of the tests that the option {@code save} names, although they pass. Internal:
 * public only so that the agent can reach it.
 */
public final class Passes {
  private static volatile List<String> wanted = List.of();
  private static volatile boolean anyRan;

  private Passes() {}

  /** Each is a class, with or without its package, and may end in a method after a dot or a #. */
  public static void save(List<String> tests) {
    wanted = List.copyOf(tests);
  }

  static boolean areWanted() {
    return !wanted.isEmpty();
  }

  static void report(String className, String method, long began) {
    try {
      if (matches(className, method)) {
        Lifecycle.saveForQuestion();
        String said = Core.saveTest(className, method, began);
        if (said != null) {
          System.err.println("recov: " + said);
        }
      }
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      System.err.println("recov: a test's trace could not be saved (" + e + ")");
    }
  }

  /** Also notes that such a test has run. */
  static boolean matches(String className, String method) {
    String type = "." + className.replace('$', '.');
    for (String test : wanted) {
      String end = "." + test.replace('$', '.').replace('#', '.');
      if (type.endsWith(end) || (type + "." + method).endsWith(end)) {
        anyRan = true;
        return true;
      }
    }
    return false;
  }

  static void atExit() {
    if (areWanted() && !anyRan) {
      System.err.println(
          "recov: no test that ran here matches save="
              + String.join(":", wanted)
              + "; write it as CartTest.addsItem");
    }
  }
}
