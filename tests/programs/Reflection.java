import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

// agent: exclude=Reflection$Binder

/** A library that fills objects by reflection, as those for JSON do. */
public class Reflection {
  @Retention(RetentionPolicy.RUNTIME)
  @interface Key {
    String value();

    int scale() default 1;
  }

  static class Order {
    @Key(value = "qty", scale = 10)
    private int quantity;

    private String note;
    private List<String> tags;
    private transient String cache;
  }

  record Point(int x, int y) {}

  /** Not recorded, so it is replayed. */
  static class Binder {
    static <T> T make(Class<T> type) throws ReflectiveOperationException {
      Constructor<T> constructor = type.getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    }

    static void fill(Object target, Map<String, Object> values) throws IllegalAccessException {
      for (Field field : target.getClass().getDeclaredFields()) {
        Key key = field.getAnnotation(Key.class);
        Object value = values.get(key == null ? field.getName() : key.value());
        if (value == null || Modifier.isTransient(field.getModifiers())) {
          continue;
        }
        field.setAccessible(true);
        if (field.getGenericType() instanceof ParameterizedType generic) {
          value =
              new ArrayList<>(
                  List.of(((Class<?>) generic.getActualTypeArguments()[0]).cast(value)));
        }
        field.set(target, key == null ? value : (Object) ((Integer) value * key.scale()));
      }
    }

    static Map<String, Object> components(Record record) throws ReflectiveOperationException {
      Map<String, Object> all = new HashMap<>(Map.of("type", record.getClass().getSimpleName()));
      for (RecordComponent component : record.getClass().getRecordComponents()) {
        all.put(component.getName(), component.getAccessor().invoke(record));
      }
      return all;
    }

    static Object call(Object target, Method method, Object[] arguments) throws Throwable {
      try {
        return method.invoke(target, arguments);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    }

    @SuppressWarnings("unchecked")
    static List<String> relay(List<String> target) {
      return (List<String>)
          Proxy.newProxyInstance(
              Binder.class.getClassLoader(),
              new Class<?>[] {List.class},
              (proxy, method, arguments) -> call(target, method, arguments));
    }
  }

  static void filled() throws ReflectiveOperationException {
    Map<String, Object> values = new HashMap<>(Map.of("qty", 3, "cache", "hot", "tags", "new"));
    values.put("note", "urgent"); // [urgent]
    Order order = Binder.make(Order.class);
    order.cache = "hot"; // [cache]
    Binder.fill(order, values); // [fill]
    System.out.println(order.quantity + order.note + order.cache + order.tags);
    // why order.quantity => replayed at fill, value 30
    // why order.note => replayed at urgent moved at fill
    // why order.cache => recorded at cache
    // why order.tags.size() => replayed at fill, value 1
    Map<String, Object> parts = Binder.components(new Point(1, 2)); // [parts]
    System.out.println(parts.get("type"));
    // why parts.get("y") => replayed at parts, value 2
    // why parts.get("type") => replayed at parts, value Point
  }

  static void proxied() {
    List<String> real = new ArrayList<>(List.of("old"));
    List<String> proxy = Binder.relay(real);
    proxy.set(0, "old"); // [relayed]
    try {
      proxy.set(1, "none");
    } catch (IndexOutOfBoundsException expected) {
      System.out.println(real.get(0));
      // why --call get => replayed at relayed
    }
    long[] numbers = new long[2];
    Array.set(numbers, 1, 7); // [widened]
    System.out.println(numbers[1]);
    // why numbers[1] => replayed at widened, value 7
  }

  public static void main(String[] args) throws ReflectiveOperationException {
    filled();
    proxied();
  }
}
