// since: 25
// agent: exclude=PatternsInLibraries$Library*

/** Pattern switches and the methods of records, in code that is replayed. */
public class PatternsInLibraries {
  record LibraryPoint(int x, String label) {}

  enum LibraryMood {
    GLAD,
    SAD
  }

  static class Library {
    String said;

    void describe(Object thing) {
      said =
          switch (thing) {
            case null -> "nothing";
            case Integer number when number > 9 -> "many";
            case Integer number -> "few";
            case LibraryPoint point -> point.toString();
            case LibraryMood mood ->
                switch (mood) {
                  case GLAD -> "glad";
                  case LibraryMood other -> "not glad";
                };
            default -> "other";
          };
    }
  }

  public static void main(String[] args) {
    Library library = new Library();
    library.describe(3); // [few]
    library.describe(new LibraryPoint(1, "a")); // [point]
    // why library.said => replayed at few, value few
    library.describe(LibraryMood.SAD); // [mood]
    // why library.said.length() => value 26
    // why library.said.charAt(13) => value x
    library.describe(null); // [none]
    // why library.said => replayed at mood, value not glad
    System.out.println();
    // why library.said => replayed at none, value nothing
  }
}
