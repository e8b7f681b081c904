import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.time.Duration;
import java.util.List;
import org.hamcrest.MatcherAssert;
import org.hamcrest.Matchers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** For JUnit 5 and 6. A comment names a test that fails, its first value, and lines to be named. */
public class Jupiter {
  private Shelf shelf;

  @BeforeEach
  void fill() {
    shelf = new Shelf(); // [new]
    shelf.add("Emma");
  }

  @Test
  void passes() {
    assertThrows(IllegalArgumentException.class, () -> shelf.take(10));
    assumeTrue(false);
  }

  @Test
  void equality() {
    assertEquals(1, shelf.count(), "books");
    // equality fails from shelf.count(), through count add, saying in the set-up Jupiter.fill
  }

  @Test
  void text() {
    shelf.add("Kim");
    assertEquals("[Emma,Kim]", shelf.label());
    // text fails from shelf.label(), through separator, saying character 5 = ';'
  }

  @Test
  void contents() {
    shelf.add("Kin");
    assertEquals(List.of("Emma", "Kim"), shelf.books);
    // contents fails from shelf.books.elementData[1], through add, saying "Kin"
  }

  @Test
  void missingWrite() {
    shelf.lock(1000);
    assertTrue(shelf.isLocked());
    // missingWrite fails from shelf.isLocked(), through lock, saying was skipped
  }

  @Test
  void missingException() {
    assertThrows(IllegalArgumentException.class, () -> shelf.take(9));
    // missingException fails from place, through guard, saying an exception was skipped
  }

  @Test
  void fluent() {
    assertThat(shelf.count()).isPositive().isEqualTo(1);
    // fluent fails from shelf.count(), through count
  }

  @Test
  void matcher() {
    MatcherAssert.assertThat("books", shelf.count(), Matchers.is(1));
    // matcher fails from shelf.count(), through count
  }

  @Test
  void keyword() {
    int books = shelf.count();
    assert books == 1;
    // keyword fails from books, through count
  }

  @Test
  void nullPointer() {
    assertEquals(3, shelf.owner.length());
    // nullPointer fails from shelf.owner, through new, saying = null
  }

  @Test
  void grouped() {
    assertAll(() -> assertTrue(true), () -> assertEquals(1, shelf.count()));
    // grouped fails from shelf.count(), through count
  }

  @Test
  void onAnotherThread() {
    assertTimeoutPreemptively(Duration.ofHours(1), () -> assertEquals(1, shelf.count()));
    // onAnotherThread fails from shelf.count(), through count
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10, 11})
  void withParameters(int place) {
    assertEquals("Emma", shelf.take(place));
    // withParameters fails from place, through guard, saying = 10
    // withParameters fails from place, through guard, saying = 11
  }

  @Nested
  class Inner {
    @Test
    void nested() {
      assertEquals("Kim", shelf.take(0));
      // nested fails from shelf.take(0), through add
    }
  }
}
