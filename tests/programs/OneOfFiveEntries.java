import java.util.HashMap;
import java.util.Map;

/** Reading one entry of a map depends on that entry's store and on no other. */
public class OneOfFiveEntries {
  public static void main(String[] args) {
    Map<String, Integer> ages = new HashMap<>(); // [map]
    ages.put("ann", 31);
    ages.put("bob", 42);
    ages.put("cy", 53); // [store]
    ages.put("di", 64);
    ages.put("ed", 75); // [last]
    int age = ages.get("cy");
    // why --call get => replayed at store, value 53
    // why ages.get("cy") => replayed at store, value 53
    // why ages.size() => replayed at last, value 5
    // slice => map store
    // slice --call get => map store
    // slice ages.get("cy") => map store
    System.out.println(age);
  }
}
