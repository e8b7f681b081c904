/** A total made from a literal through three locals depends on every line of the chain. */
public class ChainOfLocals {
  public static void main(String[] args) {
    int price = 7; // [literal]
    // slice --forward price => doubled taxed total print
    int unrelated = 100;
    int doubled = price * 2; // [doubled]
    long taxed = doubled + 3L; // [taxed]
    unrelated++;
    double total = taxed / 2.0; // [total]
    System.out.println(total); // [print]
    // why total => recorded at total, value 8.5
    // why => recorded at total, variable total
    // slice total => literal doubled taxed total
    System.out.println(unrelated);
  }
}
