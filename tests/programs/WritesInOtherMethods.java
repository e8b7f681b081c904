import java.util.HashMap;
import java.util.Map;
import java.util.Random;

/** The answer may be in a method that returned long ago. */
public class WritesInOtherMethods {
  static final Map<String, String> REGISTRY = new HashMap<>(); // [registry]
  static int calls;
  static int neverWritten;

  static void fill() {
    REGISTRY.put("host", "example"); // [put]
    REGISTRY.put("port", "80");
    calls++; // [count]
  }

  static String lookUp() {
    return REGISTRY.get("host");
    // why --call get => replayed at put, value example
    // why REGISTRY.get("host") => replayed at put
    // why WritesInOtherMethods.calls => recorded at count, value 1
    // why neverWritten => unknown, value 0
    // slice --data-only => registry put
  }

  static void zero(int[] cells, int index) {
    cells[index] = 0; // [zero]
  }

  public static void main(String[] args) {
    fill();
    // Its seed is unknown, which is no reason to doubt the statics above.
    new Random().nextInt();
    int[] cells = {1, 2, 3}; // [cells]
    zero(cells, 1); // [call]
    System.out.println(lookUp() + cells[1]);
    // why cells[1] => recorded at zero, value 0
    // why cells[cells.length - 1] => recorded at cells, value 3, path cells[2]
    // why cells.length => recorded at cells, value 3
    // slice cells[1] => cells call zero
    // history cells[1] => cells zero
  }
}
