package dev.recov;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** One account of where a value came from. */
public final class Answer {
  private final Reply reply;

  Answer(Reply reply) {
    this.reply = reply;
  }

  /**
   * Gives the value, as {@code String.valueOf} writes a primitive, a box, a string or null. Another
   * object is its class and number.
   *
   * @return the value, if it is known
   */
  public Optional<String> value() {
    return reply.text("value");
  }

  /**
   * Names the slot that held the value.
   *
   * @return fields and indices from a variable, if the value was in a slot
   */
  public Optional<String> path() {
    return reply.text("path");
  }

  /**
   * Says how sure the answer is.
   *
   * @return the evidence
   */
  public Evidence evidence() {
    return Evidence.valueOf(reply.text("evidence").orElseThrow().toUpperCase(Locale.ROOT));
  }

  /**
   * Gives the step that put the value in, looking through the moves that a library made.
   *
   * @return the step, if it is known
   */
  public Optional<Step> definedAt() {
    return reply.step("defined_at");
  }

  /**
   * Gives the step that wrote the slot last.
   *
   * @return the step, if it is known
   */
  public Optional<Step> lastWrite() {
    return reply.step("last_write");
  }

  /**
   * Says what the evidence alone does not.
   *
   * @return words for people to read, if there are any
   */
  public Optional<String> reason() {
    return reply.text("reason");
  }

  /**
   * Lists the steps that may have written the value instead.
   *
   * @return the steps, likeliest first
   */
  public List<Step> suspects() {
    return reply.objects("suspects").stream().flatMap(one -> one.step("step").stream()).toList();
  }

  @Override
  public String toString() {
    return value().orElse("?")
        + ", "
        + evidence()
        + definedAt().map(step -> " at " + step).orElse("");
  }
}
