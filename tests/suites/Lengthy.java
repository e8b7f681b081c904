import static org.junit.Assert.assertEquals;

import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** A long test and then a short one, which both fail. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class Lengthy {
  static int total;

  @Test
  public void first() {
    for (int round = 0; round < 20_000_000; round++) {
      total += round;
    }
    assertEquals(0, total);
  }

  @Test
  public void second() {
    Shelf shelf = new Shelf();
    assertEquals(total, shelf.count());
  }
}
