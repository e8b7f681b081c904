/** Every type of value, and the arithmetic that the core must repeat exactly. */
public class Values {
  static String kept;

  static long mix(byte small, double wide, char letter, float half) {
    return (long) (small * wide) + letter + (long) half;
  }

  public static void main(String[] args) {
    byte wrapped = (byte) 200;
    short negative = -3;
    char letter = 'a';
    letter += 2;
    float third = 1f / 3;
    double tiny = third / 1e10;
    long big = Long.MIN_VALUE >>> negative;
    boolean flag = tiny != tiny || big > 3;
    Integer boxed = 1000;
    Character boxedLetter = letter;
    String awkward = "a\0\uD83D\uDE00\u00e9\uD800";
    kept = awkward.repeat(30); // [long]
    String nothing = null;
    long[][] grid = new long[2][3]; // [grid]
    int row = 1;
    grid[row][2] = mix(wrapped, -1.5, letter, 2.5f); // [cell]
    long twice = grid[0][0] = grid[row][2]++ * 2; // [bump]
    boolean[] switches = new boolean[1];
    switches[0] = flag;
    StringBuilder wide = new StringBuilder("a"); // [narrow]
    wide.append('\u0416'); // [widen]
    int edge = Integer.MAX_VALUE - args.length;
    switch (edge) {
      case Integer.MAX_VALUE - 2 -> edge = 2;
      case Integer.MAX_VALUE - 1 -> edge = 1;
      case Integer.MAX_VALUE -> edge = 0; // [edge]
      default -> edge = -1;
    }
    System.out.println(kept.length() + nothing + boxed + boxedLetter + twice + switches[0] + edge);
    // why wrapped => value -56
    // why letter => value c
    // why third => value 0.33333334
    // why tiny => value 3.333333432674408E-11
    // why big => value 4
    // why flag => value true
    // why boxed => value 1000
    // why boxedLetter => value c
    // why nothing => value null
    // why (int) awkward.charAt(5) => value 55296
    // why kept => recorded at long
    // why kept.length() => value 180
    // why grid[row][2] => recorded at bump, value 186
    // why grid[0][0] => recorded at bump, value 370
    // why grid[row][0] => recorded at grid, value 0
    // history grid[row][2] => cell bump
    // why switches[0] => value true
    // why wide.charAt(1) => replayed at widen, value Ж
    // why wide.charAt(0) => replayed at narrow moved at widen, value a
    // why edge => recorded at edge, value 0
  }
}
