// java: -Xmx32m -XX:+UseSerialGC
// gaps: expected

/** The program may exhaust the heap, catch the error and go on. */
public class FullHeap {
  public static void main(String[] args) {
    Object[] chain = null;
    String outcome = "never full";
    try {
      while (true) {
        Object[] link = new Object[200];
        link[0] = chain;
        chain = link;
      }
    } catch (OutOfMemoryError e) {
      chain = null;
      outcome = "went on"; // [caught]
    }
    System.out.println(outcome);
    // why outcome => recorded at caught, value went on
  }
}
