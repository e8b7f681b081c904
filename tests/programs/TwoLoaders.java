import java.net.URL;
import java.net.URLClassLoader;
import java.util.function.IntUnaryOperator;

/** One class in two loaders without parents has two sets of statics. */
public class TwoLoaders {
  public static class Memory implements IntUnaryOperator {
    static int kept = -1; // [initial]

    @Override
    public int applyAsInt(int next) {
      int previous = kept;
      // why#2 kept => recorded|possible at initial, value -1
      // why#3 kept => recorded|possible at store, value 1
      kept = next; // [store]
      return previous;
    }
  }

  static IntUnaryOperator load(ClassLoader loader) throws ReflectiveOperationException {
    return (IntUnaryOperator) loader.loadClass("TwoLoaders$Memory").getConstructor().newInstance();
  }

  public static void main(String[] args) throws Exception {
    URL[] path = {TwoLoaders.class.getProtectionDomain().getCodeSource().getLocation()};
    try (URLClassLoader one = new URLClassLoader(path, null);
        URLClassLoader two = new URLClassLoader(path, null)) {
      IntUnaryOperator first = load(one);
      IntUnaryOperator second = load(two);
      System.out.println(first.applyAsInt(1) + " " + second.applyAsInt(2));
      System.out.println(first.applyAsInt(3));
    }
  }
}
