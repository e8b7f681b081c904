// agent: include=CalledFromOutside$Cart:CalledFromOutside$Late
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/** Code that is not recorded runs between two calls into code that is, as a test runner does. */
public class CalledFromOutside {
  public static void main(String[] args) throws Throwable {
    Cart cart = new Cart();
    cart.fill();

    cart.named = 5;
    Cart.namedStatic = 7;
    cart.namedList.add("y");
    Cart.NAMED_NOTES.add("y");
    System.out.println(cart.onlyRead);
    Settings.user = "guest";

    field("injected").set(cart, 2);
    field("widened").setInt(cart, 3);
    field("injectedStatic").set(null, "outside");
    ((StringBuilder) field("fetched").get(cart)).append("more");

    MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(Cart.class, MethodHandles.lookup());
    lookup.unreflectSetter(field("bySetter")).invoke(cart, 4);
    lookup.findVarHandle(Cart.class, "byVarHandle", int.class).set(cart, 5);
    ((StringBuilder) lookup.unreflectGetter(field("byGetter")).invoke(cart)).append("more");
    AtomicIntegerFieldUpdater.newUpdater(Cart.class, "byUpdater").set(cart, 6);

    cart.show();
    Cart.namedStatic = 8;
    System.out.println(Late.VALUE);
  }

  private static Field field(String name) throws NoSuchFieldException {
    Field field = Cart.class.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  static class Settings {
    static String user;

    static void logIn(String name) {
      user = name;
    }
  }

  static class Cart {
    static final List<String> NAMED_NOTES = new ArrayList<>();
    static int namedStatic;
    private static final Map<String, Integer> PRICES = new HashMap<>();
    private static String injectedStatic;

    int named;
    int onlyRead;
    final List<String> namedList = new ArrayList<>();
    volatile int byUpdater;
    private int injected = 20;
    private long widened;
    private int bySetter;
    private int byVarHandle;
    private int untouched;
    private final StringBuilder fetched = new StringBuilder();
    private final StringBuilder byGetter = new StringBuilder();
    private final List<String> ownList = new ArrayList<>();

    void fill() {
      named = 1;
      namedStatic = 2;
      onlyRead = 3; // [onlyRead]
      untouched = 4; // [untouched]
      ownList.add("mine"); // [ownList]
      PRICES.put("tea", 40); // [polluter]
      Settings.logIn("guest");
    }

    void show() {
      System.out.println("cart");
      // why named => uncertain
      // why namedStatic => uncertain
      // why namedList.size() => uncertain
      // why NAMED_NOTES.size() => uncertain
      // why Settings.user => uncertain
      // why injected => unknown, value 2
      // why widened => unknown, value 3
      // why injectedStatic => unknown, value outside
      // why fetched.length() => uncertain
      // why bySetter => uncertain
      // why byVarHandle => uncertain
      // why byGetter.length() => uncertain
      // why byUpdater => uncertain
      // why onlyRead => recorded at onlyRead, value 3
      // why untouched => recorded at untouched, value 4
      // why ownList.get(0) => replayed at ownList, value mine
      // why PRICES.get("tea") => replayed at polluter, value 40
      System.out.println(named + namedStatic + namedList.size() + NAMED_NOTES.size());
      System.out.println(injected + widened + injectedStatic + fetched.length());
      System.out.println(bySetter + byVarHandle + byGetter.length() + byUpdater);
      namedStatic = 9;
    }
  }

  static class Late {
    static final Object VALUE;

    static {
      VALUE = "late";
      // why Cart.namedStatic => uncertain
    }
  }
}
