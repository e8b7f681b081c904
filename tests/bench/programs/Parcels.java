import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;

/** One thread hands objects to three others. Its argument is the number of parcels. */
public class Parcels {
  record Parcel(int town, int grams) {}

  static final Parcel LAST = new Parcel(0, 0);
  static final BlockingQueue<Parcel> BELT = new ArrayBlockingQueue<>(4096);
  static final Map<Integer, Long> LOADS = new ConcurrentHashMap<>();

  static void sort() {
    try {
      for (Parcel next = BELT.take(); next.grams() > 0; next = BELT.take()) {
        LOADS.merge(next.town(), (long) next.grams(), Long::sum);
      }
      BELT.put(LAST);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public static void main(String[] args) throws InterruptedException {
    Thread[] sorters = new Thread[3];
    for (int index = 0; index < sorters.length; index++) {
      sorters[index] = new Thread(Parcels::sort);
      sorters[index].start();
    }
    for (int left = Integer.parseInt(args[0]); left > 0; left--) {
      BELT.put(new Parcel(left % 1000, 50 + left % 13));
    }
    BELT.put(LAST);
    for (Thread sorter : sorters) {
      sorter.join();
    }
    System.out.println(LOADS.get(7));
  }
}
