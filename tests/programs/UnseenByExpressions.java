import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/** Unseen writes where no recorded read would expose them: the lines asked about read nothing. */
public class UnseenByExpressions {
  static int setting;
  volatile int counter;
  int bound;

  static void text() {
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    plain.write('A');
    plain.write('B'); // [written]
    ByteArrayOutputStream captured = new ByteArrayOutputStream();
    PrintStream console = System.out;
    System.setOut(new PrintStream(captured, true));
    System.out.println("hello");
    System.setOut(console);
    ByteBuffer direct = ByteBuffer.allocateDirect(2);
    direct.put(1, (byte) 3);
    System.out.println("text");
    // why plain.toString() => replayed at written, value AB
    // why plain.toString().length() => replayed at written, value 2
    // why captured.toString() => uncertain
    // why captured.toString().length() => uncertain
    // why direct.get(1) => uncertain
  }

  static void collector() {
    Map<Object, String> cache = new WeakHashMap<>();
    cache.put(new Object(), "gone");
    WeakReference<Object> weak = new WeakReference<>(new Object());
    System.gc();
    System.out.println("collector");
    // why cache.size() => uncertain
    // why weak.get() => uncertain
  }

  static void handles() throws Throwable {
    UnseenByExpressions target = new UnseenByExpressions();
    var updater = AtomicIntegerFieldUpdater.newUpdater(UnseenByExpressions.class, "counter");
    target.counter = 5;
    CompletableFuture.completedFuture(target).thenAcceptAsync(updater::incrementAndGet).join();
    Field field = UnseenByExpressions.class.getDeclaredField("setting");
    // why target.counter => uncertain
    setting = 2;
    Field.class.getMethod("set", Object.class, Object.class).invoke(field, null, 5); // [five]
    UnseenByExpressions other = new UnseenByExpressions();
    // why setting => replayed at five, value 5
    MethodHandle setter =
        MethodHandles.lookup().findSetter(other.getClass(), "bound", int.class).bindTo(other);
    other.bound = 3;
    setter.invoke(4);
    System.out.println("handles");
    // why other.bound => uncertain
  }

  public static void main(String[] args) throws Throwable {
    text();
    collector();
    handles();
  }
}
