package dev.recov;

/** A question cannot be asked. The message says why, and what to do. */
public final class RecovException extends RuntimeException {
  private static final long serialVersionUID = 1;

  RecovException(String message) {
    super(message);
  }
}
