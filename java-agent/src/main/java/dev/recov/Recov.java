package dev.recov;

import dev.recov.runtime.Core;
import dev.recov.runtime.Lifecycle;
import java.util.List;
import java.util.Objects;

/**
 * Questions about the run so far. The JVM must have been started with {@code -javaagent:recov.jar}.
 *
 * <pre>{@code
 * Answer answer = Recov.why("cart.prices.get(0)").best();
 * System.out.println(answer.definedAt());
 * }</pre>
 *
 * <p>A <i>location</i> is {@code Cart.java:31} for a line's last execution, {@code Cart.java:31#2}
 * for its second, or {@code @120} for a step. A <i>variable</i> is a name, a path such as {@code
 * list.elementData[0]}, or an expression such as {@code map.get("ann")}, taken as the step begins.
 * An expression runs on a copy of the heap, so no question changes the program.
 *
 * <p>Each question reads the whole run again, and so takes longer as the run grows. Any thread may
 * ask. A question that cannot be asked throws {@link RecovException}, and so does any question
 * without the agent. No argument may be null.
 */
public final class Recov {
  /** The name that the agent gives {@link Lifecycle}. Naming the class would try to load it. */
  private static final String AGENT = "java.lang.RecovLifecycle";

  private Recov() {}

  /**
   * Tells whether questions can be asked.
   *
   * @return whether the agent is recording this JVM
   */
  public static boolean isRecording() {
    return Class.forName(Object.class.getModule(), AGENT) != null && Lifecycle.isRecording();
  }

  /**
   * Finds the step that defined a variable of the calling line.
   *
   * @param variable what to ask about
   * @return the answers, best first
   */
  public static Explanation why(String variable) {
    return why(callingLine(), variable);
  }

  /**
   * Finds the step that defined a variable.
   *
   * @param location where the variable is in scope
   * @param variable what to ask about
   * @return the answers, best first
   */
  public static Explanation why(String location, String variable) {
    check(location, variable);
    return new Explanation(reply(Lifecycle.why(location, variable, null)));
  }

  /**
   * Finds why a call returned its result, or threw.
   *
   * @param location the line that made the call
   * @param method the name of the method that it called
   * @return the answers, best first
   */
  public static Explanation whyCall(String location, String method) {
    check(location, method);
    return new Explanation(reply(Lifecycle.why(location, null, method)));
  }

  /**
   * Lists the lines that a variable of the calling line depends on.
   *
   * @param variable what to ask about
   * @param options none for a backward slice with its conditions
   * @return the slice
   */
  public static Slice slice(String variable, Slice.Option... options) {
    return slice(callingLine(), variable, options);
  }

  /**
   * Lists the lines that a variable depends on, or that depend on it.
   *
   * @param location where the variable is in scope
   * @param variable what to ask about
   * @param options none for a backward slice with its conditions
   * @return the slice
   */
  public static Slice slice(String location, String variable, Slice.Option... options) {
    check(location, variable);
    boolean forward = List.of(options).contains(Slice.Option.FORWARD);
    boolean dataOnly = List.of(options).contains(Slice.Option.DATA_ONLY);
    return new Slice(reply(Lifecycle.slice(location, variable, null, forward, dataOnly)));
  }

  private static void check(String location, String subject) {
    Objects.requireNonNull(location, "the location is null");
    Objects.requireNonNull(subject, "the variable or method is null");
    if (!isRecording()) {
      throw new RecovException(
          "Recov is not recording this JVM; start it with -javaagent:PATH/recov.jar, and look for"
              + " a line from recov on stderr if you did");
    }
  }

  private static Reply reply(String json) {
    Reply reply = new Reply(json == null ? null : Core.parse(json));
    if (reply.text("error").isPresent()) {
      throw new RecovException(reply.text("error").get());
    }
    return reply;
  }

  private static String callingLine() {
    StackTraceElement caller = new Throwable().getStackTrace()[2];
    return caller.getClassName()
        + ".method("
        + caller.getFileName()
        + ":"
        + caller.getLineNumber()
        + ")";
  }
}
