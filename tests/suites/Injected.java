import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.fail;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.mockito.Mock;
import org.mockito.junit.jupiter.MockitoExtension;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.context.junit.jupiter.SpringJUnitConfig;

/** Tests whose state a framework changes behind their backs. */
class Injected {
  static class Tax {}

  @SpringJUnitConfig(Tax.class)
  @TestPropertySource(properties = {"shop.vat=2", "shop.key=hunter-two"})
  static class BySpring {
    @Autowired Tax tax;

    @Value("${shop.vat}")
    int percent = 20;

    @Value("${shop.key}")
    String password;

    final List<String> own = new ArrayList<>();

    @BeforeEach
    void setUp() {
      own.add("set up"); // [setUp]
    }

    @Test
    void fails() {
      fail("ask about the fields");
    }
  }

  @ExtendWith(MockitoExtension.class)
  static class Mocked {
    @Mock Runnable task;

    @Test
    void fails() {
      fail("ask about the field");
    }
  }

  @ExtendWith(Session.class)
  @TestMethodOrder(MethodOrderer.MethodName.class)
  static class ResetBetween {
    @Test
    void first() {
      Session.logIn("guest");
    }

    @Test
    void second() {
      assertEquals("admin", Session.user());
    }
  }

  /** It is put into a jar. */
  static class Session implements BeforeEachCallback {
    private static String user;

    static void logIn(String name) {
      user = name;
    }

    static String user() {
      return user;
    }

    @Override
    public void beforeEach(ExtensionContext context) {
      user = "guest";
    }
  }

  @TestMethodOrder(MethodOrderer.MethodName.class)
  static class Polluted {
    static final Map<String, Integer> PRICES = new HashMap<>();

    @Test
    void first() {
      PRICES.put("tea", 40); // [polluter]
      Assertions.assertThat(PRICES).hasSize(1);
    }

    @Test
    void second() {
      assertEquals(360, PRICES.getOrDefault("tea", 360));
    }
  }
}
