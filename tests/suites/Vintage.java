import static org.junit.Assert.assertEquals;
import static org.junit.Assert.fail;

import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** For JUnit 4. The suite fixes the order of its two classes. */
@RunWith(Suite.class)
@Suite.SuiteClasses({Vintage.Polluter.class, Vintage.Victims.class})
public class Vintage {
  public static class Polluter {
    @Test
    public void visits() {
      Shelf.visitors++; // [polluter]
    }

    @Test(expected = IllegalArgumentException.class)
    public void throwsAsExpected() {
      new Shelf().take(10);
    }
  }

  public static class Victims {
    private static Shelf shelf;

    @BeforeClass
    public static void build() {
      shelf = new Shelf();
    }

    @Test
    public void polluted() {
      assertEquals("visitors", 0, Shelf.visitors);
      // polluted fails from Shelf.visitors, through polluter, saying the earlier test Vintage.Poll
    }

    @Test(timeout = 3_600_000)
    public void inTime() {
      assertEquals(0, shelf.count());
      // inTime fails from shelf.count(), through count
    }

    @Test(timeout = 1000)
    public void tooSlow() {
      int wanted = shelf.count();
      while (wanted > 0) {
        java.util.concurrent.locks.LockSupport.parkNanos(wanted * 50_000_000L);
        Thread.interrupted();
      }
      // tooSlow fails, through count
    }

    @Test(expected = IllegalArgumentException.class)
    public void doesNotThrow() {
      shelf.take(9);
      // doesNotThrow fails from place, through guard
    }

    @Test
    public void byHand() {
      try {
        shelf.take(8);
        fail("no exception");
      } catch (IllegalArgumentException expected) {
        // byHand fails from place, through guard, saying place = 8
      }
    }
  }
}
