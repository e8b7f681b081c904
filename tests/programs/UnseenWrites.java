import java.io.FileInputStream;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** No answer is called certain when unseen code may have written, even the same value. */
public class UnseenWrites {
  int level;

  static void nativeRead() throws Exception {
    Files.write(Path.of("bytes"), new byte[] {0, 9});
    byte[] buffer = new byte[3];
    buffer[0] = 0; // [zero]
    try (InputStream in = new FileInputStream("bytes")) {
      System.out.println(in.read(buffer)); // [read]
    }
    System.out.println(buffer[0] + buffer[1]);
    // why buffer[0] => possible at zero, value 0, suspect read
    // why buffer[1] => possible at read, value 9
    buffer[2] = 5; // [again]
    System.out.println("a line on the console reaches no array");
    System.out.println(buffer[2]);
    // why buffer[2] => recorded at again, value 5
  }

  static void throughAliases() throws Exception {
    byte[] array = new byte[8];
    ByteBuffer view = ByteBuffer.wrap(array);
    array[3] = 1;
    view.putInt(1); // [view]
    System.out.println(array[3]);
    // why array[3] => replayed at view, value 1

    UnseenWrites target = new UnseenWrites();
    target.level = 1;
    Field named = UnseenWrites.class.getDeclaredField("level");
    named.setInt(target, 1); // [reflected]
    System.out.println(target.level);
    // why target.level => replayed at reflected, value 1
    target.level = 2;
    Field.class.getMethod("setInt", Object.class, int.class).invoke(named, target, 2); // [two]
    System.out.println(target.level);
    // why target.level => replayed at two, value 2
  }

  static void onUnknownPaths() throws Exception {
    List<Integer> printed = new ArrayList<>();
    printed.add(1); // [printed]
    System.out.println(printed);
    List<String> deck = new ArrayList<>(List.of("same", "same", "same"));
    // why printed.get(0) => replayed at printed
    Collections.shuffle(deck, new Random());
    System.out.println(deck.get(0));
    // why --call get => uncertain

    ExecutorService pool = Executors.newSingleThreadExecutor();
    List<String> inbox = Collections.synchronizedList(new ArrayList<>());
    pool.execute(inbox::clear);
    pool.shutdown();
    pool.awaitTermination(1, TimeUnit.HOURS);
    inbox.add("late");
    System.out.println(inbox.size());
    // why --call size => uncertain
  }

  public static void main(String[] args) throws Exception {
    nativeRead();
    // why args => unknown
    throughAliases();
    onUnknownPaths();
  }
}
