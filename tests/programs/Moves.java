import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/** A value is defined where it was put in, however the library moves it afterwards. */
public class Moves {
  public static void main(String[] args) {
    List<Integer> list = new ArrayList<>(1);
    list.add(30); // [thirty]
    list.add(10); // [grow]
    int first = list.get(0);
    // why --call get => replayed at thirty moved at grow, value 30
    list.add(0, 20); // [shift]
    // why list.get(1) => replayed at grow, value 10
    Collections.sort(list); // [sort]
    // why list.get(1) => replayed at thirty moved at shift
    List<Integer> copy = new ArrayList<>(list); // [copy]
    // why list.get(2) => replayed at thirty moved at sort, value 30

    int[] numbers = new int[3]; // [zeros]
    numbers[0] = 9; // [nine]
    numbers[1] = 4; // [four]
    Arrays.sort(numbers); // [sortArray]
    // why copy.get(1) => replayed at shift moved at copy, value 20
    // why numbers[2] => recorded at zeros, value 0
    int[] longer = Arrays.copyOf(numbers, 4); // [copyOf]
    // why numbers[2] => replayed at nine moved at sortArray, value 9
    Arrays.fill(numbers, 0, 1, 7); // [fill]
    int[] twin = numbers.clone(); // [clone]
    System.arraycopy(longer, 1, twin, 2, 1); // [arraycopy]

    Queue<String> heap = new PriorityQueue<>();
    // why longer[1] => replayed at four moved at copyOf, value 4
    // why longer[3] => replayed at copyOf, value 0
    // why twin[0] => replayed at fill moved at clone, value 7
    // why twin[2] => replayed at four moved at arraycopy, value 4
    heap.add("m"); // [m]
    heap.add("a"); // [sift]
    heap.poll(); // [poll]
    System.out.println(heap.peek() + first + copy + Arrays.toString(twin));
    // why --call peek => replayed at m moved at poll, value m
  }
}
