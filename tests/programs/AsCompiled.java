/** A question means what the compiler would take it to mean. */
public class AsCompiled {
  static class Base {
    int size = 1; // [baseSize]
  }

  static class Sub extends Base {
    int size = 2; // [subSize]
  }

  static class Lazy {
    static int limit = 5; // [lazy]
  }

  int forObject = 1; // [forObject]
  int forString = 2; // [forString]

  int pick(Object any) {
    return forObject;
  }

  int pick(String text) {
    return forString;
  }

  public static void main(String[] args) {
    Sub sub = new Sub();
    Base base = sub;
    AsCompiled own = new AsCompiled();
    Object text = "s";
    String none = null;
    int[] cells = {7, 8, 9, 10, 11, 12, 13, 14, 15};
    System.out.println(Lazy.limit + base.size + own.pick(text) + own.pick(none) + cells[0]);
    // why base.size => recorded at baseSize, value 1
    // why sub.size => recorded at subSize, value 2
    // why ((Base) sub).size => recorded at baseSize, value 1
    // why own.pick(text) => recorded at forObject, value 1
    // why own.pick((Object) "s") => recorded at forObject
    // why own.pick(none) => recorded at forString, value 2
    // why own.pick(null) => recorded at forString
    // why --call pick => recorded at forString
    // why cells[010] => value 15
    // why Lazy.limit => recorded at lazy, value 5
    int chosen =
        args.length == 0 // [test]
            ? 5 // [taken]
            : 6;
    System.out.println(chosen);
    // why chosen => recorded at taken, value 5
    // slice chosen => test taken
  }
}
