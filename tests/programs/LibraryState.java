import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

// agent: exclude=LibraryState$Lib*
// java: -Dlib.loud=true

/** What a library keeps in static fields, and what it takes from the JVM. */
public class LibraryState {
  static class Limits {
    static int most = 3; // [most]
  }

  enum Mood { // [moods]
    GLAD,
    SAD
  }

  static class LibRegistry {
    static final Map<String, String> NAMES = new HashMap<>();
    static List<String> plugins = new ArrayList<>();

    static void name(String key, String value) {
      NAMES.put(key, value);
    }

    static String name(String key) {
      return NAMES.get(key);
    }

    static void nameAtRandom(String key, String value) {
      if (System.nanoTime() != 0) {
        NAMES.put(key, value);
      }
    }
  }

  static class LibPlugin {
    static {
      LibRegistry.plugins.add("plugin");
    }

    String word;
    int most;
    final Map<Object, String> notes = new HashMap<>();

    void say(String text) {
      word = Boolean.getBoolean("lib.loud") ? text + "!" : text;
      word += LibRegistry.plugins.size() + String.format("%s", Charset.forName("utf-8"));
    }

    void adopt() {
      most = Limits.most;
    }

    /** The key's identity hash is never recorded. */
    void note(String text) {
      notes.put(new Object(), text);
    }

    String any() {
      return notes.values().iterator().next();
    }
  }

  static void initialisersAndProperties() {
    LibPlugin plugin = new LibPlugin();
    plugin.say("hi"); // [loud]
    plugin.adopt(); // [adopt]
    System.setProperty("lib.loud", "false");
    // why plugin.word => replayed at loud, value hi!1UTF-8
    // why plugin.most => replayed at most moved at adopt, value 3
    plugin.say("hi"); // [quiet]
    System.setProperty("lib.loud", "true");
    // why plugin.word => replayed at quiet, value hi1UTF-8
  }

  static void unrecordedHashes() {
    LibPlugin one = new LibPlugin();
    one.note("only"); // [only]
    System.out.println(one.any());
    // why --call any => replayed at only, value only
    LibPlugin two = new LibPlugin();
    two.note("same");
    two.note("same");
    System.out.println(two.any());
    // why --call any => uncertain
  }

  static void enumConstants() {
    java.util.EnumSet<Mood> moods = java.util.EnumSet.allOf(Mood.class);
    System.out.println(moods.size());
    // why moods.universe[1] => replayed at moods, value SAD
  }

  static void lostCode() {
    LibRegistry.name("k", "v"); // [named]
    System.out.println(new java.io.File("none").exists());
    System.out.println(LibRegistry.name("k"));
    // why --call name => replayed at named
    LibRegistry.nameAtRandom("k", "v"); // [random]
    System.out.println(LibRegistry.name("k"));
    // why --call name => uncertain
  }

  public static void main(String[] args) {
    initialisersAndProperties();
    unrecordedHashes();
    enumConstants();
    lostCode();
  }
}
