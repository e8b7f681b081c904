// since: 25

/** Statements before super, pattern switches and virtual threads. */
public class NewSyntax {
  static class Parent {
    final int size;

    Parent(int size) {
      this.size = size; // [size]
    }
  }

  static class Child extends Parent {
    int early;

    Child(String text) {
      int parsed;
      try {
        parsed = Integer.parseInt(text);
      } catch (NumberFormatException e) {
        parsed = -1; // [fallback]
      }
      early = parsed; // [early]
      super(parsed);
      // why parsed => recorded at fallback, value -1
    }
  }

  record Point(int x, int y) {}

  public static void main(String[] args) throws InterruptedException {
    Child child = new Child("none");
    Object thing = new Point(3, 4);
    int sum =
        switch (thing) {
          case String text -> text.length();
          case Point(int x, int y) when x > 0 -> x + y;
          default -> 0;
        };
    int[] cells = new int[500];
    for (int i = 0; i < cells.length; i++) {
      int index = i; // [index]
      Runnable fill =
          () -> {
            cells[index] = index; // [virtual]
            // why#300 index => recorded at index, value 299
          };
      Thread.ofVirtual().start(fill).join();
    }
    System.out.println(child.early + child.size + sum + cells[499]);
    // why child.early => recorded at early, value -1
    // why child.size => recorded at size
    // why sum => value 7
    // why cells[499] => recorded at virtual, value 499
  }
}
