import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What a program could notice of a recorder. Its output must not differ. */
public class Untouched {
  static int calls;

  @SuppressWarnings("serial")
  static class Watchful implements Serializable {
    String name;

    @Override
    public String toString() {
      return "call " + ++calls;
    }

    @Override
    public int hashCode() {
      return ++calls;
    }

    @Override
    public boolean equals(Object other) {
      return ++calls < 0;
    }
  }

  static void membersAndTraces() {
    Class<?> type = Watchful.class;
    System.out.println(Arrays.toString(type.getDeclaredFields()));
    System.out.println(
        Stream.of(type.getDeclaredMethods()).map(m -> m.getName()).sorted().toList());
    System.out.println(ObjectStreamClass.lookup(type).getSerialVersionUID());
    System.out.println(Arrays.toString(new Throwable().getStackTrace()));
    System.out.println(Object.class.getModule().isOpen("java.lang", type.getModule()));
    System.out.println(Thread.activeCount());
    try {
      System.out.println(new Watchful().name.length());
    } catch (NullPointerException e) {
      System.out.println(e.getMessage());
    }
  }

  static boolean isCollected(WeakReference<Object> reference) {
    for (int attempt = 0; attempt < 20 && reference.get() != null; attempt++) {
      System.gc();
    }
    return reference.get() == null;
  }

  public static void main(String[] args) {
    List<Watchful> held = new ArrayList<>();
    held.add(new Watchful()); // [add]
    Object same = held.get(0);
    // why held.get(0) => replayed at add
    System.out.println(calls + " " + (same == held.get(0)));
    membersAndTraces();
    System.out.println(isCollected(new WeakReference<>(new Watchful())));
    System.out.println(isCollected(new WeakReference<>(new String("short"))));
    Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook " + calls)));
    System.exit(3);
  }
}
