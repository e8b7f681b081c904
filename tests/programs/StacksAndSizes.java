import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Stack;

/** A pop is explained by its push, and a size by the last add or remove. */
public class StacksAndSizes {
  public static void main(String[] args) {
    Stack<Integer> stack = new Stack<>();
    stack.push(1); // [bottom]
    stack.push(2); // [top]
    int first = stack.pop();
    // why --call pop => replayed at top, value 2
    int second = stack.pop(); // [emptied]
    // why --call pop => replayed at bottom, value 1
    boolean empty = stack.isEmpty();
    // why --call isEmpty => replayed at emptied, value true

    Deque<String> deque = new ArrayDeque<>();
    deque.push("a"); // [a]
    deque.push("b"); // [b]
    deque.addLast("c"); // [c]
    String popped = deque.pop();
    // why --call pop => replayed at b, value b
    // why deque.peekLast() => replayed at c, value c
    String next = deque.peek();
    // why --call peek => replayed at a, value a

    List<String> list = new ArrayList<>(); // [list]
    list.add("x"); // [x]
    list.add("y"); // [y]
    int grown = list.size();
    // why --call size => replayed at y, value 2, path list.size
    list.remove("x"); // [remove]
    list.set(0, "z");
    int shrunk = list.size();
    // why --call size => replayed at remove, value 1
    // history list.size => x y remove
    // slice --call size => list x y remove
    System.out.println(first + second + " " + empty + popped + next + grown + shrunk);
  }
}
