package dev.recov;

/** How sure an answer is, surest first. */
public enum Evidence {
  /** Application code made the write, and nothing unseen can have written since. */
  RECORDED,
  /** A library made the write when it was replayed, and that agreed with the record. */
  REPLAYED,
  /** A model judged that a call made the write. */
  INFERRED,
  /** It is the likeliest writer, but unseen code or another thread may have written instead. */
  POSSIBLE,
  /** Nothing is known. */
  UNKNOWN;

  /**
   * Tells the certain from the rest.
   *
   * @return whether it is recorded or replayed
   */
  public boolean isCertain() {
    return this == RECORDED || this == REPLAYED;
  }
}
