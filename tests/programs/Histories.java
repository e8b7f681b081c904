import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** What counts as a change in the history of a variable. */
public class Histories {
  enum Colour {
    RED,
    BLUE
  }

  public static void main(String[] args) {
    List<String> names = new ArrayList<>(1);
    names.add("a"); // [first]
    names.add("b");
    names.add(0, "c"); // [inserted]
    // history names.get(0) => first inserted set
    names.set(0, "d"); // [set]
    List<String> copied = new CopyOnWriteArrayList<>();
    copied.add("a"); // [added]
    copied.add("b");
    // history copied.get(0) => added replaced
    copied.set(0, "c"); // [replaced]
    for (int i = 0; i < 1; i++) {
      names.add("e");
    }
    for (int i = 5; i < 6; i++) { // [second]
      names.add("f");
      // history i => second second
    }
    EnumSet<Colour> colours = EnumSet.noneOf(Colour.class);
    colours.add(Colour.BLUE);
    System.out.println(colours.iterator().next());
    // why --call next => uncertain
  }
}
