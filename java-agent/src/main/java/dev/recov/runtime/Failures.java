package dev.recov.runtime;

import java.lang.reflect.Method;
import java.util.Optional;

/**
 * Attaches an explanation to a failed test's exception. It knows the frameworks by reflection, so
 * it needs none of them and fits any version. Internal: public only so that they can reach it.
 */
public final class Failures {
  private static final String PREFIX = "Recov: ";
  private static final Integer TEST_NG_SUCCESS = 1;
  private static final Integer TEST_NG_FAILURE = 2;
  private static final Integer TEST_NG_STARTED = 16;

  /** When the test that each thread runs began. Its steps are kept, however long the run. */
  private static final ThreadLocal<Long> BEGAN = new ThreadLocal<>();

  /**
   * JUnit 4 says that a test has finished, even if it failed. TestNG says twice that one passed.
   */
  private static final ThreadLocal<Object> LAST_JUDGED = new ThreadLocal<>();

  private static int allowed;
  private static int met;
  private static boolean explainsUncaught;
  private static boolean echoes;

  private Failures() {}

  /**
   * Sets how many failures are explained, whether an uncaught exception is one, and whether on
   * stderr too.
   */
  public static synchronized void allow(int count, boolean uncaught, boolean echo) {
    echoes = echo;
    allowed = count;
    explainsUncaught = uncaught && count > 0;
  }

  /** A test is about to run. */
  public static void started() {
    BEGAN.set(ThreadLog.advanceClock());
  }

  /** Takes an {@code org.junit.runner.notification.Failure}. */
  public static void junit4(Object failure) {
    Object test = get(failure, "getDescription");
    LAST_JUDGED.set(test);
    report(get(failure, "getException"), get(test, "getClassName"), get(test, "getMethodName"));
  }

  /** Likewise, for a test whose assumption did not hold. */
  public static void junit4Skipped(Object failure) {
    LAST_JUDGED.set(get(failure, "getDescription"));
  }

  /** Takes an {@code org.junit.runner.Description}. */
  public static void junit4Finished(Object test) {
    if (Passes.areWanted() && !test.equals(LAST_JUDGED.get())) {
      passed(get(test, "getClassName"), get(test, "getMethodName"));
    }
    LAST_JUDGED.remove();
  }

  /** Takes a {@code TestDescriptor} and a {@code TestExecutionResult}. */
  public static void junitPlatform(Object test, Object result) {
    String status = get(result, "getStatus") instanceof Enum<?> known ? known.name() : "";
    if (status.equals("FAILED")) {
      Object source = get(test, "getSource");
      Object className = get(source, "getClassName");
      report(
          get(result, "getThrowable"),
          className == null ? get(test, "getDisplayName") : className,
          get(source, "getMethodName"));
    } else if (Passes.areWanted() && status.equals("SUCCESSFUL") && isOwnTest(test)) {
      Object source = get(test, "getSource");
      passed(get(source, "getClassName"), get(source, "getMethodName"));
    }
  }

  /** Takes an {@code ITestResult}. */
  public static void testNg(Object result) {
    Object status = get(result, "getStatus");
    if (TEST_NG_STARTED.equals(status)) {
      started();
    } else if (TEST_NG_SUCCESS.equals(status)
        && Passes.areWanted()
        && result != LAST_JUDGED.get()) {
      LAST_JUDGED.set(result);
      Object method = get(result, "getMethod");
      if (Boolean.TRUE.equals(get(method, "isTest"))) {
        passed(get(get(result, "getTestClass"), "getName"), get(method, "getMethodName"));
      }
    } else if (TEST_NG_FAILURE.equals(status)) {
      report(
          get(result, "getThrowable"),
          get(get(result, "getTestClass"), "getName"),
          get(get(result, "getMethod"), "getMethodName"));
    }
  }

  static synchronized void atExit() {
    if (explainsUncaught && ThreadLogs.anyEndedByException()) {
      Core.explainUncaught();
    }
  }

  /** One at a time, so that each explanation is of its own failure. */
  private static synchronized void report(Object thrown, Object className, Object methodName) {
    try {
      Passes.matches(String.valueOf(className), withoutParameters(methodName));
      if (!(thrown instanceof Throwable exception) || allowed == 0 || isExplained(exception)) {
        return;
      }
      if (met++ < allowed) {
        Lifecycle.saveForQuestion();
        String type = className instanceof String name ? name : "";
        String method = withoutParameters(methodName);
        attach(exception, Core.explainTest(type, method, Identities.of(exception), began()));
      } else {
        attach(
            exception,
            "not explained, since " + allowed + " were; allow more with the agent option explain");
      }
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      System.err.println("recov: a failure could not be explained (" + e + ")");
    }
  }

  private static synchronized void passed(Object className, Object methodName) {
    if (className instanceof String type) {
      Passes.report(type, withoutParameters(methodName), began());
    }
  }

  /** JUnit 4 has already reported a test that the platform ran through it. */
  private static boolean isOwnTest(Object test) {
    return Boolean.TRUE.equals(get(test, "isTest"))
        && !String.valueOf(get(test, "getUniqueId")).contains("[engine:junit-vintage]");
  }

  /** JUnit 4 puts a test's parameters in brackets after its name. */
  private static String withoutParameters(Object methodName) {
    return methodName instanceof String name ? name.split("[\\[(]", -1)[0] : "";
  }

  private static long began() {
    return BEGAN.get() == null ? Long.MAX_VALUE : BEGAN.get();
  }

  /** One framework may run inside another, and both report the failure. */
  private static boolean isExplained(Throwable exception) {
    for (Throwable other : exception.getSuppressed()) {
      if (other.getClass() == Throwable.class
          && String.valueOf(other.getMessage()).startsWith(PREFIX)) {
        return true;
      }
    }
    return false;
  }

  private static void attach(Throwable exception, String text) {
    if (text == null) {
      return;
    }
    // Of the JDK's own class, so that a build tool can read it in another process.
    Throwable explanation = new Throwable(PREFIX + text);
    explanation.setStackTrace(new StackTraceElement[0]);
    exception.addSuppressed(explanation);
    // An exception can be made to refuse suppressed ones.
    if (echoes || !isExplained(exception)) {
      System.err.println(PREFIX + text);
    }
  }

  /** What a getter returns, out of its {@code Optional}; null if there is no such getter. */
  private static Object get(Object holder, String getter) {
    if (holder == null) {
      return null;
    }
    try {
      Method method = holder.getClass().getMethod(getter);
      method.setAccessible(true);
      Object value = method.invoke(holder);
      return value instanceof Optional<?> optional ? optional.orElse(null) : value;
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      return null;
    }
  }
}
