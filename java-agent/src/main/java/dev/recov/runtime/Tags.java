package dev.recov.runtime;

/** The kinds of record. The core's side is {@code rust-core/trace/src/record.rs}. */
final class Tags {
  static final int MARK = 0;
  static final int NUMBER = 1;
  static final int OBJECT = 2;
  static final int TEXT = 3;
  static final int BOX = 4;
  static final int ENTER = 5;
  static final int EXIT = 6;
  static final int CAUGHT = 7;
  static final int UNWOUND = 8;
  static final int LOST = 9;
  static final int TICK = 10;
  static final int INITIALISED = 11;
  static final int TIME = 12;
  static final int REDACTED = 13;
  static final int GATE = 14;

  static final int DECLARE_PLAIN = 5;
  static final int DECLARE_ARRAY = 6;
  static final int DECLARE_STRING = 7;
  static final int DECLARE_ENUM = 8;
  static final int DECLARE_CLASS = 9;
  static final int COLLECTED = 10;

  private Tags() {}
}
