package dev.recov;

/** One execution of a source line in one frame. */
public final class Step {
  private final int id;
  private final String at;

  Step(Reply reply) {
    id = Integer.parseInt(reply.text("id").orElseThrow());
    at = reply.text("at").orElseThrow();
  }

  /**
   * Gives its number in the run. After an at sign, that is a location.
   *
   * @return a number from 1
   */
  public int id() {
    return id;
  }

  /**
   * Names its source file.
   *
   * @return the name without folders, as {@code Cart.java}
   */
  public String file() {
    return at.substring(0, at.lastIndexOf(':'));
  }

  /**
   * Gives its line.
   *
   * @return the number, or 0 if the class was compiled without lines
   */
  public int line() {
    return Integer.parseInt(at.substring(at.lastIndexOf(':') + 1));
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Step step && step.id == id;
  }

  @Override
  public int hashCode() {
    return id;
  }

  /** Its file and line, as {@code Cart.java:31}. */
  @Override
  public String toString() {
    return at;
  }
}
