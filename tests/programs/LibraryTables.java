import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

// agent: exclude=LibraryTables$Lib*

/** The arrays that a jar's class initialiser makes. Only some are constants. */
public class LibraryTables {
  static class LibTables {
    static final byte[] SCRATCH = new byte[1];
    private static final int[] COUNTS = {1};
    private static final int[] FILLED = {1};
    private static final int[][] GRID = {{1}};
    private static final int[] SQUARES = {0, 1, 4, 9};
    private static final int[] SHARED = {1};
    private static final int[] ALIAS = SHARED;

    int scratch;
    int count;
    int filled;
    int corner;
    int square;
    int shared;

    static void changeUnseen() {
      if (System.nanoTime() != 0) {
        COUNTS[0]++;
        java.util.Arrays.fill(FILLED, 2);
        GRID[0][0] = 2;
        ALIAS[0] = 2;
      }
    }

    void look(int number) {
      scratch = SCRATCH[0];
      count = COUNTS[0];
      filled = FILLED[0];
      corner = GRID[0][0];
      square = SQUARES[Math.abs(number) % SQUARES.length];
      shared = SHARED[0];
    }
  }

  static void filledByTheJdk(LibTables tables) throws IOException {
    byte[] scratch = LibTables.SCRATCH;
    try (FileInputStream in = new FileInputStream("seven")) {
      in.read(scratch);
    }
    tables.look(3);
    System.out.println("looked");
    // why tables.scratch => uncertain
  }

  static void changedByTheJar() {
    LibTables.changeUnseen();
    LibTables tables = new LibTables();
    tables.look(3); // [look]
    System.out.println("looked");
    // why tables.count => uncertain
    // why tables.filled => uncertain
    // why tables.corner => uncertain
    // why tables.shared => uncertain
    // why tables.square => replayed at look, value 9
  }

  public static void main(String[] args) throws IOException {
    Files.write(Path.of("seven"), new byte[] {7});
    filledByTheJdk(new LibTables());
    changedByTheJar();
  }
}
