import java.io.BufferedReader;
import java.io.FileReader;
import java.io.FileWriter;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;

/** Replay cannot follow a value through a file, but the record shows who had its path. */
public class ThroughFiles {
  public static void main(String[] args) throws IOException {
    Writer out = new FileWriter("list.txt");
    out.write("eggs\n"); // [eggs]
    out.write("flour\n"); // [flour]
    out.close();
    Files.writeString(Path.of("other.txt"), "eggs and more");
    try (BufferedReader in = new BufferedReader(new FileReader("list.txt"))) {
      System.out.println(in.readLine());
      // why --call readLine => possible at eggs, suspect flour
    }
    try (var numbers = new java.io.RandomAccessFile("numbers", "rw")) {
      numbers.writeInt(5); // [five]
      numbers.writeInt(15);
      numbers.seek(0);
      System.out.println(numbers.readInt());
      // why --call readInt => possible at five, value 5
    }
    Path count = Path.of("count.txt");
    Files.write(count, "twelve".getBytes()); // [twelve]
    System.out.println(Files.exists(count));
    System.out.println(Files.size(count));
    // why --call size => possible at twelve, value 6
  }
}
