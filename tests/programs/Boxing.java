import java.util.HashMap;
import java.util.Map;

/** A computed value that is boxed is not taken for the variable that it was computed from. */
public class Boxing {
  static int count;

  static Integer current() {
    return count;
  }

  static Integer next() {
    return count + 1; // [next]
  }

  public static void main(String[] args) {
    Map<Integer, String> names = new HashMap<>();
    names.put(1, "one");
    int i = 1; // [one]
    System.out.println(names.get(i));
    // why --call get => variable names.get(i), value one
    // why --call valueOf => recorded at one, value 1
    System.out.println(names.get(i + 2)); // [three]
    // why --call get => variable names.get(3), value null
    // why --call valueOf => recorded at three, value 3
    Integer boxed = 4;
    System.out.println(names.get(boxed * 2));
    // why --call get => variable names.get(8)
    System.out.println(Math.abs(boxed));
    // why --call abs => variable Math.abs(boxed)

    count = 5; // [count]
    System.out.println(current() + " " + next());
    // why --call current => recorded at count, value 5
    // why --call next => recorded at next, value 6
  }
}
