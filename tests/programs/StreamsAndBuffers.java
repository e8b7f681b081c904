import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Values that pass through streams, views, buffers, readers and writers, all in memory. */
public class StreamsAndBuffers {
  /** Keeps its latest two entries. */
  @SuppressWarnings("serial")
  static class Recent extends LinkedHashMap<String, Integer> {
    @Override
    protected boolean removeEldestEntry(Map.Entry<String, Integer> eldest) {
      return size() > 2;
    }
  }

  static void streams() {
    List<String> words = new ArrayList<>();
    words.add("pear"); // [pear]
    words.add("fig"); // [fig]
    words.add("plum");
    List<String> sorted = words.stream().sorted().toList(); // [sort]
    System.out.println(sorted.get(0));
    // why --call get => replayed at fig moved at sort, value fig
    var byLength = words.stream().collect(Collectors.groupingBy(String::length)); // [group]
    System.out.println(byLength.get(4).get(0));
    // why --call get => replayed at pear moved at group, value pear
    Optional<String> brief = words.stream().filter(word -> word.length() < 4).findFirst(); // [find]
    System.out.println(brief.orElse("none"));
    // why --call orElse => replayed at fig moved at find, value fig
  }

  static void views() {
    List<Integer> numbers = new ArrayList<>(List.of(1, 2, 3, 4));
    ListIterator<Integer> cursor = numbers.subList(1, 3).listIterator();
    cursor.next();
    cursor.set(2); // [cursor]
    System.out.println(numbers.get(1));
    // why --call get => replayed at cursor, value 2
    Recent recent = new Recent();
    recent.put("a", 1);
    recent.put("b", 2); // [b]
    recent.put("c", 3);
    System.out.println(recent.values().iterator().next());
    // why --call next => replayed at b, value 2
  }

  static void buffers() {
    ByteBuffer bytes = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
    IntBuffer numbers = bytes.asIntBuffer();
    numbers.put(1, 258); // [number]
    bytes.putLong(8, -1L);
    System.out.println(bytes.slice(4, 4).get(1));
    // why --call get => replayed at number, value 1
  }

  static void readersAndWriters() throws IOException {
    ByteArrayOutputStream sink = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(sink);
    out.writeShort(7); // [seven]
    out.writeUTF("tail");
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(sink.toByteArray())); // [in]
    System.out.println(in.readShort());
    // why --call readShort => replayed at seven moved at in, value 7
    StringWriter text = new StringWriter();
    PrintWriter printer = new PrintWriter(text);
    printer.printf("%s apples%n", 3); // [apples]
    printer.println("more");
    System.out.println(text.getBuffer().charAt(0));
    // why --call charAt => replayed at apples, value 3
    BufferedReader lines = new BufferedReader(new StringReader("one\ntwo"));
    lines.readLine();
    System.out.println(lines.readLine());
    // why --call readLine => value two
  }

  public static void main(String[] args) throws IOException {
    streams();
    views();
    buffers();
    readersAndWriters();
  }
}
