// agent: exclude=Twins$Lib

/** A library's own object comes back from code that replay could not follow. */
public class Twins {
  static class Lib {
    static final int[] SHARED = new int[2];
    static final Lib ONE = new Lib();
    static final Lib[] ALL = {ONE};
    int count;

    static int[] shared() {
      return System.nanoTime() != 0 ? SHARED : null;
    }

    static Lib one() {
      return System.nanoTime() != 0 ? ONE : null;
    }

    static void poke() {
      SHARED[0] = 42;
    }

    static void pokeOne() {
      ALL[0].count = 42;
    }

    static void copy(int[] out) {
      out[0] = SHARED[0];
    }
  }

  public static void main(String[] args) {
    int[] shared = Lib.shared();
    Lib one = Lib.one();
    shared[0] = 2; // [first]
    shared[1] = 3; // [second]
    one.count = 2; // [count]
    // why shared[0] => recorded at first
    Lib.poke(); // [poke]
    Lib.pokeOne(); // [pokeOne]
    int[] out = new int[1];
    // why shared[0] => possible at first, suspect poke
    // why one.count => possible at count, suspect pokeOne
    // why shared[1] => recorded at second
    shared[0] = 7; // [seven]
    Lib.copy(out);
    System.out.println(java.util.Arrays.toString(out));
    // why out[0] => uncertain
    // why shared[0] => recorded at seven
  }
}
