package dev.recov.runtime;

/** The native methods of the Rust core. Internal: public only so that the agent can reach it. */
public final class Core {
  private Core() {}

  /** Loads the core. Called from here, it belongs to the boot loader, as these natives do. */
  @SuppressWarnings("restricted")
  public static void load(String path) {
    System.load(path);
  }

  /**
   * Starts a recording.
   *
   * @param settings names and values, alternating
   * @return null, or why recording is impossible
   */
  public static native String start(String[] settings);

  /** Reports a class that carries probes. {@code skipped} has a reason per unprobed method. */
  public static native void applicationClass(
      String name, long[] loaders, String origin, byte[] bytes, int firstMethod, String[] skipped);

  /**
   * Reports a class outside the JDK that has no probes; {@code failure} says why it should have.
   */
  public static native void libraryClass(
      String name, long[] loaders, String origin, byte[] bytes, String failure);

  /** Reports that another agent changed a loaded class. */
  public static native void rewritten(String name);

  /** Reports that a library has a handle to a field of this application class, or of a parent. */
  static native void fieldHandle(String className, String field, boolean canWrite);

  /** No saved string may contain this text. */
  static native void secret(char[] text);

  /** Saves the primitive and string statics of initialised JDK classes. */
  static native void statics(Class<?>[] classes, String[] names, boolean atStart);

  /** Saves the system properties: names and values, alternating. A withheld value is null. */
  static native void properties(String[] pairs);

  /** Saves each class's name and order of methods, alternating, and its identity hash. */
  static native void loadedClasses(String[] pairs, int[] hashes);

  /** Answers {@code why} about the run so far, as JSON. */
  static native String why(String location, String variable, String call);

  /** Likewise for {@code slice}. */
  static native String slice(
      String location, String variable, String call, boolean forward, boolean dataOnly);

  /** Those answers as maps, lists and strings. */
  public static native Object parse(String reply);

  /** Saves the run so far, and gives the text that explains the failure of a test. */
  static native String explainTest(String className, String method, long exception, long began);

  /** Saves the run so far for a test that passed, and says where. */
  static native String saveTest(String className, String method, long began);

  /** Explains on stderr an exception that nothing caught, if there was one. */
  static native void explainUncaught();

  static native void finish();

  /** The address of the clock that orders the threads. */
  static native long clock();

  static native long openThreadLane(long threadObject, String name);

  static native long openObjectLane();

  /** Hands a lane's records to the core and returns an empty block of the given size. */
  static native long flush(long lane, int capacity);

  static native void close(long lane);
}
