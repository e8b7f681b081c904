import java.util.HashMap;
import java.util.Map;

/** A write through an alias, under a condition on the clock, followed by a harmless write. */
public class AliasedBuilder {
  public static void main(String[] args) {
    Map<String, StringBuilder> notes = new HashMap<>(); // [map]
    notes.put("ann", new StringBuilder("x")); // [put]
    StringBuilder mine = notes.get("ann"); // [alias]
    if (System.nanoTime() != 0) mine.append('y'); // [write]
    notes.values().forEach(note -> note.append('z')); // [harmless]
    char second = notes.get("ann").charAt(1); // [read]
    // why notes.get("ann").charAt(1) => replayed at write, value y
    // why notes.get("ann").charAt(1) => path notes.table[0].value.value[1]
    // why notes.table[0].value.value[1] => replayed at write, value 121
    // why --call charAt => replayed at write, value y, path notes.table[0].value.value[1]
    // why notes.get("ann").length() => replayed at harmless, value 3
    // why second => recorded at read, value y
    // why => replayed at write, variable notes.get("ann").charAt(1)
    // slice second => map put alias write
    System.out.println(second);
  }
}
