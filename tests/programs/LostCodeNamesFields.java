// agent: exclude=LostCodeNamesFields$Parser:LostCodeNamesFields$Plugin
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A library that is compiled against the application needs no reflection to write its fields. */
public class LostCodeNamesFields {
  static final List<String> WORDS = new ArrayList<>();
  static final List<String> OWN_WORDS = new ArrayList<>();
  static int lines;
  static int letters;
  static int renders;
  static int plugins;
  static int own;

  public static void main(String[] args) throws IOException {
    Path file = Files.writeString(Path.of("in.txt"), "a\nb\n");
    plugins = 0;
    Plugin.load();
    System.out.println("only a class initialiser was given up");
    // why plugins => uncertain
    System.out.println(plugins);

    letters = 0;
    Parser.seen = 0;
    try (Stream<String> all = Files.lines(file)) {
      all.forEach(Parser::count);
    }
    System.out.println("only the JDK's code was given up, and it called the library's");
    // why letters => uncertain
    // why Parser.seen => uncertain
    System.out.println(letters + Parser.seen);

    renders = 10;
    System.out.printf("%s%n", new Parser());
    System.out.println("the console has called the library's toString");
    // why renders => uncertain
    System.out.println(renders);

    lines = 0;
    own = 1; // [own]
    OWN_WORDS.add("mine"); // [ownWord]
    Parser.parse(file);
    System.out.println("the library's own code was given up");
    // why lines => uncertain
    // why WORDS.size() => uncertain
    // why own => recorded at own, value 1
    // why OWN_WORDS.get(0) => replayed at ownWord, value mine
    System.out.println(lines + WORDS.size());
  }

  static class Plugin {
    static {
      if (System.nanoTime() != 0) {
        plugins++;
      }
    }

    static void load() {}
  }

  static class Parser {
    static int seen;

    @Override
    public String toString() {
      renders++;
      return "a parser";
    }

    static void count(String line) {
      letters += line.length();
      seen++;
    }

    static void parse(Path file) throws IOException {
      for (String line : Files.readAllLines(file)) {
        lines++;
        WORDS.add(line);
      }
    }
  }
}
