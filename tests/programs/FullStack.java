// java: -Xss512k
// gaps: expected

/** Probes overflow the stack too, also inside the handlers that release monitors. */
public class FullStack {
  static final Object LOCK = new Object();
  static int depth;

  static void dive() {
    synchronized (LOCK) {
      synchronized (FullStack.class) {
        depth++;
        dive();
      }
    }
  }

  static int diveAndRecover() {
    try {
      return diveAndRecover() + 1;
    } catch (StackOverflowError e) {
      return 0;
    }
  }

  public static void main(String[] args) {
    int[] before = {1}; // [before]
    int overflows = 0;
    for (int round = 0; round < 3; round++) {
      try {
        dive();
      } catch (StackOverflowError e) {
        overflows++; // [caught]
      }
    }
    boolean recovered = diveAndRecover() > 0; // [recovered]
    depth = -1; // [after]
    System.out.println(overflows + " " + recovered + " " + Thread.holdsLock(LOCK) + before[0]);
    // why overflows => recorded at caught, value 3
    // why recovered => recorded at recovered, value true
    // why depth => recorded at after, value -1
    // why before[0] => possible at before, value 1
  }
}
