package dev.recov;

import java.util.List;

/** Why a variable has its value. */
public final class Explanation {
  private final Reply reply;

  Explanation(Reply reply) {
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
   * Gives the first answer. There always is one, though its evidence may be unknown.
   *
   * @return the best answer
   */
  public Answer best() {
    return answers().get(0);
  }

  /**
   * Lists the answers. A value that was computed from several slots has one for each.
   *
   * @return the answers, best first
   */
  public List<Answer> answers() {
    return reply.objects("answers").stream().map(Answer::new).toList();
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
