import java.util.ArrayList;
import java.util.List;

/** Values and control flow through every kind of throw. */
public class Exceptions {
  static class Parent {
    Parent(int size) {
      if (size < 0) {
        throw new IllegalArgumentException("negative"); // [parentThrows]
      }
    }
  }

  static class Child extends Parent {
    Child(int size) {
      super(size > 5 ? size : -size);
    }
  }

  static class Sized extends ArrayList<String> {
    private static final long serialVersionUID = 1;

    Sized(int capacity) {
      super(capacity);
    }
  }

  static void check(int stock) {
    if (stock < 1) { // [check]
      throw new IllegalStateException("sold out"); // [throw]
    }
  }

  static void acrossFrames() {
    int stock = 0; // [stock]
    String state = "fine";
    try {
      check(stock); // [call]
      state = "sold";
    } catch (IllegalStateException e) { // [catch]
      state = "failed"; // [handled]
      // why e.getMessage() => replayed at throw, value sold out
    }
    System.out.println(state);
    // why state => recorded at handled, value failed
    // slice state => stock call check throw handled first
  }

  static void fromTheJvm(Object text, int[] none, int zero) {
    int progress = 0;
    try {
      progress = 1;
      progress = 10 / zero;
    } catch (ArithmeticException e) {
      progress += 10; // [divided]
    }
    try {
      progress = (Integer) text;
    } catch (ClassCastException e) {
      System.out.println(progress);
      // why progress => recorded at divided, value 11
    }
    int[] cells = {7}; // [cells]
    try {
      cells[0] = none.length;
    } catch (NullPointerException e) {
      System.out.println(e.getMessage());
    } finally {
      progress = -1; // [finally]
    }
    System.out.println(progress + cells[0]);
    // why progress => recorded at finally
    // why cells[0] => recorded at cells, value 7
  }

  static void throughLibraries() {
    List<Integer> list = new ArrayList<>();
    list.add(1); // [one]
    list.add(0); // [zero]
    try {
      list.get(2);
      // why --call get => replayed at zero
    } catch (IndexOutOfBoundsException e) {
      System.out.println(e.getMessage());
    }
    try {
      list.replaceAll(number -> 5 / number); // [replace]
    } catch (ArithmeticException e) {
      System.out.println(list);
      // why list.get(0) => replayed at replace, value 5
      // why list.get(1) => replayed at zero, value 0
    }
  }

  static void fromConstructors() {
    int failures = 0;
    try {
      new Child(1);
    } catch (IllegalArgumentException e) {
      failures++;
      // why e.detailMessage => replayed at parentThrows, value negative
    }
    try {
      Sized.class.getDeclaredConstructor(int.class).newInstance(-1);
    } catch (ReflectiveOperationException e) {
      failures++; // [reflected]
    }
    System.out.println(failures);
    // why failures => recorded at reflected, value 2
  }

  public static void main(String[] args) {
    acrossFrames(); // [first]
    fromTheJvm("text", null, 0);
    throughLibraries();
    fromConstructors();
    check(-1);
  }
}
