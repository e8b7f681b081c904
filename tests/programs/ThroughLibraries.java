import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;

/** Dependences that pass through a library's decisions, copies and threads. */
public class ThroughLibraries {
  static class Person {
    int age;
  }

  record Point(int x) {} // [component]

  static void predicatesAndComparators() {
    Person ann = new Person(); // [ann]
    Person bob = new Person(); // [bob]
    List<Person> people = new ArrayList<>(); // [people]
    people.add(ann); // [addAnn]
    ann.age = 20; // [age]
    Predicate<Person> adult = person -> person.age > 18; // [adult]
    boolean any = people.stream().anyMatch(adult);
    // why --call anyMatch => recorded at age
    // slice --data-only any => ann people addAnn age adult
    people.add(bob); // [addBob]
    people.sort(Comparator.comparing(person -> person.age)); // [sort]
    System.out.println(any + " " + people.get(0).age);
    // slice people.get(0) => ann bob people addAnn age addBob sort steered
  }

  static void copies() {
    char[] letters = {'H', 'i'}; // [letters]
    letters[0] = 'P'; // [letter]
    String word = new String(letters); // [word]
    Set<String> copy = new HashSet<>(List.of("other"));
    // why word.charAt(0) => replayed at letter moved at word, value P
    // slice --data-only word => letters letter word
    char first = word.charAt(0);
    // why --call charAt => replayed at letter moved at word
    List<String> names = new ArrayList<>(); // [names]
    names.add("ann"); // [name]
    copy = new HashSet<>(names); // [copy]
    System.out.println(copy.contains("ann") + " " + first);
    // slice --data-only --call contains => names name copy
    System.out.printf("%s%n", names);
    System.out.println(names);
    // why names.get(0) => replayed at name
    // slice --data-only => names name
    List<String> shouted = names.stream().map(String::toUpperCase).toList(); // [shout]
    int across = 1; // [across]
    // why shouted.get(0) => replayed at shout, value ANN
    Point point = new Point(across); // [point]
    String printed = point.toString() + shouted.size() * 0;
    // slice --data-only --call toString => across point component
    StringBuilder price = new StringBuilder(String.format("%.2f", 1.5));
    price.append(2.5); // [decimal]
    System.out.println(printed + price);
    // why price.charAt(4) => replayed at decimal, value 2
  }

  static void absencesAndFutures() throws Exception {
    Map<Integer, String> tree = new TreeMap<>(Map.of(1, "a", 2, "b"));
    tree.put(3, "c");
    tree.remove(2); // [remove]
    System.out.println(tree.get(2));
    // why --call get => replayed at remove, value null
    ExecutorService pool = Executors.newSingleThreadExecutor();
    Callable<Integer> task = () -> 6 * tree.size() * 500; // [task]
    Future<Integer> future = pool.submit(task);
    System.out.println(future.get());
    // why --call get => replayed at task, value 6000
    pool.shutdown();
  }

  public static void main(String[] args) throws Exception {
    predicatesAndComparators(); // [steered]
    copies();
    absencesAndFutures();
  }
}
