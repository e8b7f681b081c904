import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A call that only moves a map's entry to a new node is no write in that entry's history. */
public class Relocations {
  public static void main(String[] args) {
    Map<Integer, String> grown = new ConcurrentHashMap<>();
    grown.put(0, "first"); // [first]
    System.out.println(grown.get(0));
    // history grown.get(0) => first between last
    // The keys share a bucket until the table grows, and then the first one's node is copied.
    for (int key = 16; key < 300; key += 16) {
      grown.put(key, "other");
    }
    grown.put(0, "between"); // [between]
    for (int key = 300; key < 1000; key++) {
      grown.put(key, "other");
    }
    System.out.println(grown.get(0));
    // history grown.get(0) => first between last
    grown.put(0, "last"); // [last]
    System.out.println(grown.get(0));
    // history grown.get(0) => first between last

    Map<Integer, String> crowded = new HashMap<>(64);
    crowded.put(0, "in a list"); // [listed]
    for (int key = 64; key < 700; key += 64) {
      crowded.put(key, "other");
    }
    crowded.put(0, "in a tree"); // [treed]
    System.out.println(crowded.get(0));
    // history crowded.get(0) => listed treed

    Map<Integer, String> copy = new HashMap<>(crowded); // [copied]
    copy.put(0, "changed"); // [changed]
    System.out.println(copy.get(0) + crowded.get(0));
    // history copy.get(0) => copied changed
    // history crowded.get(0) => listed treed

    Map<Integer, String> filled = new HashMap<>(64);
    filled.put(0, "real"); // [real]
    Map.Entry<Integer, String> dropped = filled.entrySet().iterator().next();
    System.out.println(dropped.getValue());
    // history dropped.getValue() => real stale
    copy.remove(0);
    copy.forEach(filled::put);
    dropped.setValue("stale"); // [stale]
    System.out.println(filled.get(0));
    // history filled.get(0) => real later
    filled.put(0, "later"); // [later]
    System.out.println(dropped.getValue());
    // history dropped.getValue() => real stale
  }
}
