package dev.recov.agent;

/** A reason not to record, worded for the user. */
final class CannotRecord extends Exception {
  private static final long serialVersionUID = 1;

  CannotRecord(String message) {
    super(message);
  }
}
