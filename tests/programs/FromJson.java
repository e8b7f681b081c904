import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import com.google.gson.JsonObject;
import com.google.gson.annotations.SerializedName;
import java.io.IOException;
import java.util.List;
import java.util.Map;

// jars: gson error_prone_annotations jackson-databind jackson-core jackson-annotations

/** Objects that real libraries fill by reflection. */
public class FromJson {
  enum Size {
    SMALL,
    LARGE
  }

  /** Has no constructor that a library could call. */
  static class Address {
    String city;

    Address(String city) {
      this.city = city;
    }
  }

  static class Customer {
    @SerializedName("n")
    private String name;

    private int visits = 1; // [default]
    private Size size;
    private Address address;
    private Map<String, Integer> basket;
  }

  static class Order {
    public int quantity;
    public List<String> tags;
  }

  static void gson() {
    Gson gson = new Gson();
    String text = "{n: ann, size: LARGE, address: {city: Oslo}, basket: {tea: 2}}";
    Customer ann = gson.fromJson(text, Customer.class); // [parse]
    System.out.println(ann.name + ann.visits + ann.size + ann.address.city);
    // why ann.name => replayed at parse, value ann
    // why ann.visits => recorded at default, value 1
    // why ann.size => replayed at parse
    // why ann.address.city => replayed at parse, value Oslo
    // why ann.basket.get("tea") => replayed at parse, value 2
    ann.name = "bea"; // [rename]
    JsonObject tree = gson.toJsonTree(ann).getAsJsonObject(); // [tree]
    System.out.println(tree.get("n").getAsString());
    // why --call getAsString => replayed at rename moved at tree, value bea
  }

  static void jackson() throws IOException {
    ObjectMapper mapper = new ObjectMapper();
    Order order = mapper.readValue("{\"quantity\": 3, \"tags\": [\"new\"]}", Order.class); // [read]
    System.out.println(order.quantity + order.tags.get(0));
    // why order.quantity => replayed at read, value 3
    // why --call get => replayed at read, value new
    mapper.readerForUpdating(order).readValue("{\"quantity\": 3}"); // [update]
    System.out.println(order.quantity);
    // why order.quantity => replayed at update, value 3
    JsonNode root = mapper.readTree("{\"to\": {\"city\": \"Rome\"}}"); // [nodes]
    System.out.println(root.get("to").get("city").textValue());
    // why --call textValue => replayed at nodes, value Rome
  }

  public static void main(String[] args) throws IOException {
    gson();
    jackson();
  }
}
