import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.concurrent.atomic.LongAdder;

/** The concurrent classes on one thread, and thread-local values on two. */
public class Atomics {
  volatile int stock;
  volatile String owner;

  static void atomics() {
    AtomicLong total = new AtomicLong(1);
    total.addAndGet(4); // [add]
    total.compareAndSet(7, 9);
    System.out.println(total.get());
    // why --call get => replayed at add, value 5
    AtomicIntegerArray counts = new AtomicIntegerArray(3);
    counts.incrementAndGet(1); // [one]
    counts.incrementAndGet(2);
    System.out.println(counts.get(1));
    // why --call get => replayed at one, value 1
    LongAdder hits = new LongAdder();
    hits.add(3); // [hit]
    System.out.println(hits.sum());
    // why --call sum => replayed at hit, value 3
  }

  static void updaters() {
    Atomics shelf = new Atomics();
    var stock = AtomicIntegerFieldUpdater.newUpdater(Atomics.class, "stock");
    var owner = AtomicReferenceFieldUpdater.newUpdater(Atomics.class, String.class, "owner");
    shelf.stock = 2;
    stock.getAndAdd(shelf, 0); // [restock]
    shelf.owner = "ann"; // [ann]
    owner.compareAndSet(shelf, "bob", "cy");
    System.out.println(shelf.stock + shelf.owner);
    // why shelf.stock => replayed at restock, value 2
    // why shelf.owner => recorded at ann, value ann
  }

  static void collections() {
    Map<String, Integer> ages = new ConcurrentHashMap<>();
    ages.put("ann", 30);
    ages.put("bob", 40); // [bob]
    ages.putIfAbsent("bob", 40);
    System.out.println(ages.get("bob"));
    // why --call get => replayed at bob, value 40
    Map<Integer, String> ranks = new ConcurrentSkipListMap<>();
    ranks.put(2, "silver"); // [silver]
    ranks.put(1, "gold");
    ranks.put(3, "bronze");
    System.out.println(ranks.get(2));
    // why --call get => replayed at silver, value silver
    var listeners = new CopyOnWriteArrayList<String>();
    listeners.add("first"); // [first]
    listeners.add("second"); // [copied]
    System.out.println(listeners.get(0));
    // why --call get => replayed at first moved at copied
  }

  static void threadLocals() throws InterruptedException {
    ThreadLocal<String> user = new ThreadLocal<>();
    user.set("same"); // [mine]
    Thread other = new Thread(() -> user.set("same"));
    other.start();
    other.join();
    System.out.println(user.get());
    // why --call get => replayed at mine
  }

  public static void main(String[] args) throws InterruptedException {
    atomics();
    updaters();
    collections();
    threadLocals();
  }
}
