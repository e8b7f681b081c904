import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Application code that a library calls back. */
public class Lambdas {
  static class Pair extends AbstractList<String> {
    private final List<String> parts = new ArrayList<>();

    @Override
    public String get(int index) {
      return parts.get(index);
    }

    @Override
    public int size() {
      return parts.size();
    }
  }

  static class Names extends ArrayList<String> {
    private static final long serialVersionUID = 1;

    int changes() {
      return modCount;
      // why modCount => replayed at inherited, value 1
    }
  }

  public static void main(String[] args) {
    int base = 40; // [base]
    IntSupplier later = () -> base + 2; // [lambda]
    int answer = later.getAsInt(); // [answer]
    // why --call getAsInt => replayed at lambda, value 42
    List<String> words = new ArrayList<>();
    // slice --data-only answer => base lambda answer
    words.add("ccc"); // [long]
    words.add("a"); // [short]
    int[] letters = {0};
    words.forEach( // [each]
        word -> {
          letters[0] += word.length() + base; // [count]
          // why#1 word => replayed at long moved at each, value ccc
          // why base => recorded at base, value 40
        });
    words.sort(Comparator.comparing(String::length)); // [sort]
    // why letters[0] => recorded at count, value 84
    words.forEach(word -> System.out.println(word)); // [shared]
    // why word => replayed at long moved at shared, value ccc
    // why words.get(0) => replayed at short moved at sort, value a
    List<String> kept = words.stream().filter(w -> w.length() > 1).collect(Collectors.toList());
    // why --call stream => variable words.stream()
    String only = kept.get(0);
    // why --call get => value ccc

    Supplier<Pair> maker = Pair::new;
    Pair pair = maker.get();
    pair.parts.add("left"); // [left]
    String wrapped = Collections.unmodifiableList(pair).get(0);
    // why --call get => replayed at left, value left
    // why pair.get(0) => replayed at left
    Names names = new Names();
    names.add("n"); // [inherited]
    System.out.println(answer + only + wrapped + names.changes());
  }
}
