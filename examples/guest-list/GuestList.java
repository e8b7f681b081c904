import java.util.ArrayList;
import java.util.List;

/** Prints place cards for a dinner. Bob's comes out wrong, and no line seems to touch it. */
public class GuestList {
  public static void main(String[] args) {
    List<StringBuilder> cards = new ArrayList<>();
    cards.add(new StringBuilder("Ann"));
    cards.add(new StringBuilder("Bob"));

    // Meant as a copy to edit, but it is the list's own element.
    StringBuilder draft = cards.get(1);
    long deadline = 1_700_000_000_000L;
    if (System.currentTimeMillis() > deadline) {
      draft.setCharAt(0, 'R');
    }

    // The last write to every card, and harmless.
    cards.forEach(card -> card.append(", table 4"));

    System.out.println("Bob's card should start with B");
    System.out.println("It starts with " + cards.get(1).charAt(0));
  }
}
