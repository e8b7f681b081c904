package dev.recov;

import java.util.List;

/** The lines that a value depends on, or that depend on it. */
public final class Slice {
  /** What a slice holds. */
  public enum Option {
    /** The lines that depend on the value, and not those that it depends on. */
    FORWARD,
    /** Without the conditions and calls that only decided what ran. */
    DATA_ONLY
  }

  private final Reply reply;

  Slice(Reply reply) {
    this.reply = reply;
  }

  /**
   * Gives the step that was asked about.
   *
   * @return the step
   */
  public Step step() {
    return reply.step("step").orElseThrow();
  }

  /**
   * Lists the lines, by file and then by line.
   *
   * @return each as {@code Cart.java:31}
   */
  public List<String> lines() {
    return reply.texts("lines");
  }

  /**
   * Lists the other lines that may belong, if code that was not replayed passed a value on.
   *
   * @return each as {@code Cart.java:31}
   */
  public List<String> possibleLines() {
    return reply.texts("possible");
  }

  /**
   * Lists the caveats, such as a jar that could not be replayed.
   *
   * @return sentences for people to read
   */
  public List<String> notes() {
    return reply.texts("notes");
  }

  /** The answer as the command line prints it. Its wording may change. */
  @Override
  public String toString() {
    return reply.text("text").orElseThrow();
  }
}
