import java.util.List;
import java.util.StringJoiner;

/** Slices go through the text that libraries build, and through statements that span lines. */
public class Strings {
  public static void main(String[] args) {
    String name = "ann"; // [name]
    int age = 31; // [age]
    String unused = "noise";
    StringBuilder card = new StringBuilder(); // [card]
    card.append(name); // [appendName]
    card.append(':').append(age); // [appendAge]
    String text = card.toString();
    // why --call toString => replayed at appendAge, value ann:31
    // slice text => name age card appendName appendAge
    card.insert(0, '>'); // [insert]
    card.reverse(); // [reverse]
    String formatted = String.format("%d years", age); // [format]
    // why card.charAt(6) => replayed at insert moved at reverse, value >
    String joined = "" + text.length() + unused;
    // slice formatted => age format
    StringJoiner joiner = new StringJoiner(",");
    joiner.add(name); // [joiner]
    List<Object> parts = // [parts]
        List.of( // [list]
            name, // [first]
            age + 1); // [second]
    System.out.println(formatted + joined + joiner + parts.get(1));
    // why joiner.length() => replayed at joiner, value 3
    // why --call get => replayed at list, value 32
    // slice parts.get(1) => name age parts list second
  }
}
