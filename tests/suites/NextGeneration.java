import static org.testng.Assert.assertEquals;

import org.testng.annotations.AfterClass;
import org.testng.annotations.BeforeMethod;
import org.testng.annotations.Test;

/** For TestNG, which takes the actual value first. */
public class NextGeneration {
  private Shelf shelf;

  @BeforeMethod
  public void fill() {
    shelf = new Shelf();
    shelf.add("Emma");
  }

  @Test(expectedExceptions = IllegalArgumentException.class)
  public void throwsAsExpected() {
    shelf.take(10);
  }

  @Test
  public void equality() {
    int expected = 1;
    assertEquals(shelf.count(), expected);
    // equality fails from shelf.count(), through count, saying the set-up NextGeneration.fill
  }

  @AfterClass
  public void check() {
    int last = shelf.books.size(); // [last]
    shelf.books.get(last);
    // check fails from last, through last
  }
}
