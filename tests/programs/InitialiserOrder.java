import java.util.ArrayList;
import java.util.List;

// agent: exclude=InitialiserOrder$Lib*

/** What a jar's class initialiser read depends on when the JVM ran it. */
public class InitialiserOrder {
  static class LibSettings {
    static int level = 1;
    static int depth = 1;
    static int size = 1;
    static final List<String> NAMES = new ArrayList<>();

    static void changeUnseen() {
      if (System.nanoTime() != 0) {
        level = 2;
        NAMES.add("unseen");
        new LibEarly();
      }
    }

    static void resize() {
      size = 2;
    }

    static int deepen() {
      return ++depth;
    }

    static LibByItsOwnNew make() {
      return new LibByItsOwnNew(deepen());
    }
  }

  static class LibLevel {
    static final int LEVEL = LibSettings.level;
    static final int NAMES = LibSettings.NAMES.size();
    static final int OWN = new ArrayList<>(List.of("a", "b")).size();

    int level = LEVEL;
    int names = NAMES;
    int own = OWN;
  }

  static class LibEarly {
    static final int SIZE = LibSettings.size;

    int size = SIZE;
  }

  static class LibByNew {
    static final int DEPTH = LibSettings.depth;

    final int depth = DEPTH;

    LibByNew(int unused) {}
  }

  static class LibByItsOwnNew {
    static final int DEPTH = LibSettings.depth;

    final int depth = DEPTH;

    LibByItsOwnNew(int unused) {}
  }

  static class LibParent {
    static final int DEPTH = LibSettings.depth;

    final int depth = DEPTH;
  }

  static class Child extends LibParent { // [child]
    static int deepen() {
      return LibSettings.deepen();
    }
  }

  static class Limits {
    static int most = 3;
  }

  static class LibLimited {
    static final int MOST = Limits.most;

    final int most = MOST;
  }

  static void beforeTheArguments() {
    LibByNew mine = new LibByNew(LibSettings.deepen()); // [mine]
    LibByItsOwnNew theirs = LibSettings.make(); // [theirs]
    Child.deepen();
    Child child = new Child();
    LibLimited limited = new LibLimited(); // [limited]
    System.out.println("made");
    // why mine.depth => replayed at mine, value 1
    // why theirs.depth => replayed at theirs, value 2
    // why child.depth => replayed at child, value 3
    // why limited.most => replayed at limited, value 3
  }

  static void afterLostCode() {
    LibSettings.changeUnseen();
    LibLevel level = new LibLevel(); // [made]
    LibSettings.resize();
    LibEarly early = new LibEarly();
    System.out.println("made");
    // why level.level => uncertain
    // why level.names => uncertain
    // why level.own => replayed at made, value 2
    // why early.size => uncertain
  }

  public static void main(String[] args) {
    beforeTheArguments();
    afterLostCode();
  }
}
