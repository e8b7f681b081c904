import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The JDK's maps and sets, with keys of every kind. */
public class MapsAndSets {
  enum Day {
    MONDAY,
    FRIDAY
  }

  record Seat(int row, String letter) {}

  public static void main(String[] args) {
    Set<String> seen = new HashSet<>();
    seen.add("a"); // [a]
    for (int i = 0; i < 40; i++) {
      seen.add("filler" + i); // [filler]
    }
    boolean has = seen.contains("a");
    // why --call contains => replayed at a moved at filler, value true

    TreeMap<Integer, String> sorted = new TreeMap<>();
    sorted.put(5, "five");
    sorted.put(1, "one"); // [one]
    sorted.put(5, "FIVE"); // [replace]
    Map<Seat, String> guests = new LinkedHashMap<>();
    // why sorted.firstKey() => replayed at one, value 1
    // why sorted.get(5) => replayed at replace, value FIVE
    Seat seat = new Seat(1, "A");
    guests.put(seat, "ann"); // [ann]
    guests.put(new Seat(2, "A"), "bob"); // [bob]
    String guest = guests.get(new Seat(1, "A"));
    // why --call get => replayed at ann, value ann
    // why guests.get(seat) => replayed at ann
    // why guests.get(new Seat(2, "A")) => replayed at bob, value bob

    Map<Object, Integer> byIdentity = new HashMap<>();
    Object key = new Object();
    byIdentity.put(key, 1);
    byIdentity.merge(key, 2, Integer::sum); // [merge]
    byIdentity.put(Day.FRIDAY, 5); // [enumKey]
    Map<Day, String> plans = new EnumMap<>(Day.class);
    // why byIdentity.get(key) => replayed at merge, value 3
    // why byIdentity.get(Day.FRIDAY) => replayed at enumKey, value 5
    plans.put(Day.MONDAY, "work"); // [plan]
    Set<Day> days = EnumSet.noneOf(Day.class);
    days.add(Day.FRIDAY); // [day]

    Map<String, Integer> fixed = Map.of("x", 1, "y", 2, "z", 3); // [fixed]
    // why plans.get(Day.MONDAY) => replayed at plan, value work
    // why days.contains(Day.FRIDAY) => replayed at day, value true
    Map<String, List<Integer>> groups = new HashMap<>();
    groups.computeIfAbsent("odd", name -> new ArrayList<>()).add(1); // [odd]
    groups.computeIfAbsent("odd", name -> new LinkedList<>()).add(3); // [three]
    int sum = 0;
    for (int member : groups.get("odd")) {
      // why#1 --call next => replayed at odd, value 1
      // why --call next => replayed at three, value 3
      sum += member;
    }
    System.out.println(has + guest + sum + fixed.get("y"));
    // why --call get => replayed at fixed, value 2
  }
}
