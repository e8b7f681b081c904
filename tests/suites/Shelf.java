import java.util.ArrayList;
import java.util.List;

/** The code under test, for every framework's suite. */
public class Shelf {
  static int visitors;

  final List<String> books = new ArrayList<>();
  String owner;
  private boolean locked;

  void add(String title) {
    books.add(title); // [add]
  }

  int count() {
    return books.size() + 1; // [count]
  }

  void lock(int code) {
    if (code > 1000) { // [lock]
      locked = true;
    }
  }

  boolean isLocked() {
    return locked;
  }

  String label() {
    StringBuilder label = new StringBuilder("[");
    for (String title : books) {
      label.append(title);
      label.append(';'); // [separator]
    }
    return label.append(']').toString();
  }

  String take(int place) {
    if (place > 9) { // [guard]
      throw new IllegalArgumentException("no such place");
    }
    return place < books.size() ? books.get(place) : "";
  }
}
