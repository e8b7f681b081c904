import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** A slice holds what chose a slot, each copy on the way, and what made a callback run. */
public class WhatDecided {
  static final char[] FULL_STOP = {'.'}; // [stop]

  public static void main(String[] args) {
    removals(); // [removals]
    positions(); // [positions]
    rivals(); // [rivals]
    keys(); // [keys]
    copies(); // [copies]
  }

  static void removals() {
    Deque<String> queue = new ArrayDeque<>(); // [queue]
    queue.add("p"); // [p]
    queue.add("q"); // [q]
    queue.add("r");
    queue.poll(); // [poll]
    System.out.println(queue.peek());
    // slice queue.peek() => removals queue p q poll
    // slice --call peek => removals queue p q poll

    Deque<String> stack = new ArrayDeque<>(); // [stack]
    stack.addLast("kept"); // [kept]
    stack.addLast("shield"); // [shield]
    // slice --forward => pollLast first
    stack.pollLast(); // [pollLast]
    System.out.println(stack.peekFirst()); // [first]
    // slice --call peekFirst => removals stack kept shield pollLast
  }

  static void positions() {
    Iterator<String> letters = List.of("u", "v").iterator(); // [letters]
    letters.next(); // [next]
    System.out.println(letters.next());
    // slice letters.next() => positions letters next

    ByteBuffer bytes = ByteBuffer.wrap(new byte[] {1, 2, 3}); // [bytes]
    bytes.position(2); // [position]
    System.out.println(bytes.get());
    // slice --call get => positions bytes position

    List<String> names = new ArrayList<>(); // [names]
    names.add("ann"); // [ann]
    names.add("bob"); // [bob]
    names.add("cy");
    names.set(2, "di");
    System.out.println(names.get(1));
    // slice --call get => positions names ann bob
  }

  static void rivals() {
    List<Integer> list = new ArrayList<>(); // [list]
    list.add(5); // [five]
    list.add(7); // [seven]
    int max = Collections.max(list); // [max]
    System.out.println(max);
    // slice max => rivals list five seven max

    int[] count = {0}; // [count]
    list.forEach(one -> count[0]++); // [forEach]
    System.out.println(count[0]);
    // slice count[0] => rivals list five seven count forEach

    int[] sorted = new int[2]; // [sorted]
    sorted[0] = 1; // [one]
    sorted[1] = 2; // [two]
    Arrays.sort(sorted); // [sort]
    int least = sorted[0]; // [least]
    System.out.println(least);
    // slice least => rivals sorted one two sort least
  }

  static void keys() {
    Map<String, Integer> stock = new HashMap<>(2); // [stock]
    stock.put("tea", 1); // [tea]
    stock.remove("tea"); // [remove]
    stock.put("jam", 2);
    stock.put("ham", 3);
    stock.put("yam", 4);
    stock.putIfAbsent("tea", 7); // [again]
    System.out.println(stock.get("tea"));
    // slice --call get => keys stock tea remove again

    Map<List<Integer>, String> seats = new HashMap<>(); // [seats]
    seats.put(List.of(1), "ann");
    seats.put(List.of(2), "bob"); // [seat]
    System.out.println(seats.get(List.of(2)));
    // slice --call get => keys seats seat

    Map<String, List<Integer>> groups = new HashMap<>(); // [groups]
    groups.computeIfAbsent("a", key -> new ArrayList<>()).add(1); // [firstOfA]
    groups.computeIfAbsent("b", key -> new ArrayList<>()).add(2);
    groups.computeIfAbsent("a", key -> new ArrayList<>()).add(3); // [secondOfA]
    System.out.println(groups);
    // slice groups.get("a").size() => keys groups firstOfA secondOfA
  }

  static void copies() {
    char[] line = new char[8]; // [line]
    finish(line, 0); // [finish]
    char[] screen = new char[8]; // [screen]
    System.arraycopy(line, 0, screen, 0, line.length); // [show]
    System.out.println(screen[0]);
    // slice screen[0] => copies stop line finish screen show guard copy
  }

  static void finish(char[] line, int length) {
    if (length >= 0) { // [guard]
      System.arraycopy(FULL_STOP, 0, line, length, 1); // [copy]
    }
  }
}
