/** A slice holds the conditions that let a write happen, and no others. */
public class ControlDependence {
  static int clamp(int value, int limit) {
    if (value > limit) { // [guard]
      return limit;
    }
    return value; // [pass]
  }

  public static void main(String[] args) {
    int count = 3; // [count]
    // slice --forward --data-only count => loop
    boolean verbose = args.length == 0; // [verbose]
    // slice --forward verbose => talk noise
    int sum = 0; // [start]
    for (int i = 0; i < count; i++) { // [loop]
      if (verbose) { // [talk]
        System.out.println("round"); // [noise]
      }
      sum += 2; // [add]
      // why#1 sum => recorded at start, value 0
      // why#3 i => recorded at loop, value 2
    }
    int limit = 10; // [limit]
    // slice sum => start count loop add
    // slice --data-only sum => start add
    // history sum => start add add add
    int clamped = clamp(sum, limit); // [call]
    String word;
    switch (clamped) { // [switch]
      case 6:
        word = "six"; // [six]
        break;
      default:
        word = "other";
    }
    boolean small = limit < 20; // [small]
    // slice word => start count loop add limit guard pass call switch six
    // slice --data-only word => six
    System.out.println(word + small);
    // slice --data-only small => limit small
  }
}
