// java: -Duser.language=en -Duser.country=US -Dfast=true
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The JDK's gates report a change of a global setting, even by code that is not replayed. */
public class GlobalSettings {
  public static void main(String[] args) throws IOException {
    locale();
    zone();
    properties();
    output();
  }

  static void locale() throws IOException {
    String title = "TITLE";
    inLostCode(Locale.GERMANY, String::valueOf);
    System.out.println("nobody has set it");
    // why title.toLowerCase() => value title

    Path file = Files.writeString(Path.of("locale.txt"), "tr");
    try (Stream<String> tags = Files.lines(file)) {
      tags.map(Locale::forLanguageTag).forEach(Locale::setDefault); // [turkish]
    }
    System.out.println("lost code has set it");
    // why title.toLowerCase() => uncertain
    // why Locale.getDefault() => recorded at turkish

    Locale.setDefault(Locale.ITALY); // [italy]
    inLostCode(Locale.GERMANY, String::valueOf);
    System.out.println(Locale.getDefault());
    // why --call getDefault => replayed at italy
  }

  static void zone() throws IOException {
    TimeZone.setDefault(new SimpleTimeZone(0, "first"));
    inLostCode(new SimpleTimeZone(0, "second"), TimeZone::setDefault);
    System.out.println("lost code has set it");
    // why TimeZone.defaultTimeZone => recorded at lost
    System.out.println(TimeZone.getDefault().getID());
  }

  static void properties() throws IOException {
    System.setProperty("mode", "test"); // [mode]
    inLostCode("fast", System::clearProperty);
    System.getProperties().put("loud", "true"); // [table]
    System.out.println(System.getProperty("mode"));
    // why --call getProperty => replayed at mode, value test
    // why System.getProperty("fast") => recorded at lost, value null
    // why System.getProperty("loud") => recorded at table, value true

    System.getProperties().putAll(Map.of("mode", "live"));
    System.out.println("any may have changed");
    // why System.getProperty("mode") => uncertain
    System.out.println(System.getProperty("mode"));
  }

  static void output() throws IOException {
    PrintStream console = System.out;
    System.setOut(new PrintStream(new ByteArrayOutputStream())); // [captured]
    console.println("captured");
    // why System.out => recorded at captured
    inLostCode(console, System::setOut);
    console.println("restored");
    // why System.out => recorded at lost
  }

  /** Whether the action runs depends on a file, so replay cannot follow it. */
  static <T> void inLostCode(T value, Consumer<T> action) throws IOException {
    Path file = Files.writeString(Path.of("once.txt"), "line");
    Map<String, T> values = Map.of("line", value);
    try (Stream<String> lines = Files.lines(file)) {
      lines.map(values::get).forEach(action); // [lost]
    }
  }
}
