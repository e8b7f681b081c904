import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A short library call on nearly every line. Its argument is the number of guests. */
public class Seating {
  public static void main(String[] args) {
    Map<String, List<Integer>> tables = new HashMap<>();
    for (int guest = Integer.parseInt(args[0]); guest > 0; guest--) {
      long mixed = guest * 0x9E3779B97F4A7C15L >>> 24;
      StringBuilder label = new StringBuilder();
      label.append((char) ('A' + mixed % 25));
      label.append(mixed / 25 % 2000);
      List<Integer> table = tables.computeIfAbsent(label.toString(), free -> new ArrayList<>());
      table.add(guest);
    }
    System.out.println(tables.size());
  }
}
