import java.util.function.Supplier;

/** Class initialisers, inner classes and the other code that a compiler adds. */
public class Initialisers {
  interface Defaults {
    int[] SIZES = {1, 2}; // [sizes]

    default int largest() {
      return SIZES[1];
      // why SIZES[1] => recorded at sizes, value 2
    }
  }

  static class Base {
    int seen = describe(); // [seen]
    int hidden = 1;

    int describe() {
      return 0;
    }
  }

  static class Derived extends Base implements Defaults {
    int late = 5; // [late]
    int hidden = 2; // [hidden]

    @Override
    int describe() {
      return late;
      // why late => recorded at derived, value 0
    }
  }

  sealed interface Shape permits Square {}

  record Square(int side) implements Shape {} // [component]

  int outer = 3; // [outer]

  class Inner {
    int read() {
      return outer;
      // why outer => recorded at outer, value 3
    }
  }

  public static void main(String[] args) {
    Derived derived = new Derived(); // [derived]
    String captured = "kept";
    Supplier<String> anonymous = new Supplier<>() { // [anonymous]
          @Override
          public String get() {
            return captured;
            // why captured => recorded at anonymous, value kept
          }
        };
    Shape shape =
        new Square(
            switch (args.length) {
              case 0 -> {
                try {
                  yield Integer.parseInt("four");
                } catch (NumberFormatException e) {
                  yield 4;
                }
              }
              default -> 1;
            });
    int side = shape instanceof Square square ? square.side() : 0;
    System.out.println(derived.largest() + new Initialisers().new Inner().read() + anonymous.get());
    // why derived.seen => recorded at seen, value 0
    // why derived.late => recorded at late, value 5
    // why derived.hidden => recorded at hidden, value 2
    // why ((Square) shape).side() => recorded at component, value 4
    // why side => value 4
    System.out.println(shape + " " + side);
  }
}
