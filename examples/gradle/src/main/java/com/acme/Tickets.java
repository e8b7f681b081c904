package com.acme;

import java.util.ArrayDeque;
import java.util.Deque;

/** One queue for the whole program, which is what lets a test leave something behind. */
public final class Tickets {
  private static final Deque<String> WAITING = new ArrayDeque<>();

  private Tickets() {}

  public static void open(String subject) {
    WAITING.add(subject);
  }

  public static String next() {
    return WAITING.poll();
  }
}
