package dev.recov.agent;

import java.io.PrintStream;

/** Tells the user what went wrong. Never on stdout, which belongs to the program. */
final class Warnings {
  /** The stream at start-up: a program may replace it to capture its own output. */
  private static final PrintStream STDERR = System.err;

  private Warnings() {}

  static void print(String message) {
    StringBuilder line = new StringBuilder("recov: ");
    for (char letter : message.toCharArray()) {
      line.append(Character.isISOControl(letter) ? '?' : letter);
    }
    STDERR.println(line);
  }
}
