import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Replay's object may fit the recorded one by its class, and yet be another. */
public class GuessedIdentity {
  public static void main(String[] args) throws IOException, ClassNotFoundException {
    Path file = Files.writeString(Path.of("keys.txt"), "first");
    anotherEntry(file);
    notTheConstant(file);
    anotherBox();
  }

  static void anotherEntry(Path file) throws IOException {
    Map<String, Integer> ranks = new LinkedHashMap<>();
    ranks.put("first", 1);
    ranks.put("second", 2);
    try (Stream<String> keys = Files.lines(file)) {
      keys.forEach(ranks::remove);
    }
    Map.Entry<String, Integer> eldest = ranks.entrySet().iterator().next();
    System.out.println("its key is final, but it is not the entry that replay found");
    // why eldest.getKey() => uncertain
    System.out.println(eldest.getKey());
  }

  static void notTheConstant(Path file) throws IOException {
    AtomicReference<Optional<String>> latest = new AtomicReference<>(Optional.empty());
    try (Stream<String> keys = Files.lines(file)) {
      keys.map(Optional::of).forEach(latest::set);
    }
    Optional<String> key = latest.get();
    System.out.println("replay expected Optional.EMPTY");
    // why key.isPresent() => uncertain
    System.out.println(key.isPresent() + " " + Optional.empty().isPresent());
  }

  static void anotherBox() throws IOException, ClassNotFoundException {
    Integer nine = 9;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(nine);
    }
    Object copy = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    Map<Object, String> names = new IdentityHashMap<>();
    names.put(nine, "cached");
    System.out.println("the copy is equal, and the trace does not say whether it is the same");
    // why names.containsKey(copy) => uncertain
    System.out.println(names.containsKey(copy));
  }
}
